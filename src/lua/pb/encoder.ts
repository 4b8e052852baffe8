// Lua tables to the wire, in one pass. Keys that name no field are ignored.

import { createWriter, WireType, writtenOctets } from '../../grpc/codec/wire.js';
import { escapeOctets, type Octets } from '../../text/octets.js';
import { type Arguments, isFunction, type LuaError, LuaTable, type LuaValue, typeName } from '../vm/index.js';
import { octetsOf } from './bytes.js';
import { type Integer, low32, toInteger } from './integers.js';
import { ENUM, GROUP } from './scalars.js';
import type { Options } from './state.js';
import { type Field, MAX_DEPTH, type Type } from './types.js';

/** The argument that errors are blamed on. */
const MESSAGE_POSITION = 2;

export class Encoder {
  readonly #args: Arguments;
  readonly #options: Options;
  readonly #writer = createWriter();
  #depth = 0;

  constructor(args: Arguments, options: Options) {
    this.#args = args;
    this.#options = options;
  }

  encode(type: Type, value: LuaValue): Octets {
    const message = this.#hooked(type, value);
    if (!(message instanceof LuaTable)) throw this.#error(`table expected, got ${typeName(message)}`);
    return this.encodeFields(type, message);
  }

  /** Without the message's own hook. */
  encodeFields(type: Type, message: LuaTable): Octets {
    this.#message(type, message);
    return writtenOctets(this.#writer);
  }

  #message(type: Type, message: LuaTable): void {
    if (++this.#depth > MAX_DEPTH) {
      throw this.#error(`message is nested more than ${MAX_DEPTH} levels deep, or contains itself`);
    }
    if (this.#options.encodeInOrder) {
      for (const field of type.fields) this.#field(type, field, this.#inherited(message, field.name));
    } else {
      message.forEach((value, key) => {
        this.#field(type, type.byName.get(key), value);
      });
    }
    this.#depth--;
  }

  #field(type: Type, field: Field | undefined, value: LuaValue): void {
    if (!field || value === undefined || field.target.cleared) return;
    if (!field.repeated) this.#tagged(field, value, !field.tracksPresence);
    else if (field.isMap) this.#map(field, this.#table(field, value));
    else this.#list(field, this.#table(field, value), !type.fillsDefaults || this.#options.encodeDefaults);
  }

  #list(field: Field, items: LuaTable, sendsEmpty: boolean): void {
    const packed = field.packed && (sendsEmpty || items.get(1) !== undefined);
    if (packed) this.#writer.uint32(field.tag(WireType.Bytes)).fork();
    for (let position = 1; items.get(position) !== undefined; position++) {
      if (packed) this.#value(field, this.#converted(field, items.get(position)));
      else this.#tagged(field, items.get(position), false);
    }
    if (packed) this.#writer.ldelim();
  }

  #map(field: Field, map: LuaTable): void {
    const keyField = field.target.byNumber.get(1);
    const valueField = field.target.byNumber.get(2);
    if (!keyField || !valueField) return;
    map.forEach((value, key) => {
      this.#writer.uint32(field.tag(WireType.Bytes)).fork();
      this.#tagged(keyField, key, true);
      this.#tagged(valueField, value, true);
      this.#writer.ldelim();
    });
  }

  #tagged(field: Field, value: LuaValue, omitZero: boolean): void {
    const converted = this.#converted(field, value);
    if (omitZero && converted === field.type.scalar?.zero && !this.#options.encodeDefaults) return;
    this.#writer.uint32(field.tag(field.type.wireType));
    this.#value(field, converted);
  }

  /** The value, checked, in the form that `#value` writes. */
  #converted(field: Field, value: LuaValue): unknown {
    const { scalar } = field.type;
    if (!scalar) {
      const hooked = this.#hooked(field.target, value);
      return field.type === ENUM ? this.#enumNumber(field, hooked) : this.#table(field, hooked);
    }
    const converted = scalar.convert(value);
    if (converted !== undefined) return converted;
    throw this.#error(`${scalar.expected} expected for field '${field.name}', got ${typeName(value)}`);
  }

  #value(field: Field, converted: unknown): void {
    const writer = this.#writer;
    if (field.type.scalar) field.type.scalar.write(writer, converted);
    else if (field.type === ENUM) writer.int32(converted as number);
    else if (field.type === GROUP) {
      this.#message(field.target, converted as LuaTable);
      writer.uint32(field.tag(WireType.GroupEnd));
    } else {
      writer.fork();
      this.#message(field.target, converted as LuaTable);
      writer.ldelim();
    }
  }

  #enumNumber(field: Field, value: LuaValue): number {
    if (typeof value === 'number') return value;
    const name = octetsOf(value);
    if (name === undefined)
      throw this.#error(`number/string expected at field '${field.name}', got ${typeName(value)}`);
    const named = field.target.byName.get(name);
    if (named) return named.number;
    if (/^#?-?\d+$/.test(name)) return low32(toInteger(name) as Integer);
    throw this.#error(`can not encode unknown enum '${escapeOctets(name)}' at field '${field.name}'`);
  }

  #table(field: Field, value: LuaValue): LuaTable {
    if (value instanceof LuaTable) return value;
    throw this.#error(`table expected at field '${field.name}', got ${typeName(value)}`);
  }

  /** `message[name]`, through `__index`. */
  #inherited(message: LuaTable, name: Octets): LuaValue {
    let table = message;
    for (let hops = 0; hops < MAX_DEPTH; hops++) {
      const value = table.get(name);
      const index = value === undefined ? table.metatable?.get('__index') : undefined;
      if (isFunction(index)) return this.#args.call(index, table, name)[0];
      if (!(index instanceof LuaTable)) return value;
      table = index;
    }
    throw this.#error(`loop in __index at field '${name}'`);
  }

  #hooked(type: Type, value: LuaValue): LuaValue {
    if (!type.encodeHook || !this.#options.encodeHooks) return value;
    return this.#args.call(type.encodeHook, value)[0] ?? value;
  }

  #error(problem: Octets): LuaError {
    return this.#args.argumentError(MESSAGE_POSITION, problem);
  }
}
