// Stream ids and concurrency (RFC 9113 §5.1.1, §5.1.2).
import { ErrorCode } from '../../../../h2/index.js';
import { MAX_STREAM_ID } from '../../../../h2/protocol.js';
import { type Duty, type ServerCase, when } from '../case.js';
import { inconclusive, notApplicable } from '../conclusion.js';
import { ANSWER, answer, NO_ERROR } from '../duties/answers.js';
import { serverFrames } from '../duties/audits.js';
import { discardsOn, PROTOCOL_ERROR, streamError } from '../duties/errors.js';
import { data, END, headers, initialWindow, OPEN, reset } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

/** More would be a flood. */
export const MOST_STREAMS = 256;

/** Opens as many streams as the server allows, and gives the next id. */
async function fillStreams(client: ScriptedClient): Promise<number> {
  const limit = client.settings.maxConcurrentStreams;
  if (limit > MOST_STREAMS) notApplicable(`it allows more than ${MOST_STREAMS} streams at once`);
  const ids = Array.from({ length: limit }, (_, index) => 2 * index + 1);
  const open = (id: number): Buffer => headers(id, client.block(client.fields('POST')), OPEN);
  // Never released, since all their bodies would come at once.
  client.send(initialWindow(0), ...ids.map((id) => (client.baseline.bodyBytes > 0 ? client.get(id) : open(id))));
  await client.roundTrip();
  return 2 * ids.length + 1;
}

const BEYOND_LIMIT: Duty = {
  text: 'raise a stream error of type PROTOCOL_ERROR or REFUSED_STREAM',
  check(client) {
    const own = serverFrames(client).filter(({ streamId }) => streamId % 2 === 1);
    const closed = own.some((frame) => frame.type === 'RST_STREAM' || ('endStream' in frame && frame.endStream));
    if (closed || client.error) inconclusive('it did not keep the earlier streams open');

    return streamError(2 * client.settings.maxConcurrentStreams + 1, ErrorCode.RefusedStream).check(client);
  },
};

export const STREAM_IDS: readonly ServerCase[] = [
  when(
    'stream-id-even',
    '5.1.1',
    'Opens a stream with an even id',
    (client) => client.send(client.get(2)),
    PROTOCOL_ERROR,
  ),
  when(
    'stream-id-lower',
    '5.1.1',
    'Opens stream 5, and then stream 3',
    async (client) => {
      await client.complete(5);
      client.send(client.get(3));
    },
    // A skipped stream is a closed one.
    discardsOn(3),
  ),
  when(
    'stream-id-skipped',
    '5.1.1',
    'Begins with stream 1001',
    (client) => client.send(client.get(1001)),
    answer(1001),
  ),
  when(
    'stream-id-largest',
    '5.1.1',
    'Opens stream 2^31 - 1',
    (client) => client.send(client.get(MAX_STREAM_ID)),
    answer(MAX_STREAM_ID),
  ),

  when(
    'streams-interleaved',
    '5',
    'Interleaves the frames of two uploads',
    (client) => {
      client.needsStreams(2);
      client.send(client.post(1), client.post(3), data(1, 4), data(3, 4, END), data(1, 4, END));
    },
    ANSWER,
  ),
  when(
    'streams-beyond-limit',
    '5.1.2',
    'Opens one stream more than the server allows',
    async (client) => client.send(client.get(await fillStreams(client))),
    BEYOND_LIMIT,
  ),
  when(
    'streams-at-limit-after-reset',
    '5.1.2',
    'Opens as many streams as the server allows, resets one, and opens another',
    async (client) => {
      const next = await fillStreams(client);
      client.send(reset(1));
      await client.roundTrip();
      client.send(client.head(next));
    },
    // It may put the request off until the others have moved.
    NO_ERROR,
  ),
];
