// What a decoded message holds for the fields that were not on the wire.
import { LuaTable, type LuaValue } from '../vm/index.js';
import { showVarint } from './integers.js';
import { ENUM } from './scalars.js';
import type { Options } from './state.js';
import type { Field, Type } from './types.js';

/** The table that a message of this type is decoded into. */
export function blankMessage(type: Type, options: Options): LuaTable {
  const mode = options.defaults;
  if (mode === 'copy' || (mode === 'auto' && type.fillsDefaults)) return filledMessage(type, options, undefined);
  const message = new LuaTable();
  if (mode === 'metatable') message.metatable = defaultsTable(type, options);
  if (mode === 'metatable' ? type.fillsDefaults : options.defaultArrays) {
    for (const field of type.fields) if (field.repeated) message.set(field.name, emptyCollection(field, options));
  }
  return message;
}

/** The defaults of the scalar and enum fields. It is its own `__index`, and a script may add to it. */
export function defaultsTable(type: Type, options: Options): LuaTable {
  if (type.defaultsTable) return type.defaultsTable;
  const table = new LuaTable();
  for (const field of type.fields) {
    if (!field.repeated && !field.oneof) table.set(field.name, defaultValue(field, options));
  }
  table.set('__index', table);
  type.defaultsTable = table;
  return table;
}

export function emptyCollection(field: Field, { metatables }: Options): LuaTable {
  const items = new LuaTable();
  items.metatable = field.isMap ? metatables.map : metatables.list;
  return items;
}

/** The zero of a scalar or enum field. A message has none. */
export function zeroValue(field: Field, options: Options): LuaValue {
  return field.type === ENUM ? enumValue(field.target, 0, options) : field.type.scalar?.zero;
}

/** A number without a name stays a number. */
export function enumValue(type: Type, number: number, options: Options): LuaValue {
  const name = type.byNumber.get(number)?.name;
  return name === undefined ? showVarint(number, options) : options.enumAsValue ? number : name;
}

function defaultValue(field: Field, options: Options): LuaValue {
  const { defaultText } = field;
  if (defaultText === undefined) return field.tracksPresence ? undefined : zeroValue(field, options);
  if (field.type !== ENUM) return field.type.scalar?.parse(defaultText, options);
  const named = field.target.byName.get(defaultText);
  return options.enumAsValue ? named?.number : named?.name;
}

/** `outer` lists the messages being filled around this one: a type that contains itself stops at the repeat. */
function filledMessage(type: Type, options: Options, outer: readonly Type[] | undefined): LuaTable {
  const entries: LuaValue[] = [];
  for (const field of type.fields) {
    if (field.oneof) continue;
    let value: LuaValue;
    if (field.repeated) value = type.fillsDefaults ? emptyCollection(field, options) : undefined;
    else if (field.type.scalar || field.type === ENUM) value = defaultValue(field, options);
    else if (options.defaultMessages) {
      const path = [...(outer ?? []), type];
      if (!path.includes(field.target)) value = filledMessage(field.target, options, path);
    }
    if (value !== undefined) entries.push(field.name, value);
  }
  return new LuaTable([], entries);
}
