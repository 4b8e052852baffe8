// The limits that a run must keep for the command to succeed.
import { formatMs, formatPercent, formatRate } from './format.js';
import type { LoadReport, Percentile } from './report.js';

export interface Threshold {
  /** Its flag, without the dashes. */
  readonly name: `max-${Percentile}` | 'max-error-rate' | 'min-rps';
  /** In milliseconds, as a fraction, or in requests a second. */
  readonly limit: number;
}

export interface Verdict extends Threshold {
  /** Null if the run gave nothing to measure, which does not meet the threshold. */
  readonly actual: number | null;
  readonly met: boolean;
}

export function judge(threshold: Threshold, report: LoadReport): Verdict {
  const { name, limit } = threshold;
  const actual = measure(name, report);
  return { name, limit, actual, met: actual !== null && (name === 'min-rps' ? actual >= limit : actual <= limit) };
}

export function describeVerdict({ name, limit, actual, met }: Verdict): string {
  const format = name === 'min-rps' ? formatRate : name === 'max-error-rate' ? formatPercent : formatMs;
  const measured = actual === null ? 'nothing to measure' : format(actual);
  return `--${name} ${format(limit)}: ${met ? 'met' : 'MISSED'}, with ${measured}`;
}

function measure(name: Threshold['name'], { requests, latencyMs, seconds }: LoadReport): number | null {
  const { succeeded, failed } = requests;
  if (name === 'min-rps') return succeeded / seconds;
  if (name === 'max-error-rate') return succeeded + failed === 0 ? null : failed / (succeeded + failed);
  return latencyMs?.[name.slice('max-'.length) as Percentile] ?? null;
}
