import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { spendStep } from '../vm/budget.js';
import { asString } from '../vm/numbers.js';
import { withShortcuts } from '../vm/shortcuts.js';
import { LuaTable } from '../vm/table.js';
import { type HostResult, type LuaValue, NO_VALUES, typeName } from '../vm/values.js';
import type { Library } from './library.js';
import { sort } from './table-sort.js';

function concat(args: Arguments): Octets {
  const table = args.table(1);
  const separator = args.string(2, '');
  const first = args.integer(3, 1);
  const last = args.integer(4, table.length);
  let result = '';
  for (let position = first; position <= last; position++) {
    const value = table.get(position);
    const text = asString(value);
    if (text === undefined)
      throw args.error(`invalid value (${typeName(value)}) at index ${position} in table for 'concat'`);
    result += position === first ? text : separator + text;
  }
  return result;
}

/** Copies `count` items, in the order that is safe if the ranges overlap. */
function copyItems(source: LuaTable, from: number, target: LuaTable, to: number, count: number): void {
  const backwards = source === target && to > from;
  for (let step = 0; step < count; step++) {
    const offset = backwards ? count - 1 - step : step;
    target.set(to + offset, source.get(from + offset));
    spendStep();
  }
}

function insert(args: Arguments): HostResult {
  const table = args.table(1);
  if (args.count === 2) table.push(args.get(2));
  else if (args.count === 3) {
    const position = args.integer(2);
    copyItems(table, position, table, position + 1, table.length + 1 - position);
    table.set(position, args.get(3));
  } else throw args.error("wrong number of arguments to 'insert'");
  return NO_VALUES;
}

function append(table: LuaValue, value: LuaValue): readonly LuaValue[] | undefined {
  if (!(table instanceof LuaTable)) return undefined;
  table.push(value);
  return NO_VALUES;
}

function remove(args: Arguments): HostResult {
  const table = args.table(1);
  const { length } = table;
  const position = args.integer(2, length);
  if (position < 1 || position > length) return NO_VALUES;
  const removed = table.get(position);
  copyItems(table, position + 1, table, position, length - position);
  table.set(length, undefined);
  return removed;
}

function move(args: Arguments): LuaTable {
  const source = args.table(1);
  const first = args.integer(2);
  const target = args.optionalTable(5) ?? source;
  copyItems(source, first, target, args.integer(4), args.integer(3) - first + 1);
  return target;
}

function maxn(args: Arguments): number {
  let largest = 0;
  args.table(1).forEach((_, key) => {
    if (typeof key === 'number' && key > largest) largest = key;
  });
  return largest;
}

/** Calls the second argument with each key and value, until it returns something. */
function visit(args: Arguments, keys: readonly LuaValue[]): HostResult {
  const table = args.table(1);
  const visitor = args.function(2);
  for (const key of keys) {
    const [result] = args.call(visitor, key, table.get(key));
    if (result !== undefined) return result;
  }
  return NO_VALUES;
}

export const table: Library = {
  concat,
  insert: withShortcuts(insert, { with2: append }),
  remove,
  move,
  sort,
  maxn,
  getn: (args) => args.table(1).length,
  foreachi: (args) =>
    visit(
      args,
      Array.from({ length: args.table(1).length }, (_, index) => index + 1),
    ),
  foreach(args) {
    const keys: LuaValue[] = [];
    args.table(1).forEach((_, key) => void keys.push(key));
    return visit(args, keys);
  },
};

/** As in LuaJIT, these join `table` only after `require "table.new"` or `require "table.clear"`. */
export const tableExtensions: Library = {
  new: () => new LuaTable(),
  clear(args) {
    args.table(1).clear();
    return NO_VALUES;
  },
};
