// From protobuf's JSON to the wire. Fields go by either spelling, and are written in order of number.
import { type JsonTree, parseTree, treeJson } from '../../text/json/tree.js';
import { didYouMean } from '../../text/nearest.js';
import { type Octets, toText } from '../../text/octets.js';
import type { Field, MessageType } from '../schema/schema.js';
import { MAX_DEPTH, MessageError, within } from './message-error.js';
import { NULL_VALUE, VALUE } from './well-known.js';
import { createWriter, isPackable, WireType, type Writer, writtenOctets } from './wire.js';

export interface EncodeOptions {
  /**
   * A client's JSON must have each value's own type, but may have fields that the schema lacks. The user's is the other
   * way round: a template or a script gives a number where text is due, and text for a boolean.
   */
  readonly fromClient?: boolean;
  /** For a check at load: whether this value is yet to be filled in, and so is taken to fit. */
  readonly isOpen?: (value: JsonTree) => boolean;
}

type Values = readonly (JsonTree | undefined)[];

const MAX_SPARE_BYTES = 16 * 1024;
const NO_OPTIONS: EncodeOptions = {};

/** The last one that finished its message, to save the next a buffer. */
let spareWriter: Writer | undefined;

/** Throws a MessageError. */
export function encodeMessage(type: MessageType, json: Octets, options = NO_OPTIONS): Octets {
  const tree = parseTree(json);
  if (tree === undefined) throw new MessageError('it is not JSON');
  return encodeTree(type, tree, options);
}

export function encodeTree(type: MessageType, tree: JsonTree, options = NO_OPTIONS, depth = 0): Octets {
  const writer = spareWriter?.reset() ?? createWriter();
  spareWriter = undefined;
  new Encoder(writer, options).message(type, tree, depth);
  if (writer.pos <= MAX_SPARE_BYTES) spareWriter = writer;
  return writtenOctets(writer);
}

/** Throws a MessageError that names the nearest field. */
export function fieldNamed(type: MessageType, name: Octets): Field {
  const field = type.byName.get(name);
  if (field !== undefined) return field;
  const known = type.fields.map((other) => toText(name.includes('_') ? other.name : other.jsonName));
  throw new MessageError(`${type.name} has no field "${toText(name)}".${advice(name, known)}`, [toText(name)]);
}

class Encoder {
  readonly #writer: Writer;
  readonly #options: EncodeOptions;

  constructor(writer: Writer, options: EncodeOptions) {
    this.#writer = writer;
    this.#options = options;
  }

  message(type: MessageType, value: JsonTree, depth: number): void {
    if (depth > MAX_DEPTH) throw new MessageError(`messages are nested more than ${MAX_DEPTH} levels deep`);
    if (this.#options.isOpen?.(value)) return;
    const form = type.wellKnown;
    const values = type.isAny ? this.#any(type, value, depth) : form ? form.read(value) : this.#values(type, value);
    if (values === undefined) throw mismatch(value, form?.expected ?? `an object (${type.name})`);
    for (const field of type.fields) {
      const member = values[field.index];
      if (member === undefined && field.required)
        throw new MessageError(`the required field "${field.name}" is missing`);
      try {
        if (member !== undefined) this.#field(field, member, depth);
      } catch (error) {
        const written = value instanceof Map && value.has(field.name) ? field.name : field.jsonName;
        throw within(type.hasOwnJson ? undefined : toText(written), error);
      }
    }
  }

  /** An object's members, by the index of their fields. */
  #values(type: MessageType, value: JsonTree): Values | undefined {
    if (!(value instanceof Map)) return this.#isEmptyTable(value) ? [] : undefined;
    const values: (JsonTree | undefined)[] = new Array(type.fields.length);
    let chosen: Field[] | undefined;
    for (const [name, member] of value) {
      const field = this.#options.fromClient ? type.byName.get(name) : fieldNamed(type, name);
      if (field === undefined || (member === null && (field.repeated || !takesNull(field)))) continue;
      if (values[field.index] !== undefined) throw new MessageError('this field is given twice', [toText(name)]);
      values[field.index] = member;
      if (field.oneof === undefined || this.#options.isOpen?.(member)) continue;
      chosen ??= [];
      const other = chosen[field.oneof.index]?.name;
      if (other)
        throw new MessageError(`"${other}" is given too, and the oneof "${field.oneof.name}" takes one`, [
          toText(name),
        ]);
      chosen[field.oneof.index] = field;
    }
    return values;
  }

  #any(any: MessageType, value: JsonTree, depth: number): Values | undefined {
    if (!(value instanceof Map)) return undefined;
    if (value.size === 0) return [];
    const url = value.get('@type');
    if (typeof url !== 'string') throw new MessageError('an Any needs "@type", with the name of a message type');
    if (this.#options.isOpen?.(url)) return [];
    const type = any.schema.typeAt(url);
    const rest = new Map([...value].filter(([name]) => name !== '@type'));
    const only = rest.size === 1 ? rest.get('value') : undefined;
    const fullUrl = url.includes('/') ? url : `type.googleapis.com/${url}`;
    if (type === undefined && typeof only === 'string') return [url, only];
    if (type === undefined) {
      const name = url.slice(url.lastIndexOf('/') + 1);
      const hint = didYouMean(toText(name), [...any.schema.messages.keys()]);
      throw new MessageError(`there is no message type "${toText(name)}".${hint}`, ['@type']);
    }
    // Some libraries write Empty as they do the types with a JSON of their own.
    const isWrapped = type.hasOwnJson || (type.name === 'google.protobuf.Empty' && only !== undefined);
    return [fullUrl, btoa(encodeTree(type, isWrapped ? (only ?? null) : rest, this.#options, depth + 1))];
  }

  #field(field: Field, value: JsonTree, depth: number): void {
    if (!field.repeated) this.#single(field, value, depth);
    else if (field.isMap && value instanceof Map) {
      for (const [key, member] of value) this.#entry(field, key, member, depth);
    } else if (!field.isMap && Array.isArray(value)) this.#list(field, value, depth);
    else if (!this.#isEmptyTable(value) && !this.#options.isOpen?.(value)) {
      throw mismatch(value, field.isMap ? 'an object' : 'a list');
    }
  }

  #list(field: Field, items: readonly JsonTree[], depth: number): void {
    const packed = field.packed && items.length > 0 && isPackable(field.wireType);
    if (packed) this.#writer.uint32(field.number * 8 + WireType.Bytes).fork();
    for (const [position, item] of items.entries()) {
      // A template leaves null for an item that is missing.
      if (item === null && !takesNull(field) && !this.#options.fromClient) continue;
      try {
        if (packed) field.scalar.write(this.#writer, this.#converted(field, item));
        else this.#single(field, item, depth);
      } catch (error) {
        throw within(position, error);
      }
    }
    if (packed) this.#writer.ldelim();
  }

  #entry(field: Field, key: Octets, value: JsonTree, depth: number): void {
    const [keyField, valueField] = field.target.fields;
    this.#writer.uint32(field.number * 8 + WireType.Bytes).fork();
    try {
      this.#single(keyField, keyField.type === 'bool' ? toBoolean(key) : key, depth);
      this.#single(valueField, value, depth + 1);
    } catch (error) {
      throw within(toText(key), error);
    }
    this.#writer.ldelim();
  }

  #single(field: Field, value: JsonTree, depth: number): void {
    const writer = this.#writer;
    const tag = field.number * 8 + field.wireType;
    if (field.type === 'message') writer.uint32(tag).fork();
    else if (field.type === 'group') writer.uint32(tag);
    else {
      const scalar = field.scalar;
      const converted = this.#converted(field, value);
      if (field.repeated || field.tracksPresence || !Object.is(converted, scalar.zero))
        scalar.write(writer.uint32(tag), converted);
      return;
    }
    this.message(field.target, value, depth + 1);
    if (field.type === 'message') writer.ldelim();
    else writer.uint32(field.number * 8 + WireType.GroupEnd);
  }

  #converted(field: Field, value: JsonTree): unknown {
    const scalar = field.scalar;
    if (this.#options.isOpen?.(value)) return scalar.zero;
    const converted = scalar.convert(
      field.type === 'enum' ? enumNumber(field.target, value) : this.#coerced(field, value),
    );
    if (converted === undefined)
      throw mismatch(value, field.type === 'enum' ? `a ${field.target.name}` : scalar.expected);
    return converted;
  }

  #coerced({ type }: Field, value: JsonTree): JsonTree {
    if (this.#options.fromClient) return value;
    return type === 'bool' ? toBoolean(value) : type === 'string' && typeof value !== 'object' ? String(value) : value;
  }

  /** Lua has one value for an empty list and an empty object. */
  #isEmptyTable(value: JsonTree): boolean {
    return (
      !this.#options.fromClient && (value instanceof Map ? value.size : Array.isArray(value) && value.length) === 0
    );
  }
}

function toBoolean(value: JsonTree): JsonTree {
  return value === 'true' || value === 'false' ? value === 'true' : value;
}

function takesNull({ type, target }: Field): boolean {
  return type === 'enum' ? target.name === NULL_VALUE : type === 'message' && target.name === VALUE;
}

function enumNumber(type: MessageType, value: JsonTree): JsonTree {
  if (value === null && type.name === NULL_VALUE) return 0;
  if (typeof value !== 'string' || /^-?\d+$/.test(value)) return value;
  const number = type.byName.get(value)?.number;
  if (number !== undefined) return number;
  const names = type.fields.map(({ name }) => name);
  throw new MessageError(`${shown(value)} is not a value of ${type.name}.${advice(value, names)}`);
}

function advice(name: Octets, known: readonly string[]): string {
  const list = known.length === 0 ? 'none' : `${known.slice(0, 12).join(', ')}${known.length > 12 ? ' and more' : ''}`;
  return didYouMean(toText(name), known) || ` It has ${list}.`;
}

function mismatch(value: JsonTree, expected: string): MessageError {
  return new MessageError(`${shown(value)} is not ${expected}.`);
}

function shown(value: JsonTree): string {
  const json = treeJson(value);
  return toText(json.length > 60 ? `${json.slice(0, 60)}...` : json);
}
