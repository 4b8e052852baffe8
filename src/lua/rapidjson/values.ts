// JSON as Lua values. Scripts and documents share one form: tables marked by their metatable, which keep their keys in
// order. A document adds only `ExactNumber`, and never lets a script hold one of its tables.
import type { Octets } from '../../text/octets.js';
import { LuaTable, LuaUserdata, type LuaValue } from '../vm/index.js';

/** Deeper nesting is refused, which keeps every recursion here within the stack. */
export const MAX_DEPTH = 1024;

export const NULL = new LuaUserdata(null);

/** A number that a double would misspell: a 64-bit integer, or a whole number that was written as `1.0`. */
export class ExactNumber extends LuaUserdata<Octets> {
  get value(): number {
    return Number(this.data);
  }

  get isInteger(): boolean {
    return !/[.e]/.test(this.data);
  }
}

export type JsonType = 'object' | 'array';

/** For one taker of values: the metatables that tell `{}` from `[]`, and who hears of integers that lose digits. */
export interface Marks extends Readonly<Record<JsonType, LuaTable>> {
  readonly onRounded: ((literal: Octets) => void) | undefined;
}

export function createMarks(onRounded?: Marks['onRounded']): Marks {
  const mark = (type: JsonType): LuaTable => LuaTable.fromRecord({ __jsontype: type });
  return { object: mark('object'), array: mark('array'), onRounded };
}

/** Gives the value, having told the taker if it is not quite the integer that was written. */
export function noteRounding(literal: Octets, value: number, { onRounded }: Marks): number {
  const isHuge = Math.abs(value) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(literal);
  if (isHuge && BigInt(literal) !== BigInt(value)) onRounded?.(literal);
  return value;
}

export function marked(metatable: LuaTable, table = new LuaTable()): LuaTable {
  table.metatable = metatable;
  return table;
}

export function isArray(table: LuaTable, emptyIsArray = false): boolean {
  const type = table.metatable?.get('__jsontype');
  if (typeof type === 'string') return type === 'array';
  return table.length > 0 || (emptyIsArray && table.next(undefined) === undefined);
}

/** Visits the entries that have a string key. JSON has no place for the others. */
export function forEachMember(table: LuaTable, visit: (value: LuaValue, name: Octets) => void): void {
  table.forEach((value, key) => {
    if (typeof key === 'string') visit(value, key);
  });
}

/** A finite number in its shortest form, always with a point or an exponent. */
export function formatDouble(value: number): Octets {
  const text = Object.is(value, -0) ? '-0' : String(value).replace('e+', 'e');
  return Number.isInteger(value) && !text.includes('e') ? `${text}.0` : text;
}
