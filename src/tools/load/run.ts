// A whole run: a group of clients for each thread, started together, and what they count, added up as it comes.
import { ClientGroup, type Outcome, type Runner } from './client-group.js';
import { addTally, emptyTotals, type Totals } from './distribution.js';
import { type LoadPlan, partsOf } from './plan.js';
import { TimeSeries } from './report/time-series.js';
import type { LogSinks } from './request-log.js';
import type { SourceFactory } from './requests.js';
import { type Progress, progressOf, type Tally } from './tally.js';
import { startThread } from './threads.js';

const SAMPLE_MS = 250;

/** What a run needs from above: requests may be made by scripts, which this folder knows nothing of. */
export interface RunSupport {
  sourcesFor(plan: LoadPlan): Promise<SourceFactory>;
  /** A module that calls `serveThread` with the same `sourcesFor`. */
  readonly threadEntry: URL;
}

export class LoadRun {
  readonly totals: Totals;
  readonly series: TimeSeries;
  /** They are told of each tally after the warm-up, with the seconds measured so far. */
  readonly observers: { add(tallies: readonly Tally[], seconds: number, isLast: boolean): void }[];
  readonly #plan: LoadPlan;
  readonly #runners: readonly Runner[];

  private constructor(plan: LoadPlan, runners: readonly Runner[]) {
    this.totals = emptyTotals(partsOf(plan).length);
    this.series = new TimeSeries(plan.durationMs);
    this.observers = [this.series];
    this.#plan = plan;
    this.#runners = runners;
  }

  static async prepare(plan: LoadPlan, sinks: LogSinks, { sourcesFor, threadEntry }: RunSupport): Promise<LoadRun> {
    if (plan.threads === 1) return new LoadRun(plan, [new ClientGroup(plan, 0, sinks, await sourcesFor(plan))]);
    const threads = Array.from({ length: plan.threads }, (_, thread) => startThread(threadEntry, plan, thread, sinks));
    return new LoadRun(plan, await Promise.all(threads));
  }

  get progress(): Progress {
    return progressOf(this.totals);
  }

  /** One outcome for each thread. By then, all that they counted is in `totals`. */
  async start(): Promise<Outcome[]> {
    const measuredFrom = performance.now() + this.#plan.warmUpMs;
    const ended = Promise.all(this.#runners.map((runner) => runner.run()));
    // On the beat of the measured time, so that the points of the series fall on whole seconds.
    const untilBeatMs = (): number =>
      SAMPLE_MS + 1 - ((performance.now() - (measuredFrom % SAMPLE_MS) + SAMPLE_MS) % SAMPLE_MS);
    let timer: NodeJS.Timeout;
    const sample = (): void => {
      timer = setTimeout(sample, untilBeatMs());
      // A thread that has failed is reported by its `run`.
      this.#collect(performance.now() - measuredFrom, false).catch(() => {});
    };
    timer = setTimeout(sample, untilBeatMs());
    try {
      const outcomes = await ended.finally(() => clearTimeout(timer));
      await this.#collect(Math.max(...outcomes.map(({ elapsedMs }) => elapsedMs)), true);
      return outcomes;
    } finally {
      for (const runner of this.#runners) runner.release?.();
    }
  }

  setRate(rps: number): void {
    for (const runner of this.#runners) runner.setRate(rps);
  }

  stop(): void {
    for (const runner of this.#runners) runner.stop();
  }

  async #collect(elapsedMs: number, isLast: boolean): Promise<void> {
    const tallies = await Promise.all(this.#runners.map((runner) => runner.takeTally()));
    for (const tally of tallies) addTally(this.totals, tally);
    if (elapsedMs > 0) for (const observer of this.observers) observer.add(tallies, elapsedMs / 1000, isLast);
  }
}
