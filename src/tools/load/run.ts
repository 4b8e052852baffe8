// A whole run: a group of clients for each thread, started together, and their outcomes gathered.
import { ClientGroup, type Outcome, type Runner } from './client-group.js';
import type { LoadPlan } from './plan.js';
import type { LogSink } from './request-log.js';
import type { Progress } from './tally.js';
import { startThread } from './threads.js';

export class LoadRun {
  readonly #runners: readonly Runner[];

  private constructor(runners: readonly Runner[]) {
    this.#runners = runners;
  }

  static async prepare(plan: LoadPlan, sink: LogSink | undefined): Promise<LoadRun> {
    if (plan.threads === 1) return new LoadRun([new ClientGroup(plan, 0, sink)]);
    const threads = Array.from({ length: plan.threads }, (_, thread) => startThread(plan, thread, sink));
    return new LoadRun(await Promise.all(threads));
  }

  get progress(): Progress {
    const total = { succeeded: 0, failed: 0 };
    for (const { progress } of this.#runners) {
      total.succeeded += progress.succeeded;
      total.failed += progress.failed;
    }
    return total;
  }

  /** One outcome for each thread. */
  start(): Promise<Outcome[]> {
    return Promise.all(this.#runners.map((runner) => runner.run()));
  }

  stop(): void {
    for (const runner of this.#runners) runner.stop();
  }
}
