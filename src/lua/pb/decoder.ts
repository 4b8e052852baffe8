// The wire to Lua tables, in one pass. Unknown fields are skipped, and a field sent twice keeps its last value.

import { Input, WireType } from '../../grpc/codec/wire.js';
import type { Octets } from '../../text/octets.js';
import { type Arguments, LuaTable, type LuaValue } from '../vm/index.js';
import { blankMessage, emptyCollection, enumValue, zeroValue } from './defaults.js';
import { ENUM, GROUP, NUMBERS, WIRE_TYPES } from './scalars.js';
import type { Options } from './state.js';
import { type Field, MAX_DEPTH, type Type } from './types.js';

/** A message that ends with its bytes, where a group ends with a tag. */
const NO_END_TAG = -1;

export class Decoder {
  readonly #args: Arguments;
  readonly #options: Options;
  readonly #input: Input;
  #depth = 0;

  constructor(args: Arguments, options: Options, octets: Octets) {
    this.#args = args;
    this.#options = options;
    this.#input = new Input(octets);
  }

  message(type: Type, message = blankMessage(type, this.#options), endTag = NO_END_TAG): LuaValue {
    this.readFields(type, message, endTag);
    return this.#hooked(type, message);
  }

  /** Without the message's own hook. */
  readFields(type: Type, message: LuaTable, endTag = NO_END_TAG): void {
    const input = this.#input;
    if (++this.#depth > MAX_DEPTH) throw new Error(`message is nested more than ${MAX_DEPTH} levels deep`);
    while (!input.atEnd || endTag !== NO_END_TAG) {
      if (input.atEnd) throw new Error(`un-finished group '${type.name}' at offset ${input.reader.pos + 1}`);
      const tag = input.readTag();
      if (tag === endTag) break;
      const field = type.byNumber.get(tag >>> 3);
      if (!field) input.skipValue(tag);
      else if (field.repeated) this.#repeated(field, tag & 7, collection(message, field, this.#options));
      else {
        if (field.oneof) message.set(field.oneof.name, field.name);
        message.set(field.name, this.#tagged(field, tag & 7));
      }
    }
    this.#depth--;
  }

  #repeated(field: Field, wireType: number, items: LuaTable): void {
    if (wireType === WireType.Bytes && field.isMap) this.#mapEntry(field.target, items);
    else if (wireType === WireType.Bytes && field.packable) {
      // Either form is accepted, whichever the field declares.
      const outerEnd = this.#enter();
      while (!this.#input.atEnd) items.push(this.#value(field));
      this.#input.reader.len = outerEnd;
    } else items.push(this.#tagged(field, wireType));
  }

  #mapEntry(entry: Type, map: LuaTable): void {
    const input = this.#input;
    const outerEnd = this.#enter();
    let key: LuaValue;
    let value: LuaValue;
    while (!input.atEnd) {
      const tag = input.readTag();
      const field = entry.byNumber.get(tag >>> 3);
      if (field?.number === 1) key = this.#tagged(field, tag & 7);
      else if (field?.number === 2) value = this.#tagged(field, tag & 7);
      // As in lua-protobuf, a tag that numbers no field has no value either.
      else if (tag >>> 3 !== 0) input.skipValue(tag);
    }
    input.reader.len = outerEnd;
    key ??= this.#absent(entry.byNumber.get(1));
    if (key !== undefined) map.set(key, value ?? this.#absent(entry.byNumber.get(2)));
  }

  #absent(field: Field | undefined): LuaValue {
    if (!field || field.target.cleared) return undefined;
    return zeroValue(field, this.#options) ?? blankMessage(field.target, this.#options);
  }

  #tagged(field: Field, wireType: number): LuaValue {
    if (wireType === field.type.wireType) return this.#value(field);
    const label = (field.packed ? 'packed ' : '') + (field.repeated ? 'repeated ' : '');
    throw new Error(
      `type mismatch for ${label}field '${field.name}' at offset ${this.#input.reader.pos + 1}, ` +
        `${WIRE_TYPES[field.type.wireType].name} expected for type ${field.type.name}, ` +
        `got ${WIRE_TYPES[wireType]?.name ?? `wire type ${wireType}`}`,
    );
  }

  #value(field: Field): LuaValue {
    const { type, target } = field;
    if (type.scalar) return type.scalar.read(this.#input, this.#options);
    if (type === ENUM) {
      const number = NUMBERS.int32.read(this.#input, this.#options) as number;
      return this.#hooked(target, enumValue(target, number, this.#options));
    }
    const outerEnd = type === GROUP ? this.#input.reader.len : this.#enter();
    const message = this.message(target, undefined, type === GROUP ? field.tag(WireType.GroupEnd) : NO_END_TAG);
    this.#input.reader.len = outerEnd;
    return target.cleared ? undefined : message;
  }

  /** Narrows the input to the length-delimited value ahead. Returns the end to restore after it. */
  #enter(): number {
    const { reader } = this.#input;
    const outerEnd = reader.len;
    reader.len = this.#input.readEnd();
    return outerEnd;
  }

  #hooked(type: Type, value: LuaValue): LuaValue {
    if (!type.decodeHook || !this.#options.decodeHooks) return value;
    return this.#args.call(type.decodeHook, value)[0] ?? value;
  }
}

function collection(message: LuaTable, field: Field, options: Options): LuaTable {
  const existing = message.get(field.name);
  if (existing instanceof LuaTable) return existing;
  const items = emptyCollection(field, options);
  message.set(field.name, items);
  return items;
}
