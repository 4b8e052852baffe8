import { build, decodeFromCompressedBase64, encodeIntoCompressedBase64 } from 'hdr-histogram-js';

/** Durations, to three significant digits, in memory that does not grow with their number. */
export class Distribution {
  readonly #histogram = build({ bitBucketSize: 64, numberOfSignificantValueDigits: 3 });
  /** Requests that leave in one write and return in one read take the same time, so runs are recorded as one. */
  #runMs = 0;
  #runLength = 0;

  record(ms: number, count = 1): void {
    if (ms !== this.#runMs) {
      this.#endRun();
      this.#runMs = ms;
    }
    this.#runLength += count;
  }

  get count(): number {
    return this.#histogram.totalCount + this.#runLength;
  }

  get meanMs(): number {
    this.#endRun();
    return Math.round(this.#histogram.mean) / 1000;
  }

  get deviationMs(): number {
    this.#endRun();
    return Math.round(this.#histogram.stdDeviation) / 1000;
  }

  percentileMs(percent: number): number {
    this.#endRun();
    return this.#histogram.getValueAtPercentile(percent) / 1000;
  }

  /** A form that can pass between threads. */
  encode(): string {
    this.#endRun();
    return encodeIntoCompressedBase64(this.#histogram);
  }

  addEncoded(encoded: string): void {
    this.#histogram.add(decodeFromCompressedBase64(encoded, 64));
  }

  #endRun(): void {
    if (this.#runLength === 0) return;
    this.#histogram.recordValueWithCount(Math.max(1, Math.round(this.#runMs * 1000)), this.#runLength);
    this.#runLength = 0;
  }
}
