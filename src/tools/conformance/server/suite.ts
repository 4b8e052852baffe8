// Takes a server through cases, and sees after each that it still serves.
import { setTimeout as sleep } from 'node:timers/promises';
import { type JobOptions, runJobs } from '../jobs.js';
import { type Judgement, type Result, rfc9113 } from '../verdict.js';
import { takeBaseline, whyNotServing } from './baseline.js';
import type { ServerCase } from './case.js';
import { Conclusion } from './conclusion.js';
import { type Baseline, ScriptedClient, type Target } from './scripted-client.js';

const SURVIVAL = { duty: 'go on serving, whatever one connection does', section: rfc9113('5.4') };
const RETRY_MS = 100;

export interface SuiteOptions extends JobOptions {
  onBaseline?(baseline: Baseline): void;
}

/** Throws a `UserError` if the server fails even a client that behaves. */
export async function testServer(
  target: Target,
  cases: readonly ServerCase[],
  options: SuiteOptions,
): Promise<Result[]> {
  const baseline = await takeBaseline(target);
  options.onBaseline?.(baseline);
  /** Once the server has been found dead: whether it came back. */
  let recovery = Promise.resolve(true);
  return runJobs(cases, options, async (scenario) => {
    if (!(await recovery))
      return { scenario, verdict: 'inconclusive', reason: 'the server had stopped', abandoned: true };
    const client = new ScriptedClient(target, baseline);
    const startMs = performance.now();
    const judgement = await judge(scenario, client).finally(() => client.close());
    const record = { durationMs: performance.now() - startMs, trace: client.trace };
    const problem = await whyNotServing(target);
    if (problem === undefined) return { scenario, record, ...judgement };
    recovery = comesBack(target);
    await recovery;
    if (client.socket === undefined) {
      return { scenario, verdict: 'inconclusive', reason: `the server had stopped: ${problem}`, abandoned: true };
    }
    const doubt = options.jobs > 1 ? '. Other cases ran at the same time' : '';
    const reason = `it stopped serving: ${problem}${doubt}`;
    return { scenario, record, verdict: 'fail', level: 'MUST', rule: SURVIVAL, reason };
  });
}

async function judge(testCase: ServerCase, client: ScriptedClient): Promise<Judgement> {
  try {
    if (!testCase.opensItself) {
      await client.connect();
      await client.greet();
    }
    await testCase.run(client);
    return { verdict: 'pass' };
  } catch (error) {
    if (!(error instanceof Conclusion)) throw error;
    const { judgement } = error;
    return judgement.verdict === 'fail' ? { level: testCase.level, ...judgement } : judgement;
  }
}

/** A supervisor may start it again. */
async function comesBack(target: Target): Promise<boolean> {
  for (const endMs = performance.now() + target.timeoutMs; performance.now() < endMs; await sleep(RETRY_MS)) {
    if ((await whyNotServing(target)) === undefined) return true;
  }
  return false;
}
