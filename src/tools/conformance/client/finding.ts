import { ErrorCode, errorCodeName } from '../../../h2/index.js';
import { PROBE } from '../scenarios/parts.js';
import type { Level } from '../scenarios/scenario.js';
import type { Baseline } from './baseline.js';
import { type FrameOf, framesFrom } from './recording.js';
import type { ClientRun } from './run.js';

export interface Evidence {
  readonly run: ClientRun;
  readonly baseline: Baseline;
  /** What the client told its user. */
  readonly succeeded: boolean;
}

/** Something that a client did wrong. */
export interface Finding {
  readonly reason: string;
  /** The scenario's, unless given. */
  readonly level?: Level;
}

export type Check = (evidence: Evidence) => Finding | undefined;

export type Complaint = FrameOf<'GOAWAY' | 'RST_STREAM'>;

/** The client's GOAWAY frames that name an error. */
export function connectionErrors({ connections }: ClientRun): Complaint[] {
  return framesFrom('client', 'GOAWAY', connections.flat()).filter(({ code }) => code !== ErrorCode.NoError);
}

/** It answered a PING that came after the fault. */
export function answeredProbe({ connections }: ClientRun): boolean {
  const pings = framesFrom('client', 'PING', connections.flat());
  return pings.some(({ ack, data }) => ack && data.toString('latin1').startsWith(PROBE));
}

export function declinedPush({ connections }: ClientRun): boolean {
  return framesFrom('client', 'RST_STREAM', connections.flat()).some(({ streamId }) => streamId % 2 === 0);
}

export function describeComplaint({ type, code }: Complaint): string {
  return `${type}(${errorCodeName(code)})`;
}
