// What HTTP makes of one field on its own (RFC 9113 §8.2), as a set of bits.
import type { Field } from '../hpack/table.js';

export const METHOD = 1 << 0;
export const SCHEME = 1 << 1;
export const AUTHORITY = 1 << 2;
export const PATH = 1 << 3;
export const PROTOCOL = 1 << 4;
export const STATUS = 1 << 5;
export const PSEUDO = METHOD | SCHEME | AUTHORITY | PATH | PROTOCOL | STATUS;
export const CONTENT_LENGTH = 1 << 6;
export const HOST = 1 << 7;
export const REGULAR = 1 << 8;
/** It makes any message malformed. */
export const FORBIDDEN = 1 << 9;
/** A regular field with characters that it may not have. The application can choose to drop it. */
export const INVALID = 1 << 10;

const NAME = /^[a-z0-9!#$%&'*+.^_`|~-]+$/;
const INVALID_IN_VALUE = /[^\t\x20-\x7e\x80-\xff]/;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const HOST_AND_PORT = /^[\w!$%&'()*+,.:;=@[\]~-]+$/;

/** Fields with a meaning to the protocol, and the values they may have. */
const KNOWN_FIELDS = new Map<string, { readonly traits: number; readonly values?: RegExp }>([
  [':method', { traits: METHOD, values: TOKEN }],
  [':scheme', { traits: SCHEME, values: /^[a-zA-Z][a-zA-Z0-9+.-]*$/ }],
  [':authority', { traits: AUTHORITY, values: HOST_AND_PORT }],
  [':path', { traits: PATH, values: /^[\x21-\x7e\x80-\xff]+$/ }],
  [':protocol', { traits: PROTOCOL, values: TOKEN }],
  // RFC 9113 §8.6: there is no 101.
  [':status', { traits: STATUS, values: /^(?!101)[1-9]\d\d$/ }],
  ['content-length', { traits: REGULAR | CONTENT_LENGTH, values: /^\d{1,15}$/ }],
  ['host', { traits: REGULAR | HOST, values: HOST_AND_PORT }],
  // RFC 9113 §8.2.2
  ['te', { traits: REGULAR, values: /^trailers$/i }],
  ['connection', { traits: FORBIDDEN }],
  ['keep-alive', { traits: FORBIDDEN }],
  ['proxy-connection', { traits: FORBIDDEN }],
  ['transfer-encoding', { traits: FORBIDDEN }],
  ['upgrade', { traits: FORBIDDEN }],
]);

export function traitsOf(field: Field): number {
  if (field.traits < 0) field.traits = examine(field.name, field.value);
  return field.traits;
}

// RFC 9113 §8.2.1
function examine(name: string, value: string): number {
  const known = KNOWN_FIELDS.get(name);
  if (known !== undefined) return known.values?.test(value) ? known.traits : FORBIDDEN;
  if (!NAME.test(name)) return /^:|[A-Z]/.test(name) ? FORBIDDEN : INVALID;
  if (value === '') return REGULAR;
  const padded = isBlank(value.charCodeAt(0)) || isBlank(value.charCodeAt(value.length - 1));
  return padded || INVALID_IN_VALUE.test(value) ? INVALID : REGULAR;
}

function isBlank(char: number): boolean {
  return char === 0x20 || char === 0x09;
}
