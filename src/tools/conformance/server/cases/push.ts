// Server push (RFC 9113 §6.6, §8.4). Most cases need a URL for which the server pushes.
import { encodeFrame } from '../../../../h2/index.js';
import { fieldValue } from '../../../../http/message.js';
import { quote } from '../../../../text/octets.js';
import { AUTHORITY } from '../../../../upstream/request-fields.js';
import { framesFrom } from '../../recording.js';
import { type Script, type ServerCase, should, when } from '../case.js';
import { inconclusive, notApplicable } from '../conclusion.js';
import { ANSWER } from '../duties/answers.js';
import { audit, eachBlock, eachFrame, fetch, firstFlaw, serverFrames } from '../duties/audits.js';
import { PROTOCOL_ERROR, STRAY_DATA_ERROR } from '../duties/errors.js';
import { data, reset, Setting, settings, windowUpdate } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

const PUSHING = 'Makes a request for which the server pushes';
const NO_PUSHED_STREAMS = settings([Setting.MaxConcurrentStreams, 0]);

function fetchAfter(...frames: Buffer[]): (client: ScriptedClient) => Promise<void> {
  return async (client) => {
    if (!client.baseline.pushes) notApplicable('it pushes nothing for this URL');
    client.send(...frames);
    await fetch(client);
    await client.catchUp();
  };
}

/** A limit of 0 keeps a promised stream reserved. */
function onReserved(stray: (streamId: number) => Buffer): Script {
  return async (client) => {
    await fetchAfter(NO_PUSHED_STREAMS)(client);
    const [promise] = framesFrom('server', 'PUSH_PROMISE', client.entries);
    if (promise === undefined) notApplicable('it promises nothing while it may open no stream');
    if (client.hasReacted(promise.promisedId)) inconclusive('it did not keep the stream reserved');
    client.send(stray(promise.promisedId));
  };
}

function promising(streamId: number, client: ScriptedClient): Buffer {
  const fragment = client.block(client.target.fields);
  return encodeFrame({ type: 'PUSH_PROMISE', streamId, promisedId: 2 ** 20, fragment, endHeaders: true });
}

export const PUSH: readonly ServerCase[] = [
  when(
    'push-from-client',
    '8.4',
    "Sends PUSH_PROMISE on a request's stream",
    async (client) => {
      await (client.baseline.bodyBytes > 0 ? client.holdResponse(1) : client.beginUpload(1));
      client.send(promising(1, client));
    },
    PROTOCOL_ERROR,
  ),
  when(
    'push-on-stream-0',
    '6.6',
    'Sends PUSH_PROMISE on stream 0',
    (client) => client.send(promising(0, client)),
    PROTOCOL_ERROR,
  ),
  when(
    'push-disabled',
    '6.5.2',
    'Disables push, and makes a request for which the server would push',
    fetchAfter(settings([Setting.EnablePush, 0])),
    eachFrame('promise nothing', ({ type }) => type === 'PUSH_PROMISE' && 'it sent PUSH_PROMISE'),
  ),
  when(
    'push-keeps-to-limit',
    '5.1.2',
    'Allows the server no streams, and makes a request for which it would push',
    fetchAfter(NO_PUSHED_STREAMS),
    eachFrame(
      'open no stream',
      ({ type, streamId }) => type === 'HEADERS' && streamId % 2 === 0 && `it opened stream ${streamId}`,
    ),
  ),
  when(
    'push-stream-ids',
    '5.1.1',
    PUSHING,
    fetchAfter(),
    audit('promise even stream ids, in rising order', ({ entries }) => {
      const ids = framesFrom('server', 'PUSH_PROMISE', entries).map(({ promisedId }) => promisedId);
      return firstFlaw(ids, (id, index) => (id % 2 === 1 || id <= (ids[index - 1] ?? 0)) && `it promised stream ${id}`);
    }),
  ),
  when(
    'push-on-open-stream',
    '6.6',
    PUSHING,
    fetchAfter(),
    audit("send a promise only on a client's stream that it has not ended", (client) => {
      const ended = new Set<number>();
      return firstFlaw(serverFrames(client), (frame) => {
        const { type, streamId } = frame;
        if ('endStream' in frame && frame.endStream) ended.add(streamId);
        return (
          type === 'PUSH_PROMISE' && (streamId % 2 === 0 || ended.has(streamId)) && `it sent one on stream ${streamId}`
        );
      });
    }),
  ),
  when(
    'push-request',
    '8.4.1',
    PUSHING,
    fetchAfter(),
    eachBlock('promise a complete request that is safe and cacheable, with no content', ({ first, fields }) => {
      if (first.type !== 'PUSH_PROMISE') return undefined;
      const missing = [':method', ':scheme', ':authority', ':path'].find((name) => !fieldValue(fields, name));
      if (missing !== undefined) return `its promise had no ${missing}`;
      const method = fieldValue(fields, ':method') ?? '';
      if (method !== 'GET' && method !== 'HEAD') return `it promised the method ${quote(method)}`;
      return Number(fieldValue(fields, 'content-length') ?? 0) !== 0 && 'it promised a request with content';
    }),
  ),
  when(
    'push-authority',
    '8.4',
    PUSHING,
    fetchAfter(),
    // A certificate can make it authoritative for other names too, so this is no proof.
    should(
      eachBlock("push for the request's own host", ({ first, fields }, { target }) => {
        const host = (authority = ''): string => authority.toLowerCase().replace(/:\d+$/, '');
        const promised = host(fieldValue(fields, ':authority'));
        return (
          first.type === 'PUSH_PROMISE' &&
          promised !== host(target.fields[AUTHORITY]) &&
          `it pushed for ${quote(promised)}`
        );
      }),
    ),
  ),
  when(
    'push-declined',
    '8.4.2',
    'Cancels a promised stream',
    onReserved((id) => reset(id)),
    ANSWER,
  ),
  when(
    'push-given-credit',
    '5.1',
    'Sends WINDOW_UPDATE on a promised stream',
    onReserved((id) => windowUpdate(id, 1)),
    ANSWER,
  ),
  when(
    'push-given-data',
    '5.1',
    'Sends DATA on a promised stream',
    onReserved((id) => data(id, 4)),
    STRAY_DATA_ERROR,
  ),
];
