/** Tells how long something has gone without progress. It is polled, so that the hot path never reads a clock for it. */
export class StallTimer {
  #progress: number | undefined;
  #sinceMs = 0;

  /** Nothing moved between the last two polls. */
  stalled = false;

  /** `progress` is any number that changes when things move, or undefined while nothing is awaited. 0 ms is never. */
  expired(progress: number | undefined, nowMs: number, timeoutMs: number): boolean {
    this.stalled = progress !== undefined && progress === this.#progress;
    if (!this.stalled) this.#sinceMs = nowMs;
    this.#progress = progress;
    return timeoutMs > 0 && nowMs - this.#sinceMs >= timeoutMs;
  }
}
