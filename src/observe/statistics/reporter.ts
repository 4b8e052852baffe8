import type { StatisticsConfig } from '../../config/config.js';
import type { Counts } from '../../server/counts.js';
import type { Log } from '../../text/log.js';
import { openOutput, type StatisticsOutput } from './output.js';
import { formatTable } from './table.js';
import { countsSince, type ReplyCount } from './totals.js';

/** Writes a table for each interval that had traffic. */
export class StatisticsReporter {
  readonly #output: StatisticsOutput;
  readonly #read: () => Promise<Counts<ReplyCount>>;
  readonly #timer: NodeJS.Timeout;
  #previous: Counts = { replies: [], unmatched: 0 };
  #previousMs = performance.now();

  /** `read` gives a snapshot of the totals. */
  constructor({ file, intervalMs }: StatisticsConfig, read: () => Promise<Counts<ReplyCount>>, log: Log) {
    this.#output = openOutput(file, log);
    this.#read = read;
    this.#timer = setInterval(() => this.#report(), intervalMs).unref();
  }

  reopen(): void {
    this.#output.reopen?.();
  }

  /** Reports the last, partial interval. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#report();
    this.#output.close?.();
  }

  async #report(): Promise<void> {
    const totals = await this.#read();
    const recent = countsSince(totals, this.#previous);
    const seconds = (performance.now() - this.#previousMs) / 1000;
    this.#previous = totals;
    this.#previousMs = performance.now();
    const hadTraffic = recent.unmatched > 0 || recent.replies.some((row) => row.answered + row.throttled > 0);
    if (hadTraffic) this.#output.show(formatTable(totals, recent, seconds, new Date()));
  }
}
