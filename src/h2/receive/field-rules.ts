// What HTTP makes of one field on its own (RFC 9113 §8.2), as a set of bits.
import { skipPrintable } from '../bytes.js';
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
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const HOST_AND_PORT = /^[\w!$%&'()*+,.:;=@[\]~-]+$/;

const VALUE_BYTES = byteTable(/[\t\x20-\x7e\x80-\xff]/);
const PATH_BYTES = byteTable(/[\x21-\x7e\x80-\xff]/);
const SPACE = 0x20;
const DIGITS = byteTable(/\d/);
const MAX_LENGTH_DIGITS = 15;

/** The other fields with a meaning to the protocol, and the values they may have. */
const KNOWN_FIELDS = new Map<string, { readonly traits: number; readonly values?: RegExp }>([
  [':method', { traits: METHOD, values: TOKEN }],
  [':scheme', { traits: SCHEME, values: /^[a-zA-Z][a-zA-Z0-9+.-]*$/ }],
  [':authority', { traits: AUTHORITY, values: HOST_AND_PORT }],
  [':protocol', { traits: PROTOCOL, values: TOKEN }],
  // RFC 9113 §8.6: there is no 101.
  [':status', { traits: STATUS, values: /^(?!101)[1-9]\d\d$/ }],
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
  if (field.traits < 0) field.traits = examine(field);
  return field.traits;
}

/** RFC 9113 §8.2.1. The values that differ from request to request are examined without making their strings. */
function examine(field: Field): number {
  const { name, valueLength } = field;
  if (name === ':path')
    return valueLength > 0 && (isPrintable(field, SPACE + 1) || consistsOf(field, PATH_BYTES)) ? PATH : FORBIDDEN;
  if (name === 'content-length') {
    const valid = valueLength > 0 && valueLength <= MAX_LENGTH_DIGITS && consistsOf(field, DIGITS);
    return valid ? REGULAR | CONTENT_LENGTH : FORBIDDEN;
  }
  const known = KNOWN_FIELDS.get(name);
  if (known !== undefined) return known.values?.test(field.value) ? known.traits : FORBIDDEN;
  if (!NAME.test(name)) return /^:|[A-Z]/.test(name) ? FORBIDDEN : INVALID;
  if (valueLength === 0) return REGULAR;
  const padded = isBlank(field.byteAt(0)) || isBlank(field.byteAt(valueLength - 1));
  return padded || !(isPrintable(field, SPACE) || consistsOf(field, VALUE_BYTES)) ? INVALID : REGULAR;
}

/** A quick test that most values pass. */
function isPrintable({ known, bytes, start, end }: Field, least: number): boolean {
  return known === undefined && skipPrintable(bytes, start, end, least) === end;
}

function consistsOf({ known, bytes, start, end }: Field, allowed: Uint8Array): boolean {
  let all = 1;
  if (known === undefined) for (let at = start; at < end; at++) all &= allowed[bytes[at]];
  else for (let at = 0; at < known.length; at++) all &= allowed[known.charCodeAt(at)];
  return all === 1;
}

function byteTable(members: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(members.test(String.fromCharCode(byte))));
}

function isBlank(char: number): boolean {
  return char === SPACE || char === 0x09;
}
