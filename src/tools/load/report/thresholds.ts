// The limits that a run must keep for the command to succeed.
import { escapeControls } from '../../../text/octets.js';
import { formatMs, formatPercent, formatRate } from './format.js';
import type { LoadReport, PartReport, Percentile } from './report.js';

export interface Threshold {
  /** Its flag, without the dashes. */
  readonly name: `max-${Percentile}` | 'max-error-rate' | 'min-rps';
  /** In milliseconds, as a fraction, or in requests a second. */
  readonly limit: number;
  /** The step or scenario that it is for. Without one, it is for all requests together. */
  readonly of?: string;
}

export interface Verdict extends Threshold {
  /** Null if the run gave nothing to measure, which does not meet the threshold. */
  readonly actual: number | null;
  readonly met: boolean;
}

type Measured = Pick<PartReport, 'succeeded' | 'failed' | 'latencyMs'>;

/** A limit that names nothing holds for each step too, so that the others cannot make up for a bad one. */
export function judge(threshold: Threshold, report: LoadReport): Verdict[] {
  const { name, limit, of } = threshold;
  const verdict = (measured: Measured, part?: string): Verdict => {
    const actual = measure(name, measured, report.seconds);
    const met = actual !== null && (name === 'min-rps' ? actual >= limit : actual <= limit);
    return { name, limit, actual, met, of: part };
  };
  const parts = report.steps ?? [];
  if (of !== undefined) return parts.filter((part) => part.name === of).map((part) => verdict(part, of));
  // A rate is divided among the steps, and a flow takes as long as all of its steps.
  const covered = parts.filter(({ kind }) => name === 'max-error-rate' || (name !== 'min-rps' && kind === 'step'));
  const ofParts = covered.map((part) => verdict(part, part.name)).filter(({ actual }) => actual !== null);
  return [verdict({ ...report.requests, latencyMs: report.latencyMs }), ...ofParts];
}

export function describeVerdict({ name, limit, actual, met, of }: Verdict): string {
  const format = name === 'min-rps' ? formatRate : name === 'max-error-rate' ? formatPercent : formatMs;
  const measured = actual === null ? 'nothing to measure' : format(actual);
  return `--${name} ${of === undefined ? '' : `${escapeControls(of)}=`}${format(limit)}: ${met ? 'met' : 'MISSED'}, with ${measured}`;
}

function measure(name: Threshold['name'], { succeeded, failed, latencyMs }: Measured, seconds: number): number | null {
  if (name === 'min-rps') return succeeded / seconds;
  if (name === 'max-error-rate') return succeeded + failed === 0 ? null : failed / (succeeded + failed);
  return latencyMs?.[name.slice('max-'.length) as Percentile] ?? null;
}
