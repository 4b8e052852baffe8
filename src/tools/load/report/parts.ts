// The table of steps, as the terminal and the page both show it.
import type { Part } from '../plan.js';
import { formatCount, formatMs } from './format.js';
import type { PartReport } from './report.js';

const TIMES = ['p50', 'p90', 'p99', 'max'] as const;

export const PART_COLUMNS = ['started', 'succeeded', 'failed', ...TIMES];

export function partLabel({ name, kind }: Part): string {
  return kind === 'flow' ? `${name} (whole flow)` : name;
}

export function partCells({ started, succeeded, failed, latencyMs }: PartReport): string[] {
  return [
    ...[started, succeeded, failed].map(formatCount),
    ...TIMES.map((name) => (latencyMs ? formatMs(latencyMs[name]) : '-')),
  ];
}
