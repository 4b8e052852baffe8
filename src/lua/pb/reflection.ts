// The functions of `pb` that describe, hook and remove the loaded types.

import { WireType } from '../../grpc/codec/wire.js';
import {
  type Arguments,
  asNumber,
  type HostFunction,
  type HostResult,
  LuaTable,
  type LuaValue,
  NO_VALUES,
} from '../vm/index.js';
import { octetsAt } from './bytes.js';
import { defaultsTable } from './defaults.js';
import { FIELD_TYPES, fieldTypeNamed, MESSAGE, WIRE_TYPES } from './scalars.js';
import type { State } from './state.js';
import { type Field, Registry, type Type } from './types.js';

export type StateFunction = (args: Arguments, state: State) => HostResult;

export const REFLECTION: Readonly<Record<string, StateFunction>> = {
  types: (_, state) => iterate(state.types.all(), describeType),
  fields: (args, state) => iterate(state.findType(args)?.fields ?? [], describeField),
  type(args, state) {
    const type = state.findType(args);
    return type ? describeType(type) : NO_VALUES;
  },
  field(args, state) {
    const field = findField(args, state.findType(args));
    return field ? describeField(field) : NO_VALUES;
  },
  enum(args, state) {
    const value = findField(args, state.findType(args));
    if (!value) return NO_VALUES;
    return typeof args.get(2) === 'number' ? value.name : value.number;
  },
  defaults,
  hook: (args, state) => swapHook(args, state.requireType(args), 'decodeHook'),
  encode_hook: (args, state) => swapHook(args, state.requireType(args), 'encodeHook'),
  clear(args, state) {
    const type = args.get(1) === undefined ? undefined : state.findType(args);
    if (args.get(1) === undefined) state.types = new Registry();
    else if (args.get(2) === undefined) type?.clear();
    else type?.remove(findField(args, type));
    return NO_VALUES;
  },
  typefmt,
};

function iterate<Item extends Type | Field>(
  items: readonly Item[],
  describe: (item: Item) => LuaValue[],
): HostFunction {
  let next = 0;
  return (args) => {
    // `for` passes back the last name that it got. A caller that passes another goes on from there.
    const last = args.get(2);
    if (last !== undefined && last !== items[next - 1]?.name) {
      next = items.findIndex(({ name }) => name === last) + 1 || items.length;
    }
    return next < items.length ? describe(items[next++]) : NO_VALUES;
  };
}

/** Returns the table of a type, of lists (`*array`) or of maps (`*map`). A second argument replaces it, or forgets it. */
function defaults(args: Arguments, state: State): LuaValue {
  const given = args.get(2);
  const replaces = args.count >= 2 && given !== false;
  const replacement = given instanceof LuaTable ? given : undefined;
  const name = octetsAt(args, 1).toLowerCase();
  if (name.startsWith('*a') || name.startsWith('*m')) {
    const { metatables } = state.options;
    const kind = name[1] === 'a' ? 'list' : 'map';
    const table = metatables[kind] ?? (replaces ? undefined : new LuaTable());
    metatables[kind] = replaces ? replacement : table;
    return table;
  }
  const type = state.requireType(args);
  const table = defaultsTable(type, state.options);
  if (replaces) type.defaultsTable = replacement;
  return table;
}

function describeType({ name, kind }: Type): LuaValue[] {
  return [name, name.slice(name.lastIndexOf('.') + 1), kind];
}

function describeField({ name, number, type, target, defaultText, repeated, packed, oneof }: Field): LuaValue[] {
  const label = packed ? 'packed' : repeated ? 'repeated' : 'optional';
  const description = [name, number, type.scalar ? type.name : target.name, defaultText, label];
  return oneof ? [...description, oneof.name, oneof.index] : description;
}

/** The field that the second argument names or numbers. */
function findField(args: Arguments, type: Type | undefined): Field | undefined {
  const key = args.get(2);
  if (typeof key === 'number') return type?.byNumber.get(Math.trunc(key));
  return type?.byName.get(octetsAt(args, 2)) ?? type?.byNumber.get(asNumber(key) ?? NaN);
}

/** Returns the hook that was set. Without a second argument it stays, and with nil it goes. */
function swapHook(args: Arguments, type: Type, which: 'decodeHook' | 'encodeHook'): LuaValue {
  const previous = type[which];
  if (args.count >= 2) type[which] = args.get(2) === undefined ? undefined : args.function(2);
  return previous;
}

/** A letter gives a field type's name and number; a name gives its letter and wire type. */
function typefmt(args: Arguments, state: State): LuaValue[] {
  const name = octetsAt(args, 1);
  if (name.length === 1) {
    const index = FIELD_TYPES.findIndex((type) => type.format === name);
    return index < 0 ? ['!', -1] : [FIELD_TYPES[index].name, index + 1];
  }
  if (state.types.find(name)) return ['message', WireType.Bytes];
  const type = fieldTypeNamed(name);
  if (type && type !== MESSAGE) return [type.format, type.wireType];
  const wireType = WIRE_TYPES.findIndex((wire) => wire.name === name);
  return wireType < 0 ? ['!', FIELD_TYPES.indexOf(MESSAGE) + 1] : [WIRE_TYPES[wireType].format, wireType];
}
