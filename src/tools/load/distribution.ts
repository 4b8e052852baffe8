// Sums of tallies, in memory that does not grow with the number of requests.
import { build, type Histogram, type JsHistogram } from 'hdr-histogram-js';
import { countName, type Durations, emptyTally, type Frequencies, type Tally } from './tally.js';

/** Durations, to so many significant digits. Each digit makes reading it eight times the work. */
export class Distribution {
  count = 0;
  readonly #digits: 2 | 3;
  #made: Histogram | undefined;

  constructor(digits: 2 | 3) {
    this.#digits = digits;
  }

  add(durations: Durations): void {
    for (let at = 0; at < durations.length; at += 2) {
      this.#histogram.recordValueWithCount(Math.max(1, Math.round(durations[at] * 1000)), durations[at + 1]);
      this.count += durations[at + 1];
    }
  }

  get meanMs(): number {
    return Math.round(this.#histogram.mean) / 1000;
  }

  get deviationMs(): number {
    return Math.round(this.#histogram.stdDeviation) / 1000;
  }

  percentileMs(percent: number): number {
    return this.#histogram.getValueAtPercentile(percent) / 1000;
  }

  /** Each duration that came up, shortest first. */
  *entries(): Generator<[ms: number, count: number]> {
    const histogram = this.#histogram as JsHistogram;
    for (let index = 0; index < histogram.countsArrayLength; index++) {
      const count = histogram.getCountAtIndex(index);
      if (count > 0) yield [histogram.valueFromIndex(index) / 1000, count];
    }
  }

  get #histogram(): Histogram {
    this.#made ??= build({ bitBucketSize: 64, numberOfSignificantValueDigits: this.#digits });
    return this.#made;
  }
}

export type Totals = Tally<Distribution>;

/** With no parts, it adds up only the requests as a whole. */
export function emptyTotals(partCount = 0, digits: 2 | 3 = 3): Totals {
  return emptyTally(() => new Distribution(digits), partCount);
}

export function addTally(totals: Totals, tally: Tally): void {
  addMembers(totals, tally);
}

function addMembers(total: object, part: object): void {
  for (const [key, sum] of Object.entries(total)) {
    const value = Reflect.get(part, key);
    if (typeof sum === 'number') Reflect.set(total, key, sum + value);
    else if (sum instanceof Distribution) sum.add(value);
    else if (sum instanceof Map) for (const [name, count] of value as Frequencies) countName(sum, name, count);
    else addMembers(sum, value);
  }
}
