// RST_STREAM in both directions (RFC 9113 §5.4.2, §6.4, §8.7).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_WINDOW } from '../../../../h2/protocol.js';
import { framesFrom } from '../../recording.js';
import { duringResponse, duringUpload, type Script, type ServerCase, should, when } from '../case.js';
import { notApplicable } from '../conclusion.js';
import { answer } from '../duties/answers.js';
import { audit, CONVERSATION, converse, eachFrame } from '../duties/audits.js';
import { data, END, headers, initialWindow, OPEN, reset, windowUpdate } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

const UNKNOWN_CODE = 0xbad;
export const ANSWER_BESIDE_RESET = answer(5, { mayReset: [1, 3] });

/**
 * Sees on stream 1 that the server resets a malformed request, and does not close the connection for it. Then it makes
 * the same request on stream 3, and sends the frames before it can know of that reset.
 */
export function crossingReset(frames: (client: ScriptedClient) => Buffer[]): (client: ScriptedClient) => Promise<void> {
  return async (client) => {
    const provoke = (id: number): Buffer => headers(id, client.block(client.fields('POST'), ['X-Upper', 'case']), OPEN);
    client.send(provoke(1));
    await client.until(() => client.hasReacted(1));
    await client.roundTrip(() => client.response(1).reset);
    if (client.error || !client.response(1).reset) notApplicable('it does not reset a malformed request');
    client.send(provoke(3), ...frames(client));
  };
}

function thenRequest(script: Script): Script {
  return async (client) => {
    await script(client);
    client.send(client.get(5));
  };
}

function resetsOn(streamId: number, { entries }: ScriptedClient): number {
  return framesFrom('server', 'RST_STREAM', entries).filter((frame) => frame.streamId === streamId).length;
}

export const RESETS: readonly ServerCase[] = [
  when('rst-stream-on-upload', '6.4', 'Cancels an upload', thenRequest(duringUpload(reset(1))), ANSWER_BESIDE_RESET),
  when(
    'rst-stream-on-response',
    '6.4',
    'Cancels a response',
    thenRequest(duringResponse(reset(1))),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'rst-stream-with-no-error',
    '6.4',
    'Resets a stream with NO_ERROR',
    thenRequest(duringResponse(reset(1, ErrorCode.NoError))),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'rst-stream-with-unknown-code',
    '7',
    'Resets a stream with an undefined code',
    thenRequest(duringResponse(reset(1, UNKNOWN_CODE))),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'rst-stream-stops-response',
    '6.4',
    'Cancels a response that waits for its window, and then opens all windows',
    async (client) => {
      await client.holdResponse(1);
      client.send(reset(1));
      await client.roundTrip();
      client.send(initialWindow(DEFAULT_WINDOW));
      await client.catchUp();
    },
    audit(
      'send nothing more on the stream',
      (client) => client.response(1).windowBytes > 0 && 'it sent DATA after the reset',
    ),
  ),
  when(
    'rst-stream-not-answered',
    '5.4.2',
    'Cancels a response',
    async (client) => {
      await duringResponse(reset(1))(client);
      await client.catchUp();
    },
    audit('not answer RST_STREAM with RST_STREAM', (client) => resetsOn(1, client) > 0 && 'it reset the stream too'),
  ),
  when(
    'data-crossing-reset',
    '5.1',
    'Sends DATA right behind a request that the server resets',
    thenRequest(crossingReset(() => [data(3, 4), data(3, 4, END)])),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'trailers-crossing-reset',
    '5.1',
    'Sends trailers right behind a request that the server resets',
    thenRequest(crossingReset((client) => [headers(3, client.block(['x-h2mock', 'trailer']))])),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'window-update-crossing-reset',
    '5.1',
    'Sends WINDOW_UPDATE right behind a request that the server resets',
    thenRequest(crossingReset(() => [windowUpdate(3, 1)])),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'sent-one-reset',
    '5.4.2',
    'Sends two DATA frames right behind a request that the server resets',
    async (client) => {
      await crossingReset(() => [data(3, 4), data(3, 4, END)])(client);
      await client.catchUp();
    },
    should(
      audit(
        'reset a stream only once',
        (client) => resetsOn(3, client) > 1 && `it reset it ${resetsOn(3, client)} times`,
      ),
    ),
  ),
  when(
    'sent-refused-stream',
    '8.7',
    CONVERSATION,
    converse,
    eachFrame('use REFUSED_STREAM only for a request that it has not processed', (frame, client) => {
      if (frame.type !== 'RST_STREAM' || frame.code !== ErrorCode.RefusedStream) return undefined;
      const { status = 400 } = client.response(frame.streamId);
      return status < 400 && `it answered ${status}, and then refused the stream`;
    }),
  ),
];
