// How either peer may report an error (RFC 9113 §5.4).
import { ErrorCode, errorCodeName } from '../../h2/index.js';
import type { FrameOf } from './recording.js';
import { type Failure, rfc9113 } from './verdict.js';

export type Complaint = FrameOf<'GOAWAY' | 'RST_STREAM'>;

/** These can always stand in for a more specific code. */
export const GENERIC_CODES: readonly number[] = [ErrorCode.Protocol, ErrorCode.Internal];

export function describeComplaint({ type, code }: Complaint): string {
  return `${type}(${errorCodeName(code)})`;
}

/** Any "applicable" code is allowed, and that is a matter of opinion. */
export function wrongCode(complaint: Complaint, code: number): Omit<Failure, 'verdict'> {
  return {
    reason: `it sent ${describeComplaint(complaint)}, not ${errorCodeName(code)}`,
    level: 'SHOULD',
    rule: { duty: 'give an error code that applies', section: rfc9113('5.4') },
  };
}

/** Closing is a connection error too. Only the GOAWAY is missing. */
export function missingGoAway(code: number): Omit<Failure, 'verdict'> {
  return {
    reason: `it closed the connection without GOAWAY(${errorCodeName(code)})`,
    level: 'SHOULD',
    rule: { duty: 'send a GOAWAY that names the error before it closes', section: rfc9113('5.4.1') },
  };
}
