// Finds an object's members by position, in JSON that is already known to be valid.
import type { Octets } from '../octets.js';
import type { PositionStep } from './pointer.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  INVALID,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipColon,
  skipSpace,
  skipStringRest,
  toBytes,
} from './tokens.js';

/** The JSON of one member's name or value, or undefined if `value` is no object or has no such member. */
export function memberAt(value: Octets, { position, part }: PositionStep): Octets | undefined {
  if (value.charCodeAt(0) !== OPEN_OBJECT) return undefined;
  const object = toBytes(value);
  let toSkip = position > 0 ? position - 1 : countMembers(object) + position;
  if (toSkip < 0) return undefined;
  let name = nameAfter(object, 0);
  for (; toSkip > 0 && name !== INVALID; toSkip--) name = nameAfter(object, memberEnd(object, name));
  if (name === INVALID) return undefined;
  const nameEnd = skipStringRest(object, name + 1);
  return part === 'name'
    ? value.slice(name, nameEnd)
    : value.slice(skipColon(object, nameEnd), memberEnd(object, name));
}

function countMembers(object: Uint8Array): number {
  let count = 0;
  for (let name = nameAfter(object, 0); name !== INVALID; name = nameAfter(object, memberEnd(object, name))) count++;
  return count;
}

/** Where the member after a brace or comma starts, or INVALID if the object ends there. */
function nameAfter(object: Uint8Array, punctuation: number): number {
  const at = skipSpace(object, punctuation + 1);
  return object[at] === QUOTE ? at : INVALID;
}

/** The offset of the comma or brace that ends a member. */
function memberEnd(object: Uint8Array, name: number): number {
  let depth = 0;
  for (let at = name; ; at++) {
    const code = object[at];
    if (code === QUOTE) at = skipStringRest(object, at + 1) - 1;
    else if (depth === 0 && (code === COMMA || code === CLOSE_OBJECT)) return at;
    else if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth++;
    else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) depth--;
  }
}
