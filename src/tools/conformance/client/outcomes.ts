// Whether what a client told its user agrees with what the server sent.
import { describeComplaint } from '../error-rules.js';
import { framesFrom } from '../recording.js';
import type { Expectation } from '../scenarios/scenario.js';
import { type Check, connectionErrors, declinedPush, type Evidence, type Finding } from './finding.js';

export const OUTCOMES: Readonly<Record<Expectation['outcome'], Check>> = {
  delivers: (evidence) => (evidence.succeeded ? checkSuccess(evidence) : checkFailure(evidence)),
  fails: ({ succeeded }) => (succeeded ? { reason: 'it reported success', level: 'MUST' } : undefined),
  finishes: () => undefined,
};

function checkSuccess(evidence: Evidence): Finding | undefined {
  const { run, baseline } = evidence;
  const answers = run.attempts.filter(({ answered }) => answered).length + run.http1Answers;
  if (answers >= baseline.requests.length) return checkOutput(evidence);
  const reason = `it reported success, though only ${answers} of its ${baseline.requests.length} requests were answered`;
  return { reason, level: 'MUST' };
}

function checkFailure(evidence: Evidence): Finding | undefined {
  const { run, baseline } = evidence;
  // RFC 9113 §8.7: to try again is the client's choice.
  if (run.attempts.some(({ turnedAway }) => turnedAway)) return undefined;
  // RFC 9113 §6.8: so is a new connection, for requests that it had yet to send.
  const toldToLeave = framesFrom('server', 'GOAWAY', run.connections.flat()).length > 0;
  const heldBack = toldToLeave && run.attempts.length < baseline.requests.length;
  if (heldBack && run.attempts.every(({ answered }) => answered)) return checkOutput(evidence);
  // Words on standard error may be about a push that it declined, as nghttp's are.
  if (declinedPush(run) && run.status === 0) return checkSuccess(evidence);
  const [complaint] = connectionErrors(run);
  const how = complaint === undefined ? '' : `, and sent ${describeComplaint(complaint)}`;
  return { reason: `it failed a request that the server did nothing to fail${how}` };
}

/** Counts bytes, since the bodies of concurrent requests may be printed in pieces. */
function checkOutput({ run, baseline }: Evidence): Finding | undefined {
  if (baseline.prints === 'no bodies' || run.http1Answers > 0) return undefined;
  const sent = run.attempts.reduce((sum, { answered, responseBytes }) => sum + (answered ? responseBytes : 0), 0);
  const printed = run.stdout.bytes;
  if (baseline.prints === 'bodies' ? printed === sent : printed >= sent) return undefined;
  return { reason: `it printed ${printed} bytes, where the whole responses had ${sent}` };
}
