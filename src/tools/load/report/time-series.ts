// How a run went over time. A longer run has longer intervals, so that it has at most some thousands of them.
import { addTally, emptyTotals, type Totals } from '../distribution.js';
import { progressOf, type Tally } from '../tally.js';

export interface TimePoint {
  /** The interval, in seconds since measuring began. */
  readonly from: number;
  readonly to: number;
  readonly succeeded: number;
  readonly failed: number;
  readonly latencyMs: Readonly<Record<'p50' | 'p90' | 'p99' | 'max', number>> | null;
}

/** Adds tallies up, and closes an interval each time that the clock passes a multiple of its length. */
export abstract class Intervals {
  /** In seconds. Infinity unless the run is timed. */
  protected readonly endsAt: number;
  readonly #partCount: number;
  #totals: Totals;
  #from = 0;

  constructor(partCount: number, durationMs = Infinity) {
    this.endsAt = durationMs / 1000;
    this.#partCount = partCount;
    this.#totals = emptyTotals(partCount, 2);
  }

  protected abstract lengthAt(seconds: number): number;
  protected abstract close(totals: Totals, from: number, to: number): void;

  add(tallies: readonly Tally[], seconds: number, isLast: boolean): void {
    for (const tally of tallies) addTally(this.#totals, tally);
    const length = this.lengthAt(this.#from);
    if (!isLast && Math.floor(seconds / length) === Math.floor(this.#from / length)) return;
    // The moments before the end belong to the last interval: on their own, they would give a wild rate.
    if (!isLast && seconds > this.endsAt - length / 2) return;
    this.close(this.#totals, this.#from, Math.max(seconds, this.#from));
    this.#totals = emptyTotals(this.#partCount, 2);
    this.#from = seconds;
  }
}

export class TimeSeries extends Intervals {
  readonly points: TimePoint[] = [];

  constructor(durationMs: number | undefined) {
    super(0, durationMs);
  }

  protected lengthAt(elapsed: number): number {
    const seconds = this.endsAt === Infinity ? elapsed : this.endsAt;
    return seconds < 10 ? 0.25 : 10 ** Math.max(0, Math.floor(Math.log10(seconds)) - 2);
  }

  protected close(totals: Totals, from: number, to: number): void {
    const { latency } = totals.requests;
    const at = (percent: number): number => latency.percentileMs(percent);
    this.points.push({
      from: Number(from.toFixed(3)),
      to: Number(to.toFixed(3)),
      ...progressOf(totals),
      latencyMs: latency.count === 0 ? null : { p50: at(50), p90: at(90), p99: at(99), max: at(100) },
    });
  }
}
