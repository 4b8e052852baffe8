// From the wire to canonical JSON, with no objects in between. A field that has no presence, or declares a default, is
// written even when it is absent, so that a rule or a template can see its value. Unknown fields are skipped.
import { parseTree, quoteJson } from '../../text/json/tree.js';
import { type Octets, toText } from '../../text/octets.js';
import { writeOctets } from '../../text/span.js';
import type { Field, MessageType } from '../schema/schema.js';
import { MAX_DEPTH, MessageError, within } from './message-error.js';
import { declaredJson } from './scalars.js';
import { NULL_VALUE } from './well-known.js';
import { Input, isPackable, WireType } from './wire.js';

/** Names and defaults can make two bytes on the wire into any amount of JSON. */
const MAX_GROWTH = 16;
const FREE_BYTES = 4 * 1024 * 1024;

/** Spares most messages a buffer of their own. */
const scratch = Buffer.allocUnsafeSlow(4096);

/** Start and end, for each part of a message. One that is sent twice is the merger of its parts. */
type Ranges = number[];
/** What has been read of a field: a scalar's JSON, a message's ranges, a list's items, or a map's members. */
type Slot = Octets | Ranges | Octets[] | Map<Octets, Octets> | undefined;

/** Throws a MessageError. */
export function decodeMessage(type: MessageType, bytes: Octets): Octets {
  const fits = bytes.length <= scratch.length;
  if (fits) writeOctets(bytes, scratch, 0);
  const input = new Input(bytes, fits ? scratch : undefined);
  return new Decoder(input, { left: FREE_BYTES + bytes.length * MAX_GROWTH }).message(type, [0, bytes.length], 0);
}

class Decoder {
  readonly #input: Input;
  readonly #allowance: { left: number };

  constructor(input: Input, allowance: { left: number }) {
    this.#input = input;
    this.#allowance = allowance;
  }

  message(type: MessageType, ranges: Ranges, depth: number): Octets {
    const values = this.#values(type, ranges, depth);
    try {
      return type.isAny ? this.#any(type, values, depth) : (type.wellKnown?.show(values) ?? this.#object(type, values));
    } catch (error) {
      throw within(undefined, error);
    }
  }

  #object(type: MessageType, values: readonly (Octets | undefined)[]): Octets {
    let json = '';
    for (const field of type.fields) {
      let value = values[field.index];
      if (value === undefined) {
        if (field.required) throw new MessageError(`the required field "${field.name}" is missing`);
        value = field.jsonName[0] === '[' ? undefined : absentJson(field);
        if (value === undefined) continue;
        this.#spend(value.length);
      }
      json += `${json === '' ? '{' : ','}${field.jsonKey}${value}`;
      this.#spend(field.jsonName.length + 8);
    }
    return json === '' ? '{}' : `${json}}`;
  }

  /** The JSON of each field that was sent. */
  #values(type: MessageType, ranges: Ranges, depth: number): (Octets | undefined)[] {
    if (depth > MAX_DEPTH) throw new MessageError(`messages are nested more than ${MAX_DEPTH} levels deep`);
    const input = this.#input;
    const { reader } = input;
    const { pos, len } = reader;
    const slots: Slot[] = new Array(type.fields.length);
    let chosen: Field[] | undefined;
    let field: Field | undefined;
    try {
      for (let part = 0; part < ranges.length; part += 2) {
        reader.pos = ranges[part];
        reader.len = ranges[part + 1];
        while (!input.atEnd) {
          field = undefined;
          const tag = input.readTag();
          if (tag >>> 3 === 0) throw new Error(`there is a field numbered 0 at offset ${reader.pos}`);
          field = type.byNumber.get(tag >>> 3);
          if (field === undefined || !this.#read(field, tag & 7, slots, depth)) input.skipValue(tag);
          else if (field.oneof !== undefined) {
            chosen ??= [];
            const earlier = chosen[field.oneof.index] ?? field;
            if (earlier !== field) slots[earlier.index] = undefined;
            chosen[field.oneof.index] = field;
          }
        }
      }
      for (field of type.fields) {
        const slot = slots[field.index];
        if (typeof slot === 'object') slots[field.index] = this.#finish(field, slot, depth);
      }
    } catch (error) {
      throw within(field && toText(field.jsonName), error);
    }
    reader.pos = pos;
    reader.len = len;
    return slots as (Octets | undefined)[];
  }

  /** False for a value of another wire type, which counts as an unknown field. */
  #read(field: Field, wireType: number, slots: Slot[], depth: number): boolean {
    const { index } = field;
    const expected = field.wireType;
    const isPacked = wireType === WireType.Bytes && field.repeated && isPackable(expected);
    if (wireType !== expected && !isPacked) return false;
    if (!field.repeated && !field.isMessage) slots[index] = this.#scalar(field);
    else if (field.isMap) {
      const [keyField, valueField] = field.target.fields;
      const [key = zeroJson(keyField), value] = this.#values(field.target, this.#range(field), depth + 1);
      const absent = (): Octets =>
        valueField.isMessage ? this.message(valueField.target, [], depth) : zeroJson(valueField);
      slots[index] ??= new Map();
      (slots[index] as Map<Octets, Octets>).set(key[0] === '"' ? key : `"${key}"`, value ?? absent());
    } else {
      slots[index] ??= [];
      const items = slots[index] as (Octets | number)[];
      if (isPacked) this.#unpack(field, items);
      else if (!field.repeated) items.push(...this.#range(field));
      else
        items.push(field.isMessage ? this.message(field.target, this.#range(field), depth + 1) : this.#scalar(field));
    }
    return true;
  }

  #finish(field: Field, slot: Exclude<Slot, Octets | undefined>, depth: number): Octets {
    if (slot instanceof Map) return `{${Array.from(slot, ([key, value]) => `${key}:${value}`).join()}}`;
    return field.repeated ? `[${slot.join()}]` : this.message(field.target, slot as Ranges, depth + 1);
  }

  #unpack(field: Field, items: unknown[]): void {
    const { reader } = this.#input;
    const outerEnd = reader.len;
    reader.len = this.#input.readEnd();
    while (!this.#input.atEnd) items.push(this.#scalar(field));
    reader.len = outerEnd;
  }

  #scalar(field: Field): Octets {
    if (field.type !== 'enum') return field.scalar.read(this.#input, field);
    const json = enumJson(field.target, this.#input.reader.int32());
    this.#spend(json.length);
    return json;
  }

  /** Steps over the message ahead. */
  #range(field: Field): Ranges {
    const input = this.#input;
    const { reader } = input;
    if (field.type === 'message') {
      const end = input.readEnd();
      const range = [reader.pos, end];
      reader.pos = end;
      return range;
    }
    for (const start = reader.pos; ; ) {
      const end = reader.pos;
      const tag = input.readTag();
      if (tag === field.number * 8 + WireType.GroupEnd) return [start, end];
      input.skipValue(tag);
    }
  }

  #spend(bytes: number): void {
    this.#allowance.left -= bytes;
    if (this.#allowance.left < 0) throw new MessageError('the message is too large as JSON');
  }

  /** One whose type is not in the schema keeps its bytes, in `value`. */
  #any(any: MessageType, [url = '""', base64 = '""']: readonly (Octets | undefined)[], depth: number): Octets {
    if (url === '""' && base64 === '""') return '{}';
    const type = any.schema.typeAt(parseTree(url) as Octets);
    if (type === undefined) return `{"@type":${url},"value":${base64}}`;
    const bytes = Buffer.from(base64.slice(1, -1), 'base64').toString('latin1');
    this.#spend(bytes.length);
    const json = new Decoder(new Input(bytes), this.#allowance).message(type, [0, bytes.length], depth + 1);
    return `{"@type":${url}${type.hasOwnJson ? `,"value":${json}}` : json === '{}' ? '}' : `,${json.slice(1)}`}`;
  }
}

function absentJson(field: Field): Octets | undefined {
  if (field.repeated) return field.isMap ? '{}' : '[]';
  if (field.defaultText !== undefined) return declaredJson(field.type, field.defaultText);
  return field.tracksPresence ? undefined : zeroJson(field);
}

function zeroJson(field: Field): Octets {
  return field.type === 'enum' ? enumJson(field.target, 0) : field.scalar.zeroJson;
}

function enumJson(type: MessageType, number: number): Octets {
  const name = type.byNumber.get(number)?.name;
  return type.name === NULL_VALUE ? 'null' : name === undefined ? `${number}` : quoteJson(name);
}
