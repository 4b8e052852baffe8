/** What has become of the requests that picked one response. */
export interface ReplyCount {
  readonly service: string;
  readonly reply: string;
  answered: number;
  throttled: number;
}

/** Plain data, so that workers can send theirs to be added up. */
export interface Counts {
  readonly replies: readonly ReplyCount[];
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

/** The rows of `counts`, each with `factor` times its counterpart in `other` added. */
export function addCounts(counts: Counts, other: Counts, factor: 1 | -1 = 1): Counts {
  const others = keyed(other.replies);
  const replies = [...keyed(counts.replies)].map(([key, row]) => ({
    ...row,
    answered: row.answered + factor * (others.get(key)?.answered ?? 0),
    throttled: row.throttled + factor * (others.get(key)?.throttled ?? 0),
  }));
  return { replies, unmatched: counts.unmatched + factor * other.unmatched };
}
