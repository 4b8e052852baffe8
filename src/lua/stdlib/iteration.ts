// `next`, `pairs` and `ipairs`.
import { withShortcuts } from '../vm/shortcuts.js';
import { FOREIGN_KEY, LuaTable } from '../vm/table.js';
import { LuaError, type LuaValue, NO_VALUES, type Results } from '../vm/values.js';
import type { Library } from './library.js';

const END: readonly LuaValue[] = [undefined];

function itemAfter(table: LuaTable, position: number): Results {
  const value = table.get(position + 1);
  return value === undefined ? NO_VALUES : [position + 1, value];
}

function pairAfter(table: LuaTable, key: LuaValue): Results {
  const pair = table.next(key);
  return pair === FOREIGN_KEY ? undefined : (pair ?? END);
}

const next = withShortcuts(
  (args) => {
    const pair = pairAfter(args.table(1), args.get(2));
    if (pair === undefined) throw new LuaError("invalid key to 'next'");
    return pair;
  },
  { with2: (table, key) => (table instanceof LuaTable ? pairAfter(table, key) : undefined) },
);

const nextItem = withShortcuts((args) => itemAfter(args.table(1), args.number(2)), {
  with2: (table, position) =>
    table instanceof LuaTable && typeof position === 'number' ? itemAfter(table, position) : undefined,
});

export const iteration: Library = {
  next,
  pairs: withShortcuts((args) => [next, args.table(1), undefined], {
    with1: (table) => (table instanceof LuaTable ? [next, table, undefined] : undefined),
  }),
  ipairs: withShortcuts((args) => [nextItem, args.table(1), 0], {
    with1: (table) => (table instanceof LuaTable ? [nextItem, table, 0] : undefined),
  }),
};
