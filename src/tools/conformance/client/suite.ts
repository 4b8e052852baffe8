// Takes a client through scenarios, a few at a time.
import { type JobOptions, runJobs } from '../jobs.js';
import { neverRearming } from '../scenarios/parts.js';
import type { Scenario } from '../scenarios/scenario.js';
import { traceOf } from '../trace.js';
import type { Result } from '../verdict.js';
import { type Baseline, NoRequestError, takeBaseline } from './baseline.js';
import { judge } from './judge.js';
import { whyNotRun } from './needs.js';
import { type Client, type RunOptions, runClient } from './run.js';

export interface SuiteOptions extends Omit<RunOptions, 'port'>, JobOptions {
  /** One for each job. Without them, any free port is used. */
  readonly ports?: readonly number[];
  /** The client is told the scenario's name and may act on it, so each needs a baseline of its own. */
  readonly variesByScenario: boolean;
  onBaseline?(baseline: Baseline): void;
}

/** Throws a `UserError` if the client cannot work at all. No client is left running, however it ends. */
export async function testClient(
  client: Client,
  scenarios: readonly Scenario[],
  options: SuiteOptions,
): Promise<Result[]> {
  const { ports, variesByScenario } = options;
  const baselineFor = ({ name, expectation }: Scenario, job: number): Promise<Baseline> =>
    takeBaseline(client, name, { ...options, port: ports?.[job] }, variesByScenario && expectation.outcome === 'fails');
  const first = await baselineFor(scenarios[0], 0);
  options.onBaseline?.(first);
  return runJobs(scenarios, { ...options, jobs: ports?.length ?? options.jobs }, async (scenario, job) => {
    try {
      const baseline = variesByScenario && scenario !== scenarios[0] ? await baselineFor(scenario, job) : first;
      return await testOne(client, scenario, baseline, { ...options, port: ports?.[job] });
    } catch (error) {
      if (!(error instanceof NoRequestError)) throw error;
      return { scenario, verdict: 'not-applicable', reason: 'the command makes no request when given this name' };
    }
  });
}

async function testOne(client: Client, scenario: Scenario, baseline: Baseline, options: RunOptions): Promise<Result> {
  const reason = whyNotRun(scenario.expectation, baseline);
  if (reason !== undefined) return { scenario, verdict: 'not-applicable', reason };
  const run = await runClient(client, scenario.name, neverRearming(scenario.config), options);
  const { status, stdout, stderr, durationMs } = run;
  const record = { exit: { status, stdout, stderr }, durationMs, trace: traceOf(run.connections) };
  return { scenario, record, ...judge(scenario, run, baseline) };
}
