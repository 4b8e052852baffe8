// Sums of tallies, in memory that does not grow with the number of requests.
import { build, type JsHistogram } from 'hdr-histogram-js';
import { countName, type Durations, emptyTally, type Frequencies, type Tally } from './tally.js';

/** Durations, to so many significant digits. */
export class Distribution {
  count = 0;
  readonly #digits: 2 | 3;
  #histogram: JsHistogram | undefined;
  #entries: [ms: number, count: number][] | undefined;

  constructor(digits: 2 | 3) {
    this.#digits = digits;
  }

  add(durations: Durations): void {
    for (let at = 0; at < durations.length; at += 2) {
      this.#histogram ??= build({ bitBucketSize: 64, numberOfSignificantValueDigits: this.#digits }) as JsHistogram;
      this.#histogram.recordValueWithCount(Math.max(1, Math.round(durations[at] * 1000)), durations[at + 1]);
      this.count += durations[at + 1];
    }
    this.#entries = undefined;
  }

  /** Each duration that came up, shortest first. The library would walk through all its buckets for each figure. */
  get entries(): readonly (readonly [ms: number, count: number])[] {
    const histogram = this.#histogram;
    if (histogram === undefined) return [];
    if (this.#entries !== undefined) return this.#entries;
    this.#entries = [];
    for (let index = 0; index < histogram.countsArrayLength; index++) {
      const count = histogram.getCountAtIndex(index);
      if (count > 0)
        this.#entries.push([histogram.highestEquivalentValue(histogram.valueFromIndex(index)) / 1000, count]);
    }
    return this.#entries;
  }

  get meanMs(): number {
    return rounded(this.#meanOf((ms) => ms));
  }

  get deviationMs(): number {
    const { meanMs } = this;
    return rounded(Math.sqrt(this.#meanOf((ms) => (ms - meanMs) ** 2)));
  }

  /** 0 if there is no duration. */
  percentileMs(percent: number): number {
    // Without the small step back, 99.9% of 1,000 would be 999.0000000000001.
    let rank = (percent / 100) * this.count - 1e-6;
    for (const [ms, count] of this.entries) {
      rank -= count;
      if (rank <= 0) return ms;
    }
    return this.entries.at(-1)?.[0] ?? 0;
  }

  #meanOf(value: (ms: number) => number): number {
    return this.entries.reduce((sum, [ms, count]) => sum + value(ms) * count, 0) / this.count;
  }
}

function rounded(ms: number): number {
  return Math.round(ms * 1000) / 1000;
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
