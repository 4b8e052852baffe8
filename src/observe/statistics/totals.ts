// What all of a mock's processes have counted, added up in the main one.
import type { Counts, Tally } from '../../server/counts.js';
import { addTraffic, noTraffic, type Traffic } from './traffic.js';

/** Past this many replies, statistics and metrics leave out the idle ones. */
export const MOST_IDLE_ROWS = 1000;

export interface ReplyCount extends Tally {
  readonly service: string;
  readonly reply: string;
}

export class Totals {
  /** By id, for the replies that have had requests. */
  readonly replies = new Map<number, Tally>();
  unmatched = 0;
  traffic = noTraffic();

  add(counts: Counts, traffic: Traffic): void {
    for (const { id, answered, throttled } of counts.replies) {
      const sum = this.replies.get(id) ?? { answered: 0, throttled: 0 };
      this.replies.set(id, { id, answered: sum.answered + answered, throttled: sum.throttled + throttled });
    }
    this.unmatched += counts.unmatched;
    this.traffic = addTraffic(this.traffic, traffic);
  }

  clear(): void {
    this.replies.clear();
    this.unmatched = 0;
    this.traffic = noTraffic();
  }
}

/** What was counted since `earlier`. A count that has gone down was reset, so all of it is new. */
export function countsSince(counts: Counts<ReplyCount>, earlier: Counts): Counts<ReplyCount> {
  const since = (now: number, before = 0): number => (now >= before ? now - before : now);
  const rows = new Map(earlier.replies.map((row) => [row.id, row]));
  const replies = counts.replies.map(({ id, service, reply, answered, throttled }) => ({
    id,
    service,
    reply,
    answered: since(answered, rows.get(id)?.answered),
    throttled: since(throttled, rows.get(id)?.throttled),
  }));
  return { replies, unmatched: since(counts.unmatched, earlier.unmatched) };
}
