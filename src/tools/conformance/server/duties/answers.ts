// The duty to take what is legal.
import { ErrorCode } from '../../../../h2/index.js';
import { fieldValue } from '../../../../http/message.js';
import { METHOD } from '../../../../upstream/request-fields.js';
import { type Complaint, describeComplaint } from '../../error-rules.js';
import { framesFrom } from '../../recording.js';
import type { Duty } from '../case.js';
import { fail, inconclusive } from '../conclusion.js';
import { blocksFrom } from '../messages.js';
import type { ScriptedClient } from '../scripted-client.js';

/** RFC 9113 §8.7, §10.5: a server may send these at any time, for reasons of its own. */
const DISCRETIONARY_CODES: readonly number[] = [ErrorCode.RefusedStream, ErrorCode.EnhanceYourCalm];

interface Leniency {
  /** The request is not the target's, so any status will do. */
  readonly anyStatus?: boolean;
  /** The case gives the server cause to reset these streams. */
  readonly mayReset?: readonly number[];
}

export const ANSWER = answer(1);

export function answer(streamId: number, { anyStatus, mayReset }: Leniency = {}): Duty {
  return {
    text: 'raise no error, and answer the request',
    async check(client) {
      client.release();
      const hasReacted = await client.until(() => client.hasReacted(streamId));
      if (hasReacted) await client.roundTrip();
      checkNoComplaint(client, mayReset);
      const { status, reset } = client.response(streamId);
      if (status === undefined) failUnanswered(client, reset);
      const sound = soundStatus(client, streamId);
      if (anyStatus || status === sound || status < 400) return;
      if (status === 400 && sound !== undefined) fail(`it answered 400, where a plain request gets ${sound}`);
      inconclusive(`it answered ${status}, where a plain request gets ${sound ?? 'no response'}`);
    },
  };
}

/** For frames that call for no answer, or after which a server is free to close. */
export const NO_ERROR: Duty = {
  text: 'raise no error',
  async check(client) {
    if (await client.roundTrip()) await client.roundTrip();
    checkNoComplaint(client);
  },
};

/** The status that the stream's request would get, if nothing were odd about it. */
export function soundStatus({ baseline, entries, target }: ScriptedClient, streamId: number): number | undefined {
  const request = blocksFrom('client', entries).find(({ first }) => first.streamId === streamId);
  const isPost = fieldValue(request?.fields ?? [], ':method') === 'POST';
  return baseline.statuses.get(isPost ? 'POST' : target.fields[METHOD]);
}

/** A reset after a whole response is no complaint (RFC 9113 §8.1). */
export function checkNoComplaint(client: ScriptedClient, mayReset: readonly number[] = []): void {
  const resets = framesFrom('server', 'RST_STREAM', client.entries).filter(
    ({ streamId, code }) =>
      code !== ErrorCode.NoError && !mayReset.includes(streamId) && !client.response(streamId).ended,
  );
  const complaint = client.error ?? resets.at(0);
  if (complaint === undefined) return;
  const reason = `it sent ${describeComplaint(complaint)}`;
  if (DISCRETIONARY_CODES.includes(complaint.code)) inconclusive(`${reason}, as a server may at any time`);
  fail(reason);
}

export function failUnanswered(client: ScriptedClient, reset?: Complaint): never {
  if (client.error !== undefined) checkNoComplaint(client);
  if (reset !== undefined) fail(`it sent ${describeComplaint(reset)}`);
  if (framesFrom('server', 'GOAWAY', client.entries).length > 0) inconclusive('it began to shut the connection down');
  fail(client.trouble);
}
