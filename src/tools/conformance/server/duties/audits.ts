// Duties that bear on whatever a server sends. Each has a case of its own, so that one flaw fails one case.
import { ConnectionError, type DecodedFrame, HpackDecoder } from '../../../../h2/index.js';
import { FRAME_HEADER_SIZE } from '../../../../h2/protocol.js';
import { initialSettings } from '../../../../h2/settings.js';
import { applied, framesFrom } from '../../recording.js';
import type { Duty, Script } from '../case.js';
import { fail } from '../conclusion.js';
import { data, END, headers, settings } from '../frames.js';
import { blocksFrom, type HeaderBlock } from '../messages.js';
import type { ScriptedClient } from '../scripted-client.js';

/** What is wrong, if anything. */
type Flaw = string | false | undefined;

export const CONVERSATION = 'Makes a few requests, and then an error';
export const FETCH = 'Makes a request';

/** Reads as much of a response as the default window lets through. */
export async function fetch(client: ScriptedClient, streamId = 1): Promise<void> {
  client.send(client.get(streamId));
  await client.require(() => {
    const { status, ended, bodyBytes } = client.response(streamId);
    return status !== undefined && (ended || (!client.baseline.isShort && bodyBytes >= client.baseline.bodyBytes / 2));
  });
  await client.roundTrip();
}

/** Draws every kind of frame that a client can draw from a server. */
export const converse: Script = async (client) => {
  await fetch(client);
  if (client.settings.maxConcurrentStreams > 2) {
    client.send(settings(), client.post(3), data(3, 4, END));
    client.release();
    await client.until(() => client.hasReacted(3));
    client.send(headers(5, client.block([':method', 'GET'])));
    await client.until(() => client.hasReacted(5));
  }
  await provokeGoAway(client);
};

export async function provokeGoAway(client: ScriptedClient): Promise<void> {
  client.send(data(0, 1));
  await client.catchUp();
}

export function audit(text: string, findFlaw: (client: ScriptedClient) => Flaw): Duty {
  return {
    text,
    check(client) {
      const flaw = findFlaw(client);
      if (flaw) fail(flaw);
    },
  };
}

export function eachFrame(text: string, findFlaw: (frame: DecodedFrame, client: ScriptedClient) => Flaw): Duty {
  return audit(text, (client) => firstFlaw(serverFrames(client), (frame) => findFlaw(frame, client)));
}

export function eachBlock(text: string, findFlaw: (block: HeaderBlock, client: ScriptedClient) => Flaw): Duty {
  return audit(text, (client) => firstFlaw(blocksFrom('server', client.entries), (block) => findFlaw(block, client)));
}

export function firstFlaw<Item>(
  items: readonly Item[],
  findFlaw: (item: Item, index: number, items: readonly Item[]) => Flaw,
): Flaw {
  return items.map(findFlaw).find(Boolean);
}

export function serverFrames({ entries }: ScriptedClient): DecodedFrame[] {
  return entries.filter(({ sender }) => sender === 'server').map(({ frame }) => frame);
}

/** Each whole frame as it was on the wire, for the bits that a receiver ignores. */
export function rawFrames({ received }: ScriptedClient): Buffer[] {
  const frames: Buffer[] = [];
  for (let start = 0; start + FRAME_HEADER_SIZE <= received.length; ) {
    const end = start + FRAME_HEADER_SIZE + received.readUIntBE(start, 3);
    if (end <= received.length) frames.push(received.subarray(start, end));
    start = end;
  }
  return frames;
}

/** Decodes the server's blocks as a client must, with the table sizes that the server had acknowledged by each. */
export function compressionFlaw(client: ScriptedClient): Flaw {
  const decoder = new HpackDecoder(Infinity);
  const unacknowledged = framesFrom('client', 'SETTINGS', client.entries).filter(({ ack }) => !ack);
  const blocks = new Map<DecodedFrame, HeaderBlock>(
    blocksFrom('server', client.entries).map((block) => [block.first, block]),
  );
  let binding = initialSettings();
  try {
    for (const frame of serverFrames(client)) {
      const acknowledged = frame.type === 'SETTINGS' && frame.ack ? unacknowledged.shift() : undefined;
      if (acknowledged !== undefined) binding = applied(binding, acknowledged);
      decoder.setMaxTableSize(binding.headerTableSize);
      const block = blocks.get(frame);
      if (block !== undefined) decoder.decode(Buffer.concat(block.fragments));
    }
  } catch (error) {
    if (!(error instanceof ConnectionError)) throw error;
    return `its header block cannot be decoded: ${error.message}`;
  }
  return undefined;
}
