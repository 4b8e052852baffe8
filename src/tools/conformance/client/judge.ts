// From a run to a verdict.
import type { Level, Scenario } from '../scenarios/scenario.js';
import { type Baseline, reportsSuccess } from './baseline.js';
import { checkError } from './errors.js';
import type { Finding } from './finding.js';
import { whyNotJudged } from './needs.js';
import { OUTCOMES } from './outcomes.js';
import { RULES } from './rules.js';
import type { ClientRun } from './run.js';

export type Judgement =
  | { readonly verdict: 'pass' }
  | { readonly verdict: 'not-applicable'; readonly reason: string }
  /** The level is that of the rule that was broken, which may not be the scenario's. */
  | { readonly verdict: 'fail'; readonly reason: string; readonly level: Level };

export function judge(scenario: Scenario, run: ClientRun, baseline: Baseline): Judgement {
  const mishap = findMishap(run);
  const excuse = mishap === undefined ? whyNotJudged(scenario.expectation, run) : undefined;
  if (excuse !== undefined) return { verdict: 'not-applicable', reason: excuse };

  const { outcome, error, rules = [] } = scenario.expectation;
  const evidence = { run, baseline, succeeded: reportsSuccess(run, baseline) };
  // The most telling first.
  const findings = [
    ...rules.map((name) => RULES[name](evidence)),
    mishap ?? OUTCOMES[outcome](evidence),
    error && checkError(error, evidence),
  ].flatMap((finding) => (finding === undefined ? [] : [{ level: scenario.level, ...finding }]));
  const gravest = findings.find(({ level }) => level === 'MUST') ?? findings.at(0);
  return gravest === undefined ? { verdict: 'pass' } : { verdict: 'fail', ...gravest };
}

/** What is wrong in any scenario. */
function findMishap({ stopped, status, attempts, acceptedConnections }: ClientRun): Finding | undefined {
  if (stopped !== undefined) return { reason: `${stopped} (requests sent: ${attempts.length})` };
  if (typeof status === 'string') return { reason: `it died of ${status}`, level: 'MUST' };
  return acceptedConnections === 0 ? { reason: 'it never connected', level: 'MUST' } : undefined;
}
