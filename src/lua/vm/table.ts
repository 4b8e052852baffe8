// A table is a list for the keys 1..n, and a flat array of key, value, key, value for the rest.
// - The list may have holes, but never ends in one, so its length is a border.
// - A removed entry keeps its place until a new key arrives, which lets a traversal clear fields as it goes.
// - Small tables are searched in order. Only a large one pays for an index, at its first look-up.
import type { Fields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import { asString } from './numbers.js';
import type { LuaValue } from './values.js';

const MAX_UNINDEXED_LENGTH = 2 * 12;
const MIN_SPARSE_LENGTH = 1024;

/** A constant key at one place in a program, where it tends to be at the same spot of every table. */
export class Field {
  readonly key: Octets;
  /** Where among the entries it was last found. */
  hint = 0;

  constructor(key: Octets) {
    this.key = key;
  }
}

/** What `next` gives after a key that the table does not have. */
export const FOREIGN_KEY: [LuaValue, LuaValue] = [undefined, undefined];

/** Where `next` last found a key, in any table. */
let lastVisited = 0;

/** Every method is raw: none consults the metatable. Keys other than 1..n are visited in the order they were added. */
export class LuaTable {
  metatable: LuaTable | undefined = undefined;
  /** Supplies the values of absent keys, unseen by scripts. */
  fallback: ((this: LuaTable, key: LuaValue) => LuaValue) | undefined = undefined;
  /** Besides this class, only translated code touches these two, to read a value or to put another in its place. */
  list: LuaValue[];
  entries: LuaValue[];
  #index: Map<LuaValue, number> | undefined = undefined;
  #removed = 0;
  #hasNumberEntries = false;
  /** The longest that the list has been before losing its end, which tells a cleared key from a foreign one. */
  #formerLength = 0;

  /** Takes over both arrays. The list must not end in nil; the entries need distinct string keys and no nil. */
  constructor(list: LuaValue[] = [], entries: LuaValue[] = []) {
    this.list = list;
    this.entries = entries;
  }

  /** Takes over the array. */
  static fromList(values: LuaValue[]): LuaTable {
    const table = new LuaTable(values);
    table.#trimList();
    return table;
  }

  static fromRecord(record: Readonly<Record<Octets, LuaValue>>): LuaTable {
    return new LuaTable([], entriesOf(record));
  }

  /** The values of a repeated name are joined with the separator. */
  static fromFields(fields: Fields, separator: Octets = ';'): LuaTable {
    if (fields.length <= 2 * MAX_UNINDEXED_LENGTH && !repeatsName(fields)) return new LuaTable([], fields.slice());
    const table = new LuaTable();
    for (let at = 0; at < fields.length; at += 2) {
      const earlier = table.get(fields[at]);
      table.set(fields[at], earlier === undefined ? fields[at + 1] : earlier + separator + fields[at + 1]);
    }
    return table;
  }

  get type(): 'table' {
    return 'table';
  }

  /** Lua's `#`. */
  get length(): number {
    return this.list.length;
  }

  /** How many keys it has besides those of its list. */
  get entryCount(): number {
    return this.entries.length / 2 - this.#removed;
  }

  get(key: LuaValue): LuaValue {
    if (typeof key === 'number' && isPosition(key, this.list.length)) return this.list[key - 1];
    const at = this.#find(key);
    return at < 0 ? this.fallback?.(key) : this.entries[at + 1];
  }

  set(key: LuaValue, value: LuaValue): void {
    if (typeof key === 'number' && isPosition(key, this.list.length)) {
      this.list[key - 1] = value;
      if (value === undefined) {
        this.#formerLength = Math.max(this.#formerLength, this.list.length);
        this.#trimList();
      }
    } else if (key === this.list.length + 1 && value !== undefined) this.push(value);
    else this.#setEntry(key, value);
  }

  getField(field: Field): LuaValue {
    const at = this.#findField(field);
    return at < 0 ? this.fallback?.(field.key) : this.entries[at + 1];
  }

  setField(field: Field, value: LuaValue): void {
    this.#setEntry(field.key, value, this.#findField(field));
  }

  /** Gives a value to an entry that a table constructor has laid out without one. */
  fill(at: number, value: LuaValue): void {
    if (value === undefined) this.#removed++;
    else this.entries[at + 1] = value;
  }

  /** Sets the key `length + 1`. */
  push(value: LuaValue): void {
    if (value === undefined) return;
    const length = this.list.push(value);
    if (this.#hasNumberEntries) this.#extendList();
    if (length >= MIN_SPARSE_LENGTH && (length & (length - 1)) === 0) this.#dissolveSparseList();
  }

  /** Sets items of a table constructor, where a nil among them does not cut the length short. Takes over the array. */
  setItems(first: number, values: LuaValue[]): void {
    if (first === 1 && this.list.length === 0 && !this.#hasNumberEntries) {
      this.list = values;
      this.#trimList();
    } else for (let at = 0; at < values.length; at++) this.#setItem(first + at, values[at]);
  }

  clear(): void {
    this.list = [];
    this.entries = [];
    this.#index = undefined;
    this.#removed = 0;
  }

  /** Lua's `next`: the key and value after this key, or undefined at the end. */
  next(key: LuaValue): [LuaValue, LuaValue] | undefined {
    const list = this.list;
    const entries = this.entries;
    let at = 0;
    if (key === undefined || isPosition(key, list.length)) {
      for (let item = (key as number | undefined) ?? 0; item < list.length; item++) {
        if (list[item] !== undefined) return [item + 1, list[item]];
      }
    } else {
      const found = lastVisited < entries.length && entries[lastVisited] === key ? lastVisited : this.#find(key);
      if (found < 0 && !isPosition(key, this.#formerLength)) return FOREIGN_KEY;
      at = found < 0 ? 0 : found + 2;
    }
    for (; at < entries.length; at += 2) {
      if (entries[at + 1] === undefined) continue;
      lastVisited = at;
      return [entries[at], entries[at + 1]];
    }
    return undefined;
  }

  forEach(visit: (value: LuaValue, key: LuaValue) => void): void {
    const list = this.list;
    const entries = this.entries;
    for (let item = 0; item < list.length; item++) {
      if (list[item] !== undefined) visit(list[item], item + 1);
    }
    for (let at = 0; at < entries.length; at += 2) {
      if (entries[at + 1] !== undefined) visit(entries[at + 1], entries[at]);
    }
  }

  /** A copy of the values at 1..length. */
  toList(): LuaValue[] {
    return this.list.slice();
  }

  /**
   * The table as name, value, name, value, with numbers as strings and a list as one field for each item.
   * Names keep their case and are not validated. Throws if a name or value is of any other type.
   */
  toFields(): Octets[] {
    if (this.list.length > 0) throw new Error('a header name must be a string, not a number');
    const fields: Octets[] = [];
    const entries = this.entries;
    for (let at = 0; at < entries.length; at += 2) {
      const value = entries[at + 1];
      if (value instanceof LuaTable) {
        for (const item of value.list) addField(fields, entries[at], item);
      } else if (value !== undefined) addField(fields, entries[at], value);
    }
    return fields;
  }

  #setItem(position: number, value: LuaValue): void {
    if (this.#hasNumberEntries) this.#evict(position);
    if (value !== undefined && position > this.list.length) {
      while (this.list.length < position - 1) this.list.push(undefined);
      this.list.push(value);
      if (this.#hasNumberEntries) this.#extendList();
    } else this.set(position, value);
  }

  #trimList(): void {
    const list = this.list;
    while (list.length > 0 && list[list.length - 1] === undefined) list.pop();
  }

  /** Moves the entries that now continue the list into it. */
  #extendList(): void {
    for (;;) {
      this.#evict(this.list.length);
      const value = this.get(this.list.length + 1);
      if (value === undefined) return;
      this.list.push(value);
    }
  }

  /** A key that joins the list keeps no place among the entries, where `next` might later take up from it. */
  #evict(key: number): void {
    const at = this.#find(key);
    if (at < 0) return;
    this.#setEntry(key, undefined);
    this.entries[at] = NaN;
    this.#index?.delete(key);
  }

  /** A queue that is filled at one end and cleared at the other would otherwise grow for ever. */
  #dissolveSparseList(): void {
    const list = this.list;
    if (list[0] !== undefined || list.filter((value) => value !== undefined).length > list.length / 4) return;
    this.list = [];
    for (let item = 0; item < list.length; item++) this.#setEntry(item + 1, list[item]);
  }

  #find(key: LuaValue): number {
    const entries = this.entries;
    if (entries.length > MAX_UNINDEXED_LENGTH) return (this.#index ?? this.#buildIndex()).get(key) ?? -1;
    for (let at = 0; at < entries.length; at += 2) {
      if (entries[at] === key) return at;
    }
    return -1;
  }

  #findField(field: Field): number {
    const { entries } = this;
    if (field.hint < entries.length && entries[field.hint] === field.key) return field.hint;
    const at = this.#find(field.key);
    if (at >= 0) field.hint = at;
    return at;
  }

  #buildIndex(): Map<LuaValue, number> {
    this.#index = new Map();
    for (let at = 0; at < this.entries.length; at += 2) this.#index.set(this.entries[at], at);
    return this.#index;
  }

  #setEntry(key: LuaValue, value: LuaValue, at = this.#find(key)): void {
    if (key === undefined) throw new Error('table index is nil');
    if (Number.isNaN(key)) throw new Error('table index is NaN');
    if (at >= 0) {
      if (this.entries[at + 1] === undefined) this.#removed--;
      if (value === undefined) this.#removed++;
      this.entries[at + 1] = value;
    } else if (value !== undefined) {
      if (4 * this.#removed > this.entries.length) this.#compact();
      if (typeof key === 'number') this.#hasNumberEntries = true;
      this.#index?.set(key, this.entries.length);
      this.entries.push(key, value);
    }
  }

  #compact(): void {
    const entries = this.entries;
    this.entries = entries.filter((_, at) => entries[at | 1] !== undefined);
    this.#index = undefined;
    this.#removed = 0;
  }
}

export function entriesOf(record: Readonly<Record<Octets, LuaValue>>): LuaValue[] {
  const entries: LuaValue[] = [];
  for (const key in record) {
    if (record[key] !== undefined) entries.push(key, record[key]);
  }
  return entries;
}

function isPosition(key: LuaValue, length: number): boolean {
  return typeof key === 'number' && key >= 1 && key <= length && (key | 0) === key;
}

function repeatsName(fields: Fields): boolean {
  for (let at = 2; at < fields.length; at += 2) {
    const name = fields[at];
    for (let earlier = 0; earlier < at; earlier += 2) {
      if (fields[earlier] === name) return true;
    }
  }
  return false;
}

function addField(fields: Octets[], name: LuaValue, value: LuaValue): void {
  if (typeof name !== 'string') throw new Error('a header name must be a string');
  const octets = asString(value);
  if (octets === undefined)
    throw new Error(`header ${JSON.stringify(name)} must be a string, a number or a list of them`);
  fields.push(name, octets);
}
