// From a run to a verdict.
import type { Scenario } from '../scenarios/scenario.js';
import { type Judgement, rfc9113 } from '../verdict.js';
import { type Baseline, reportsSuccess } from './baseline.js';
import { checkError } from './errors.js';
import type { Finding } from './finding.js';
import { whyNotJudged } from './needs.js';
import { OUTCOMES } from './outcomes.js';
import { RULES } from './rules.js';
import type { ClientRun } from './run.js';

/** No run can show that retries never end. This many for each request are taken for it. */
const ENDLESS_ATTEMPTS = 250;

const ENDS_REQUEST = { duty: 'end a request that has met an error', section: rfc9113('5.4') };

export function judge(scenario: Scenario, run: ClientRun, baseline: Baseline): Judgement {
  const mishap = findMishap(scenario, run, baseline);
  const excuse = mishap === undefined ? whyNotJudged(scenario.expectation, run) : undefined;
  if (excuse !== undefined) return { verdict: 'not-applicable', reason: excuse };

  const { outcome, error, rules = [] } = scenario.expectation;
  const evidence = { run, baseline, succeeded: reportsSuccess(run, baseline) };
  // The most telling first. A client that is still at work may yet do what seems to be missing.
  const all = mishap?.inconclusive
    ? [mishap]
    : [
        ...rules.map((name) => RULES[name](evidence)),
        mishap ?? OUTCOMES[outcome](evidence),
        error && checkError(error, evidence),
      ];
  const findings = all.flatMap((finding) => (finding === undefined ? [] : [{ level: scenario.level, ...finding }]));
  const faults = findings.filter(({ inconclusive }) => !inconclusive);
  const gravest = faults.find(({ level }) => level === 'MUST') ?? faults.at(0);
  if (gravest !== undefined) return { verdict: 'fail', ...gravest };
  return findings.length === 0 ? { verdict: 'pass' } : { verdict: 'inconclusive', reason: findings[0].reason };
}

/** What is wrong in any scenario, or keeps it from being judged. */
function findMishap(scenario: Scenario, run: ClientRun, baseline: Baseline): Finding | undefined {
  const { stopped, status, acceptedConnections } = run;
  if (stopped !== undefined) return judgeUnfinished(scenario, run, baseline);
  if (typeof status === 'string') return { reason: `it died of ${status}`, level: 'MUST' };
  if (acceptedConnections === 0) return { reason: 'it never connected', level: 'MUST' };
  if (run.recordingFull) return { reason: 'it exchanged more frames than h2mock can record', inconclusive: true };
  if (baseline.showsFailureBy !== 'its own check' || status === 0 || reportsSuccess(run, baseline)) return undefined;
  return { reason: 'its own check failed, but not in the words that it has for a sound response', inconclusive: true };
}

function judgeUnfinished({ expectation }: Scenario, run: ClientRun, { requests }: Baseline): Finding {
  const { stopped, attempts, receiving, recordingFull } = run;
  const reason = `${stopped} (requests sent: ${attempts.length})`;
  if (attempts.length > ENDLESS_ATTEMPTS * requests.length) return { reason };
  const unserved = attempts.filter(({ answered }) => answered).length < requests.length;
  const retrying = unserved && (attempts.length > requests.length || expectation.refusesAll);
  const excuse = receiving || recordingFull ? 'was still receiving' : retrying && 'may have been waiting to try again';
  if (excuse) return { reason: `${reason}, but ${excuse}. Raise --timeout`, inconclusive: true };
  // Where the RFC's demand is an error on the wire, the frames are judged for that.
  return expectation.error === undefined ? { reason } : { reason, level: 'SHOULD', rule: ENDS_REQUEST };
}
