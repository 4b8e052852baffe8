// The duty to raise an error, in any of the ways that RFC 9113 §5.4 allows.
import { ErrorCode, errorCodeName } from '../../../../h2/index.js';
import { type Complaint, describeComplaint, GENERIC_CODES, missingGoAway, wrongCode } from '../../error-rules.js';
import { framesFrom } from '../../recording.js';
import type { Duty } from '../case.js';
import { fail, inconclusive } from '../conclusion.js';
import type { ScriptedClient } from '../scripted-client.js';
import { soundStatus } from './answers.js';

/** The first is the code that the RFC names. The others apply to the same fault. */
type Codes = readonly [number, ...number[]];

/** RFC 9113 §10.5: a server may take any odd behaviour for abuse. */
const ALWAYS_ALLOWED = [...GENERIC_CODES, ErrorCode.EnhanceYourCalm];

/** A server gives these without having looked for flaws. */
const UNTELLING_STATUSES = [404, 429];

export const PROTOCOL_ERROR = connectionError(ErrorCode.Protocol);
/** RFC 9113 §6.1 names STREAM_CLOSED for DATA on any stream that is not open. */
export const STRAY_DATA_ERROR = connectionError(ErrorCode.Protocol, ErrorCode.StreamClosed);
export const FRAME_SIZE_ERROR = connectionError(ErrorCode.FrameSize);
export const COMPRESSION_ERROR = connectionError(ErrorCode.Compression);

export function connectionError(...codes: Codes): Duty {
  return {
    text: `raise a connection error of type ${errorCodeName(codes[0])}`,
    async check(client) {
      const wentOn = await client.catchUp();
      if (await hasRaised(client, client.error, codes)) return;
      if (!wentOn) fail(`${client.trouble}, and kept the connection open`);
      const [reset] = framesFrom('server', 'RST_STREAM', client.entries).filter(isError);
      fail(
        `it went on with the connection, and ${reset ? `only sent ${describeComplaint(reset)}` : 'raised no error'}`,
      );
    },
  };
}

export function streamError(streamId: number, ...codes: Codes): Duty {
  return {
    text: `raise a stream error of type ${errorCodeName(codes[0])}`,
    async check(client) {
      const complaint = (): Complaint | undefined => complaintOn(streamId, client);
      // The reset may queue behind DATA that waits for its window.
      if ((await client.roundTrip(complaint)) && client.hasReacted(streamId)) client.release();
      const wentOn = await client.catchUp(complaint);
      if (await hasRaised(client, complaint(), codes)) return;
      fail(
        wentOn ? 'it went on with the stream, and raised no error' : `${client.trouble}, and kept the connection open`,
      );
    },
  };
}

/** RFC 9113 §8.1.1 asks for a stream error, and §8.2.1 for a 400. Either keeps the request from being served. */
export const MALFORMED: Duty = {
  text: 'treat the request as malformed: reset it with PROTOCOL_ERROR, or answer with a 400',
  async check(client) {
    const sound = soundStatus(client, 1);
    const isRejected = (): boolean => {
      const { status = 0 } = client.response(1);
      return (
        status !== sound && !UNTELLING_STATUSES.includes(status) && ((status >= 400 && status < 500) || status === 501)
      );
    };
    const isSettled = (): unknown => isRejected() || complaintOn(1, client);
    client.release();
    const hasReacted = await client.until(() => client.hasReacted(1));
    // The reset may follow a response.
    if (hasReacted && !isSettled()) await client.catchUp(isSettled);
    if (isRejected()) return;
    const { status, reset } = client.response(1);
    const complaint = complaintOn(1, client) ?? (status === undefined ? reset : undefined);
    if (status === undefined || complaint !== undefined) {
      if (await hasRaised(client, complaint, [ErrorCode.Protocol, ErrorCode.RefusedStream])) return;
      fail(`${client.trouble}, and raised no error`);
    }
    if (client.answeredEarly)
      inconclusive('it answered before the flaw was sent. Give a URL that reads request bodies');
    if (status === 400) inconclusive('it answers a sound request with 400 too. Give another URL');
    if (status >= 400 && status !== sound)
      inconclusive(`it answered ${status}, which does not show that it saw the flaw`);
    fail(`it answered ${status}, and raised no error`);
  },
};

/** RFC 9113 §5.1 lets a server discard whatever comes on a closed stream, or take it for an error. */
export function discardsOn(streamId: number): Duty {
  return {
    text: 'discard the frame, or raise an error of type STREAM_CLOSED or PROTOCOL_ERROR',
    async check(client) {
      const before = client.entries.length;
      const wentOn = await client.catchUp(() => complaintOn(streamId, client));
      const blocks = framesFrom('server', 'HEADERS', client.entries.slice(before));
      if (blocks.some((frame) => frame.streamId === streamId)) fail('it answered on the closed stream');
      if (await hasRaised(client, complaintOn(streamId, client), [ErrorCode.StreamClosed])) return;
      if (!wentOn) fail(`${client.trouble}, and kept the connection open`);
    },
  };
}

export function isError({ code }: Complaint): boolean {
  return code !== ErrorCode.NoError;
}

/** RFC 9113 §5.4.1: any stream error may be treated as a connection error. */
function complaintOn(streamId: number, client: ScriptedClient): Complaint | undefined {
  const resets = framesFrom('server', 'RST_STREAM', client.entries);
  return resets.find((reset) => reset.streamId === streamId && isError(reset)) ?? client.error;
}

/** False if it raised nothing. An error that was raised badly ends the case. */
async function hasRaised(client: ScriptedClient, complaint: Complaint | undefined, codes: Codes): Promise<boolean> {
  if (complaint !== undefined) {
    return [...codes, ...ALWAYS_ALLOWED].includes(complaint.code) || fail(wrongCode(complaint, codes[0]));
  }
  const [farewell] = framesFrom('server', 'GOAWAY', client.entries);
  if (farewell !== undefined) {
    // A shutdown in two steps may name the error in its second.
    await client.until(() => false);
    if (client.error !== undefined) return hasRaised(client, client.error, codes);
    if (client.ending !== undefined) fail(wrongCode(farewell, codes[0]));
  }
  if (client.ending === 'reset') inconclusive('it reset the connection, so a GOAWAY may have been lost');
  return client.ending === 'closed' && fail(missingGoAway(codes[0]));
}
