// The lines that a run of scenarios prints as it goes, in CSV, with h2loadrunner's columns as far as they go.

import { csvCell } from '../../../text/csv-cell.js';
import type { Distribution, Totals } from '../distribution.js';
import { type LoadPlan, partsOf } from '../plan.js';
import type { PartCounts } from '../tally.js';
import { Intervals } from './time-series.js';

const HEADER =
  'time, request, sent/s, done/s, success/s, (done/s)/(sent/s), (success/s)/(done/s), delta_2xx, 3xx, 4xx, 5xx, ' +
  'latency-min(ms), max, mean, sd, p99, total-sent, total-done, total-success, done/sent(total), success/done(total)\n';

type Row = Omit<PartCounts<Distribution>, 'failures'>;

export class Statistics extends Intervals {
  /** The last interval's lines, under their header. */
  latest = HEADER;
  readonly #plan: LoadPlan;
  readonly #intervalSeconds: number;
  readonly #whole: Totals;
  readonly #write: (text: string) => void;

  /** `whole` is the run's own totals. */
  constructor(plan: LoadPlan, intervalSeconds: number, whole: Totals, write: (text: string) => void) {
    super(partsOf(plan).length, plan.durationMs);
    this.#plan = plan;
    this.#intervalSeconds = intervalSeconds;
    this.#whole = whole;
    this.#write = write;
  }

  protected lengthAt(): number {
    return this.#intervalSeconds;
  }

  protected close(totals: Totals, from: number, to: number): void {
    const time = new Date().toISOString();
    const [rows, sums] = [totals, this.#whole].map((each) => this.#rowsOf(each));
    const lines = rows.map(
      ([name, row], at) => `${[time, csvCell(name), ...figures(row, sums[at][1], to - from)].join(', ')}\n`,
    );
    this.latest = HEADER + lines.join('');
    this.#write(from === 0 ? this.latest : lines.join(''));
  }

  #rowsOf({ requests }: Totals): [string, Row][] {
    const steps = partsOf(this.#plan).flatMap(({ name, kind }, at): [string, Row][] =>
      kind === 'step' ? [[name, requests.parts[at]]] : [],
    );
    return [...steps, ['All_Requests', { ...requests, failed: requests.rejected + requests.broken }]];
  }
}

function figures(
  { started, succeeded, failed, statuses, latency }: Row,
  sum: Row,
  seconds: number,
): (string | number)[] {
  const [done, allDone] = [succeeded + failed, sum.succeeded + sum.failed];
  const times = [
    latency.percentileMs(0),
    latency.percentileMs(100),
    latency.meanMs,
    latency.deviationMs,
    latency.percentileMs(99),
  ];
  return [
    ...[started, done, succeeded].map((count) => Math.round(count / seconds || 0)),
    share(done, started),
    share(succeeded, done),
    ...statuses.slice(2, 6),
    ...times.map((ms) => (latency.count === 0 ? '' : ms)),
    sum.started,
    allDone,
    sum.succeeded,
    share(allDone, sum.started),
    share(sum.succeeded, allDone),
  ];
}

function share(part: number, whole: number): string {
  return `${(whole === 0 ? 0 : (100 * part) / whole).toFixed(3)}%`;
}
