// The encoder's view of the static and dynamic tables: finds a field's index, and decides what is worth indexing.
import { DynamicTable, FIRST_DYNAMIC_INDEX, fieldSize, STATIC_TABLE } from './table.js';

/** A name whose value was new this many times in a row (a path, a request id) would only flush the table... */
const MISSES_BEFORE_VOLATILE = 8;
/** ...so just one in this many of its values is indexed, in case it settles. */
const VOLATILE_RETRY = 64;

interface Entry {
  readonly name: string;
  readonly value: string;
  readonly serial: number;
}

/** What the dynamic table holds under one name. */
interface Namesakes {
  /** The newest few, oldest first. */
  readonly entries: Entry[];
  misses: number;
}

const STATIC_INDEX_BY_NAME = new Map(STATIC_TABLE.map(({ name }, at): [string, number] => [name, at + 1]).reverse());

export class EncoderTable {
  readonly #byName = new Map<string, Namesakes>();
  readonly #table = new DynamicTable<Entry>((entry) => this.#forget(entry));

  get capacity(): number {
    return this.#table.capacity;
  }

  /** Changes whenever an entry is added. */
  get version(): number {
    return this.#table.added;
  }

  resize(capacity: number): void {
    this.#table.resize(capacity);
  }

  /** The index of this very field, or 0. */
  find(name: string, value: string): number {
    const namesakes = this.#byName.get(name);
    if (namesakes !== undefined) {
      const { entries } = namesakes;
      const oldest = namesakes.misses < MISSES_BEFORE_VOLATILE ? 0 : entries.length - 1;
      for (let at = entries.length - 1; at >= oldest; at--) {
        if (entries[at].value !== value) continue;
        namesakes.misses = 0;
        return this.#indexOf(entries[at]);
      }
      namesakes.misses++;
    }
    const first = STATIC_INDEX_BY_NAME.get(name);
    if (first === undefined) return 0;
    for (let at = first - 1; at < STATIC_TABLE.length && STATIC_TABLE[at].name === name; at++) {
      if (STATIC_TABLE[at].value === value) return at + 1;
    }
    return 0;
  }

  /** The index of some field with this name, or 0. */
  findName(name: string): number {
    const staticIndex = STATIC_INDEX_BY_NAME.get(name);
    if (staticIndex !== undefined) return staticIndex;
    const newest = this.#byName.get(name)?.entries.at(-1);
    return newest === undefined ? 0 : this.#indexOf(newest);
  }

  /** Adds a field that `find` missed, if that is likely to pay. */
  offer(name: string, value: string): boolean {
    const misses = this.#byName.get(name)?.misses ?? 0;
    if (misses >= MISSES_BEFORE_VOLATILE && misses % VOLATILE_RETRY !== 0) return false;
    if (fieldSize(name, value) > (this.#table.capacity * 3) / 4) return false;
    const entry = { name: detached(name), value: detached(value), serial: this.#table.added };
    this.#table.add(entry);
    const namesakes = this.#byName.get(name);
    if (namesakes === undefined) this.#byName.set(entry.name, { entries: [entry], misses });
    else if (namesakes.entries.push(entry) > MISSES_BEFORE_VOLATILE) namesakes.entries.shift();
    return true;
  }

  #indexOf(entry: Entry): number {
    return FIRST_DYNAMIC_INDEX + this.#table.added - 1 - entry.serial;
  }

  #forget(evicted: Entry): void {
    const entries = this.#byName.get(evicted.name)?.entries;
    if (entries?.[0] !== evicted) return;
    entries.shift();
    if (entries.length === 0) this.#byName.delete(evicted.name);
  }
}

/** V8 keeps a whole string alive for the sake of a slice of it, and a value may be a slice of a large body. */
function detached(text: string): string {
  const SHORTEST_SLICE = 13;
  return text.length < SHORTEST_SLICE ? text : Buffer.from(text, 'latin1').toString('latin1');
}
