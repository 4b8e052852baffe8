import { ErrorCode } from '../../../h2/index.js';
import type { Complaint } from '../error-rules.js';
import { framesFrom } from '../recording.js';
import { PROBE } from '../scenarios/parts.js';
import type { Level, Rule } from '../verdict.js';
import type { Baseline } from './baseline.js';
import type { ClientRun } from './run.js';

export interface Evidence {
  readonly run: ClientRun;
  readonly baseline: Baseline;
  /** What the client told its user. */
  readonly succeeded: boolean;
}

/** Something that a client did wrong, or may have. */
export interface Finding {
  readonly reason: string;
  /** The scenario's, unless given. */
  readonly level?: Level;
  readonly rule?: Rule;
  /** The evidence fits a correct client too. */
  readonly inconclusive?: true;
}

export type Check = (evidence: Evidence) => Finding | undefined;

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
