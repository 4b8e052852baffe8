// Takes a client through scenarios, a few at a time.
import { neverRearming } from '../scenarios/parts.js';
import type { Scenario } from '../scenarios/scenario.js';
import { type Baseline, takeBaseline } from './baseline.js';
import { type Judgement, judge } from './judge.js';
import { whyNotRun } from './needs.js';
import { type Client, type Exit, type RunOptions, runClient } from './run.js';
import { traceOf } from './trace.js';

export interface SuiteOptions extends RunOptions {
  readonly jobs: number;
  /** The client is told the scenario's name and may act on it, so each needs a baseline of its own. */
  readonly variesByScenario: boolean;
  onBaseline?(baseline: Baseline): void;
  /** Called in the scenarios' order. */
  onResult?(result: Result): void;
}

export type Result = Judgement & {
  readonly scenario: Scenario;
  /** Absent if the baseline showed that there was no point in a run. */
  readonly record?: Exit & { readonly durationMs: number; readonly trace: readonly string[] };
};

/** Throws a `UserError` if the client cannot work at all. No client is left running, however it ends. */
export async function testClient(
  client: Client,
  scenarios: readonly Scenario[],
  options: SuiteOptions,
): Promise<Result[]> {
  const first = await takeBaseline(client, scenarios[0].name, options);
  options.onBaseline?.(first);
  const results: Result[] = [];
  const queue = [...scenarios.entries()];
  let reported = 0;

  const work = async (): Promise<void> => {
    try {
      for (let job = queue.shift(); job !== undefined; job = queue.shift()) {
        const [index, scenario] = job;
        const baseline =
          options.variesByScenario && index > 0 ? await takeBaseline(client, scenario.name, options) : first;
        results[index] = await testOne(client, scenario, baseline, options);
        for (; results[reported] !== undefined; reported++) options.onResult?.(results[reported]);
      }
    } finally {
      queue.length = 0;
    }
  };
  const workers = Array.from({ length: options.jobs }, work);
  await Promise.allSettled(workers);
  await Promise.all(workers);
  return results;
}

async function testOne(client: Client, scenario: Scenario, baseline: Baseline, options: RunOptions): Promise<Result> {
  const reason = whyNotRun(scenario.expectation, baseline);
  if (reason !== undefined) return { scenario, verdict: 'not-applicable', reason };
  const run = await runClient(client, scenario.name, neverRearming(scenario.config), options);
  const { status, stdout, stderr, durationMs } = run;
  const record = { status, stdout, stderr, durationMs, trace: traceOf(run) };
  return { scenario, record, ...judge(scenario, run, baseline) };
}
