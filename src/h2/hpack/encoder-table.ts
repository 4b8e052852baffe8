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

/** What the tables hold under one name. */
interface Namesakes {
  /** Of the first static entry, or 0. */
  readonly staticIndex: number;
  /** The newest few of the dynamic table, oldest first. */
  readonly entries: Entry[];
  misses: number;
}

const STATIC_INDEX_BY_NAME = new Map(STATIC_TABLE.map(({ name }, at): [string, number] => [name, at + 1]).reverse());

export function isVolatile({ misses }: Namesakes): boolean {
  return misses >= MISSES_BEFORE_VOLATILE;
}

export class EncoderTable {
  /** Static names that have been used, and other names while they are in the dynamic table. */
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

  lookUp(name: string): Namesakes {
    return this.#byName.get(name) ?? this.#meet(name);
  }

  /** The index of the field with this value, or 0. */
  find(namesakes: Namesakes, value: string): number {
    const { entries, staticIndex, misses } = namesakes;
    // Of a volatile name, only a value that was indexed just now can be coming again.
    const depth = !isVolatile(namesakes) ? entries.length : misses % VOLATILE_RETRY <= 1 ? 1 : 0;
    for (let at = entries.length - 1; at >= 0 && at >= entries.length - depth; at--) {
      if (entries[at].value !== value) continue;
      namesakes.misses = 0;
      return this.#indexOf(entries[at]);
    }
    const name = staticIndex === 0 ? undefined : STATIC_TABLE[staticIndex - 1].name;
    for (let index = staticIndex; index > 0 && index < FIRST_DYNAMIC_INDEX; index++) {
      const field = STATIC_TABLE[index - 1];
      if (field.name !== name) break;
      if (field.value === value) return index;
    }
    namesakes.misses++;
    return 0;
  }

  /** The index of some field with the name, or 0. */
  findName({ staticIndex, entries }: Namesakes): number {
    return staticIndex !== 0 || entries.length === 0 ? staticIndex : this.#indexOf(entries[entries.length - 1]);
  }

  /** Adds a field that `find` missed, if that is likely to pay. */
  offer(namesakes: Namesakes, name: string, value: string): boolean {
    if (isVolatile(namesakes) && namesakes.misses % VOLATILE_RETRY !== 0) return false;
    if (fieldSize(name, value) > (this.#table.capacity * 3) / 4) return false;
    const entry = { name: detached(name), value: detached(value), serial: this.#table.added };
    this.#table.add(entry);
    if (namesakes.entries.push(entry) > MISSES_BEFORE_VOLATILE) namesakes.entries.shift();
    if (namesakes.staticIndex === 0) this.#byName.set(entry.name, namesakes);
    return true;
  }

  #meet(name: string): Namesakes {
    const staticIndex = STATIC_INDEX_BY_NAME.get(name) ?? 0;
    const namesakes = { staticIndex, entries: [], misses: 0 };
    if (staticIndex !== 0) this.#byName.set(STATIC_TABLE[staticIndex - 1].name, namesakes);
    return namesakes;
  }

  #indexOf(entry: Entry): number {
    return FIRST_DYNAMIC_INDEX + this.#table.added - 1 - entry.serial;
  }

  #forget(evicted: Entry): void {
    const namesakes = this.#byName.get(evicted.name);
    if (namesakes?.entries[0] !== evicted) return;
    namesakes.entries.shift();
    if (namesakes.entries.length === 0 && namesakes.staticIndex === 0) this.#byName.delete(evicted.name);
  }
}

/** V8 keeps a whole string alive for the sake of a slice of it, and a value may be a slice of a large body. */
function detached(text: string): string {
  const SHORTEST_SLICE = 13;
  return text.length < SHORTEST_SLICE ? text : Buffer.from(text, 'latin1').toString('latin1');
}
