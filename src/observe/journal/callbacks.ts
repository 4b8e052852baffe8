import type { RecordedCallback } from './entry.js';

const MOST_REQUESTS = 5000;
const MOST_TEXT_LENGTH = 1000;
const MOST_NEWS = 100;

/** The outcomes of callbacks, which come after their request has been recorded. A request is known by its order. */
export class RecordedCallbacks {
  added = 0;
  /** The one that has waited longest for another comes first. */
  readonly #byRequest = new Map<number, { readonly added: number; readonly list: RecordedCallback[] }>();

  add(order: number, callback: RecordedCallback): void {
    // Copies, since a slice would keep all of its text alive.
    const cut = (text: string): string => `${Buffer.from(text.slice(0, MOST_TEXT_LENGTH))}`;
    const list = [
      ...this.of(order),
      { ...callback, url: cut(callback.url), error: callback.error && cut(callback.error) },
    ];
    this.#byRequest.delete(order);
    this.#byRequest.set(order, { added: ++this.added, list });
    if (this.#byRequest.size > MOST_REQUESTS) this.#byRequest.delete(this.#byRequest.keys().next().value as number);
  }

  of(order: number): RecordedCallback[] {
    return this.#byRequest.get(order)?.list ?? [];
  }

  /** The latest requests that have had one since so many had been `added`. */
  requestsSince(added: number): number[] {
    if (added === this.added) return [];
    return [...this.#byRequest].slice(-MOST_NEWS).flatMap(([order, entry]) => (entry.added > added ? order : []));
  }

  clear(): void {
    this.#byRequest.clear();
  }
}
