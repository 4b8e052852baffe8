import type { ServiceConfig } from '../config/config.js';

/** What has become of the requests that picked one response. */
export interface ReplyCount {
  readonly service: string;
  readonly reply: string;
  answered: number;
  throttled: number;
}

/** Plain data, so that workers can send theirs to be added up. */
export interface Counts {
  replies: readonly ReplyCount[];
  unmatched: number;
}

/** Identifies rows across configs and workers: by their names, and their order among rows with the same names. */
function keyed(replies: readonly ReplyCount[]): Map<string, ReplyCount> {
  const rows = new Map<string, ReplyCount>();
  const repeats = new Map<string, number>();
  for (const row of replies) {
    const names = JSON.stringify([row.service, row.reply]);
    repeats.set(names, (repeats.get(names) ?? 0) + 1);
    rows.set(`${names}${repeats.get(names)}`, row);
  }
  return rows;
}

/** The rows of `counts`, each with its counterpart in `other` added. */
export function addCounts(counts: Counts, other: Counts): Counts {
  return combine(counts, other, (own, others) => own + others);
}

/** A row for each response of these services. Where `kept` has one of the same names, it is that very row. */
export function rowsFor(services: readonly ServiceConfig[], kept: readonly ReplyCount[] = []): ReplyCount[] {
  const rows = services.flatMap((service) =>
    service.replies.map((reply) => ({ service: service.name, reply: reply.name, answered: 0, throttled: 0 })),
  );
  const earlier = keyed(kept);
  return Array.from(keyed(rows), ([key, row]) => earlier.get(key) ?? row);
}

/** What was counted since `earlier`. A count that has gone down was reset, so all of it is new. */
export function countsSince(counts: Counts, earlier: Counts): Counts {
  return combine(counts, earlier, (now, before) => (now >= before ? now - before : now));
}

function combine(counts: Counts, other: Counts, merge: (own: number, others: number) => number): Counts {
  const others = keyed(other.replies);
  const replies = Array.from(keyed(counts.replies), ([key, row]) => ({
    ...row,
    answered: merge(row.answered, others.get(key)?.answered ?? 0),
    throttled: merge(row.throttled, others.get(key)?.throttled ?? 0),
  }));
  return { replies, unmatched: merge(counts.unmatched, other.unmatched) };
}
