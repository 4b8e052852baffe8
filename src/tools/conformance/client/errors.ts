// Whether a client raised the error that a fault calls for (RFC 9113 §5.4).
import { ErrorCode } from '../../../h2/index.js';
import { type Complaint, GENERIC_CODES, missingGoAway, wrongCode } from '../error-rules.js';
import { framesFrom } from '../recording.js';
import type { ExpectedError } from '../scenarios/scenario.js';
import { answeredProbe, connectionErrors, type Evidence, type Finding } from './finding.js';
import type { ClientRun } from './run.js';

/** RFC 9113 §8.4.2: a client may decline a push without looking at it. */
const DECLINING_CODES: readonly number[] = [ErrorCode.Cancel, ErrorCode.RefusedStream];

export function checkError({ scope, code }: ExpectedError, { run, succeeded }: Evidence): Finding | undefined {
  // RFC 9113 §5.4.1: any stream error may be treated as a connection error.
  const complaints = [...connectionErrors(run), ...resets(scope, run)];
  const allowed = [code, ...GENERIC_CODES, ...(scope === 'promised stream' ? DECLINING_CODES : [])];
  if (complaints.some((complaint) => allowed.includes(complaint.code))) return undefined;
  if (complaints.length > 0) return wrongCode(complaints[0], code);
  if (run.lostInput) {
    return { reason: 'it closed while the server was writing, so a GOAWAY may have been lost', inconclusive: true };
  }
  // A stream's fault may be found by a higher layer, after the PING has been answered, and end in a close.
  const wentOn = answeredProbe(run) && (scope !== 'stream' || succeeded);
  return wentOn ? { reason: `it went on with the connection, and raised no ${scope} error` } : missingGoAway(code);
}

function resets(scope: ExpectedError['scope'], { connections }: ClientRun): Complaint[] {
  if (scope === 'connection') return [];
  const parity = scope === 'stream' ? 1 : 0;
  return framesFrom('client', 'RST_STREAM', connections.flat()).filter(({ streamId }) => streamId % 2 === parity);
}
