// What the main process asks of each process's journal, and how their answers add up. All of it is plain data.
import type { JournalPage, RecordedCallback, RecordedRequest } from './entry.js';
import type { LoadedFilter } from './filter.js';

/** How many requests and callbacks each process had recorded, by its id. */
export type Cursor = Readonly<Record<number, readonly [requests: number, callbacks: number]>>;

export interface JournalQuery extends LoadedFilter {
  /** Leaves out what had been recorded by then. */
  readonly after?: Cursor;
  /** If there are more requests than this to look at, only the latest few are. */
  readonly sampleAbove?: number;
  /** The limit keeps the first, in place of the latest. */
  readonly earliest?: boolean;
}

export interface Excerpt extends Omit<JournalPage, 'requests'> {
  readonly entries: readonly { readonly order: number; readonly request: RecordedRequest }[];
  readonly cursor: Cursor;
  /** How many requests sampling passed over. */
  readonly skipped: number;
  /** By the request's id: all the callbacks of those that have had one since `after`. */
  readonly callbacks: Readonly<Record<string, RecordedCallback[]>>;
}

export function mergeExcerpts(
  excerpts: readonly Excerpt[],
  query: JournalQuery,
): JournalPage & Omit<Excerpt, 'entries'> {
  const sum = (key: 'count' | 'dropped' | 'skipped'): number => excerpts.reduce((sum, each) => sum + each[key], 0);
  const entries = excerpts.flatMap((excerpt) => excerpt.entries);
  return {
    count: sum('count'),
    dropped: sum('dropped'),
    requests: withinLimit(entries, query).map(({ request }) => request),
    cursor: Object.assign({}, ...excerpts.map(({ cursor }) => cursor)),
    skipped: sum('skipped'),
    callbacks: Object.assign({}, ...excerpts.map(({ callbacks }) => callbacks)),
  };
}

/** In order of arrival. */
export function withinLimit<Item extends { readonly order: number }>(items: Item[], query: JournalQuery): Item[] {
  const { limit = Infinity, earliest } = query;
  items.sort((a, b) => a.order - b.order);
  return earliest ? items.slice(0, limit) : items.slice(Math.max(0, items.length - limit));
}
