// A document as the JavaScript values that ajv checks. Objects have no prototype, so any member name is safe.
import { type Octets, toText } from '../../text/octets.js';
import { LuaTable, type LuaValue } from '../vm/index.js';
import { ExactNumber, forEachMember, isArray } from './values.js';

export type Plain = undefined | null | boolean | number | string | Plain[] | PlainObject;
export type PlainObject = { [name: string]: Plain };

export function toPlain(value: LuaValue): Plain {
  if (typeof value === 'string') return decodeText(value);
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (value instanceof ExactNumber) return value.value;
  if (!(value instanceof LuaTable)) return null;
  if (isArray(value)) return value.toList().map(toPlain);
  const object: PlainObject = Object.create(null);
  forEachMember(value, (member, name) => {
    object[decodeText(name)] = toPlain(member);
  });
  return object;
}

export function isObject(value: Plain): value is PlainObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function decodeText(octets: Octets): string {
  return /[\x80-\xff]/.test(octets) ? toText(octets) : octets;
}
