// What happened between two samples of the mock's totals.
import type { Statistics } from '../../runtime/admin/api.js';

export interface Interval {
  readonly timeMs: number;
  /** Each second. */
  readonly requests: number;
  readonly unmatched: number;
  /** Each second, by the status's first digit. */
  readonly byClass: Readonly<Record<string, number>>;
  /** Null without an answer. */
  readonly meanMs: number | null;
  readonly p99Ms: number | null;
}

/** A new stream starts with a sample, however recent the last. A rate over so short a time would be noise. */
const LEAST_MS = 500;

export function intervalsOf(history: readonly Statistics[]): Interval[] {
  return history.slice(1).flatMap((now, index) => {
    const before = history[index];
    // After a reset or a restart, the totals have gone down.
    return now.timeMs - before.timeMs < LEAST_MS || requestsOf(now) < requestsOf(before) ? [] : between(before, now);
  });
}

export function requestsOf({ replies, unmatched }: Statistics): number {
  return replies.reduce((sum, { answered, throttled }) => sum + answered + throttled, unmatched);
}

function between(before: Statistics, now: Statistics): Interval {
  const rate = (count: number): number => (1000 * count) / (now.timeMs - before.timeMs);
  const byClass: Record<string, number> = {};
  for (const [status, count] of Object.entries(now.statuses)) {
    byClass[status[0]] = (byClass[status[0]] ?? 0) + rate(count - (before.statuses[status] ?? 0));
  }
  const buckets = now.durations.map(({ upToMs, count }, index) => ({
    upToMs,
    count: count - before.durations[index].count,
  }));
  const answers = buckets.reduce((sum, { count }) => sum + count, 0);
  return {
    timeMs: now.timeMs,
    requests: rate(requestsOf(now) - requestsOf(before)),
    unmatched: rate(now.unmatched - before.unmatched),
    byClass,
    meanMs: answers > 0 ? (now.durationSumMs - before.durationSumMs) / answers : null,
    p99Ms: answers > 0 ? boundAt(buckets, 0.99 * answers) : null,
  };
}

/** The bound of the bucket that holds the answer of this rank. The last has none, and gets the one before. */
function boundAt(buckets: Statistics['durations'], rank: number): number {
  let bound = 0;
  let seen = 0;
  for (const { upToMs, count } of buckets) {
    bound = upToMs ?? bound;
    seen += count;
    if (seen >= rank) break;
  }
  return bound;
}
