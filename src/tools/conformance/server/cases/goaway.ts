// GOAWAY in both directions (RFC 9113 §5.4.1, §6.8).
import { ErrorCode } from '../../../../h2/index.js';
import { FrameType } from '../../../../h2/protocol.js';
import { framesFrom } from '../../recording.js';
import { type Duty, type Script, type ServerCase, sending, should, when } from '../case.js';
import { fail, inconclusive, notApplicable } from '../conclusion.js';
import { NO_ERROR } from '../duties/answers.js';
import { audit, firstFlaw, provokeGoAway } from '../duties/audits.js';
import { isError } from '../duties/errors.js';
import { data, frame, goAway } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

const TWO_ERRORS: Script = async (client) => {
  await client.complete(1);
  client.send(data(0, 1), client.get(3), frame(FrameType.Ping, 0, 7));
  await client.catchUp();
  // For whatever follows the first GOAWAY.
  if (client.error !== undefined) await client.untilClosed();
};
const TWO_ERRORS_TEXT = 'Makes two connection errors in one write, with a request between them';

function afterGoAway(
  text: string,
  findFlaw: (lastId: number, client: ScriptedClient) => string | false | undefined,
): Duty {
  return audit(text, (client) => {
    const last = framesFrom('server', 'GOAWAY', client.entries).at(-1);
    return last === undefined
      ? inconclusive('it sent no GOAWAY for a connection error')
      : findFlaw(last.lastStreamId, client);
  });
}

const afterTwoRequests: Script = async (client) => {
  await client.complete(1);
  await client.complete(3);
  await provokeGoAway(client);
};

export const GOAWAY: readonly ServerCase[] = [
  when('goaway-from-client', '6.8', 'Sends GOAWAY', sending(goAway()), NO_ERROR),
  when(
    'goaway-with-debug-data',
    '6.8',
    'Sends GOAWAY with debug data',
    sending(goAway(ErrorCode.NoError, 'h2mock')),
    NO_ERROR,
  ),
  when('goaway-with-unknown-code', '7', 'Sends GOAWAY with an undefined code', sending(goAway(0xbad)), {
    text: 'treat it as it does INTERNAL_ERROR, and not as an error of its own',
    async check(client) {
      if (await client.roundTrip()) await client.roundTrip();
      if (client.error?.code === ErrorCode.Protocol) fail(client.trouble);
    },
  }),
  when(
    'goaway-before-closing',
    '6.8',
    'Sends GOAWAY, with no stream open',
    sending(goAway()),
    should({
      text: 'send its own GOAWAY before it closes',
      async check(client) {
        const staysOpen = (await client.roundTrip()) && (await client.roundTrip());
        if (framesFrom('server', 'GOAWAY', client.entries).length > 0) return;
        if (staysOpen) notApplicable('it keeps the connection open');
        if (client.ending === 'closed') fail('it closed the connection without GOAWAY');
        inconclusive(`${client.trouble}, so a GOAWAY may have been lost`);
      },
    }),
  ),
  when(
    'goaway-covers-answered-streams',
    '8.7',
    'Makes two requests, and then a connection error',
    afterTwoRequests,
    afterGoAway('give a last stream id that covers every request that it processed', (lastId) => {
      return lastId < 3 && `its last stream id was ${lastId}, though it had answered stream 3`;
    }),
  ),
  when(
    'goaway-names-last-stream',
    '5.4.1',
    'Makes two requests, and then a connection error',
    afterTwoRequests,
    should(
      afterGoAway('give the id of the last stream that it received', (lastId) => {
        return lastId > 3 && `its last stream id was ${lastId}, where the last that it got was 3`;
      }),
    ),
  ),
  when('goaway-then-close', '5.4.1', 'Makes a connection error, and keeps its end open', provokeGoAway, {
    text: 'close the connection after a GOAWAY that names an error',
    async check(client) {
      if (client.error === undefined) inconclusive('it sent no GOAWAY for a connection error');
      if (!(await client.untilClosed())) fail(`it had not closed the connection after ${client.timeoutMs / 1000} s`);
    },
  }),
  when(
    'goaway-is-kept-to',
    '6.8',
    TWO_ERRORS_TEXT,
    TWO_ERRORS,
    afterGoAway('process no request above its last stream id', (lastId, client) => {
      return (
        lastId < 3 && client.response(3).status !== undefined && `it answered stream 3, above its last id of ${lastId}`
      );
    }),
  ),
  when(
    'goaway-id-never-rises',
    '6.8',
    TWO_ERRORS_TEXT,
    TWO_ERRORS,
    afterGoAway('not raise its last stream id', (_, { entries }) => {
      const ids = framesFrom('server', 'GOAWAY', entries).map(({ lastStreamId }) => lastStreamId);
      return firstFlaw(ids, (id, index) => id > ids[index - 1] && `it raised it from ${ids[index - 1]} to ${id}`);
    }),
  ),
  when(
    'goaway-names-one-error',
    '5.4',
    TWO_ERRORS_TEXT,
    TWO_ERRORS,
    should(
      afterGoAway('report only one type of connection error', (_, { entries }) => {
        const codes = new Set(
          framesFrom('server', 'GOAWAY', entries)
            .filter(isError)
            .map(({ code }) => code),
        );
        return codes.size > 1 && `it reported ${codes.size}`;
      }),
    ),
  ),
];
