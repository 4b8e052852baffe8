import type { JournalPage, RecordedRequest } from './entry.js';

/** One worker's answer to a query. */
export interface Excerpt extends Omit<JournalPage, 'requests'> {
  readonly entries: readonly { readonly order: number; readonly request: RecordedRequest }[];
}

export function mergeExcerpts(excerpts: readonly Excerpt[], limit: number | undefined): JournalPage {
  const entries = excerpts.flatMap((excerpt) => excerpt.entries);
  return {
    count: excerpts.reduce((sum, { count }) => sum + count, 0),
    dropped: excerpts.reduce((sum, { dropped }) => sum + dropped, 0),
    requests: latest(entries, limit).map(({ request }) => request),
  };
}

/** The last to arrive, the oldest of them first. */
export function latest<Item extends { readonly order: number }>(items: Item[], limit = Infinity): Item[] {
  return items.sort((a, b) => a.order - b.order).slice(Math.max(0, items.length - limit));
}
