// The items of one collection, in the store. Each is a key of its own, `resource:/things#ID`, whose value is
// `{"order":N,"item":JSON}`. An initial item has no key until it is changed, and an empty value once it is deleted.
import type { JsonText } from '../../../config/matching.js';
import type { Store } from '../../../store/store.js';
import { type Octets, percentDecoded } from '../../../text/octets.js';

const ORDER_KEY = 'resource:order';
const STORED = /^\{"order":(-?\d+),"item":/;

export interface Item {
  /** Older items have lower ones. */
  readonly order: number;
  readonly json: JsonText;
}

export class Collection {
  readonly #store: Store;
  readonly #prefix: Octets;
  readonly #initial: ReadonlyMap<Octets, Item>;

  /** Takes the path as it was sent. Every spelling of it names the same collection. */
  constructor(store: Store, path: Octets, initial: ReadonlyMap<Octets, Item>) {
    const segments = path.split('/').map((segment) => percentDecoded(segment).replace(/[%/#]/g, encodeURIComponent));
    this.#store = store;
    this.#prefix = `resource:${segments.join('/')}#`;
    this.#initial = initial;
  }

  get(id: Octets): JsonText | undefined {
    return this.#itemOf(id, this.#store.get(this.#prefix + id))?.json;
  }

  /** The oldest first. */
  list(): (readonly [id: Octets, item: JsonText])[] {
    const items = new Map<Octets, Item | undefined>(this.#initial);
    for (const [key, stored] of this.#store.entries(this.#prefix)) {
      const id = key.slice(this.#prefix.length);
      items.set(id, this.#itemOf(id, stored));
    }
    const present = [...items].flatMap(([id, item]) => (item === undefined ? [] : [{ id, ...item }]));
    return present.sort((a, b) => a.order - b.order).map(({ id, json }) => [id, json]);
  }

  /**
   * Replaces an item by what `change` makes of it, where undefined is no item. If another writer comes between, it asks
   * again, so no change is lost. If `change` throws, nothing has changed.
   */
  update(
    id: Octets,
    change: (before: JsonText | undefined) => JsonText | undefined,
  ): { before?: JsonText; after?: JsonText } {
    const key = this.#prefix + id;
    for (;;) {
      const stored = this.#store.get(key);
      const item = this.#itemOf(id, stored);
      const after = change(item?.json);
      const absent = this.#initial.has(id) ? '' : undefined;
      const value =
        after === undefined
          ? absent
          : `{"order":${item?.order ?? this.#store.increment(ORDER_KEY, 1)},"item":${after}}`;
      if (this.#store.swap(key, stored, value)) return { before: item?.json, after };
    }
  }

  #itemOf(id: Octets, stored: Octets | undefined): Item | undefined {
    if (stored === undefined) return this.#initial.get(id);
    const start = STORED.exec(stored);
    return start === null ? undefined : { order: Number(start[1]), json: stored.slice(start[0].length, -1) };
  }
}
