// The warnings of a run in which the generator, and not the server, set the pace.
import type { Outcome } from '../client-group.js';
import { formatPercent } from './format.js';

/** A thread that is busy for more of the time than this keeps the server waiting. */
const SATURATED = 0.9;
/** More late requests than this would show in p99. */
const TOLERATED_LATE = 0.01;
/** In a shorter run, compiling the code fills the time. */
const SHORTEST_JUDGED_MS = 500;

export function bottlenecks(outcomes: readonly Outcome[], lateFraction: number): string[] {
  const warnings: string[] = [];
  const judged = outcomes.filter(({ elapsedMs }) => elapsedMs >= SHORTEST_JUDGED_MS);
  const busiest = Math.max(0, ...judged.map(({ utilization }) => utilization));
  if (busiest > SATURATED) {
    warnings.push(
      `The generator was the bottleneck: a thread was ${Math.round(busiest * 100)}% busy. ` +
        'The server may be faster than shown. Raise -t, or give the generator more cores.',
    );
  }
  if (lateFraction > TOLERATED_LATE) {
    warnings.push(
      `The generator was the bottleneck: it woke late for ${formatPercent(lateFraction)} of requests. ` +
        'That wait is part of the latency shown. Give the generator a core of its own.',
    );
  }
  if (outcomes.some(({ heldUpByLog }) => heldUpByLog)) {
    warnings.push('The generator was the bottleneck: requests waited for --log-file. Log to a faster disk.');
  }
  return warnings;
}
