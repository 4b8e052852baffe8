// The tokens of RFC 8259. Each `skip` function takes the offset where its token starts and returns the offset after
// it, or INVALID. What they scan is valid, or ends with a NUL: no token takes one, so no loop needs a bound.
import type { Octets } from '../octets.js';

export const INVALID = -1;

export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const BACKSLASH = 0x5c;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const LOWER_F = 0x66;
export const LOWER_N = 0x6e;
export const LOWER_T = 0x74;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const LOWER_E = 0x65;
const LOWER_U = 0x75;
const LOWER_CASE_BIT = 0x20;

const IS_SPACE = byteTable(/[ \t\r\n]/);
const IS_PLAIN = byteTable(/[^"\\\0-\x1f]/);
const IS_DIGIT = byteTable(/\d/);
const IS_HEX = byteTable(/[\da-fA-F]/);
const IS_ESCAPE = byteTable(/["\\/bfnrt]/);

const TRUE = Buffer.from('true');
const FALSE = Buffer.from('false');
const NULL = Buffer.from('null');

/** Below this, a loop copies faster than a call into Node does. */
const SHORT_TEXT_BYTES = 64;
const scratch = Buffer.allocUnsafeSlow(64 * 1024);

/** A copy that lasts until the next call. Bytes scan so much faster than a string that copying pays. */
export function toBytes(text: Octets): Uint8Array {
  const bytes = text.length < scratch.length ? scratch : Buffer.allocUnsafe(text.length + 1);
  if (text.length >= SHORT_TEXT_BYTES) bytes.write(text, 'latin1');
  else for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  bytes[text.length] = 0;
  return bytes;
}

export function skipSpace(bytes: Uint8Array, start: number): number {
  if (bytes[start] > SPACE) return start;
  let at = start;
  while (IS_SPACE[bytes[at]] === 1) at++;
  return at;
}

/** Skips the colon after a member's name, and the space on both sides of it. */
export function skipColon(bytes: Uint8Array, start: number): number {
  const at = skipSpace(bytes, start);
  return bytes[at] === COLON ? skipSpace(bytes, at + 1) : INVALID;
}

/** Skips the bytes of a string that stand for themselves, and stops at the first that does not. */
export function skipPlain(bytes: Uint8Array, start: number): number {
  let at = start;
  while (IS_PLAIN[bytes[at]] === 1) at++;
  return at;
}

/** Whether a text can stand between quotes as it is. */
export function isPlain(text: Octets): boolean {
  for (let at = 0; at < text.length; at++) if (IS_PLAIN[text.charCodeAt(at)] === 0) return false;
  return true;
}

/** Skips the rest of a string, from anywhere inside it but the middle of an escape. */
export function skipStringRest(bytes: Uint8Array, start: number): number {
  let at = skipPlain(bytes, start);
  while (bytes[at] !== QUOTE) {
    at = skipEscape(bytes, at);
    if (at === INVALID) return INVALID;
    at = skipPlain(bytes, at);
  }
  return at + 1;
}

/** Skips a string, a number, `true`, `false` or `null`. */
export function skipScalar(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  if (first === QUOTE) return skipStringRest(bytes, at + 1);
  if (first <= NINE) return skipNumber(bytes, at);
  const word = first === LOWER_T ? TRUE : first === LOWER_F ? FALSE : NULL;
  return holdsAt(bytes, at, word) ? at + word.length : INVALID;
}

function holdsAt(bytes: Uint8Array, at: number, word: Uint8Array): boolean {
  for (let index = 0; index < word.length; index++) if (bytes[at + index] !== word[index]) return false;
  return true;
}

function skipEscape(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== BACKSLASH) return INVALID;
  if (bytes[at + 1] !== LOWER_U) return IS_ESCAPE[bytes[at + 1]] === 1 ? at + 2 : INVALID;
  for (let digit = at + 2; digit < at + 6; digit++) if (IS_HEX[bytes[digit]] === 0) return INVALID;
  return at + 6;
}

function skipNumber(bytes: Uint8Array, start: number): number {
  let at = bytes[start] === MINUS ? start + 1 : start;
  at = bytes[at] === ZERO ? at + 1 : skipDigits(bytes, at);
  if (at !== INVALID && bytes[at] === POINT) at = skipDigits(bytes, at + 1);
  if (at === INVALID || (bytes[at] | LOWER_CASE_BIT) !== LOWER_E) return at;
  const sign = bytes[at + 1];
  return skipDigits(bytes, sign === PLUS || sign === MINUS ? at + 2 : at + 1);
}

function skipDigits(bytes: Uint8Array, start: number): number {
  let at = start;
  while (IS_DIGIT[bytes[at]] === 1) at++;
  return at === start ? INVALID : at;
}

function byteTable(members: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(members.test(String.fromCharCode(byte))));
}
