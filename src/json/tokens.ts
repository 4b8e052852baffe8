// The tokens of RFC 8259. Each `skip` function takes the offset where its token starts and returns the offset after
// it, or INVALID. None reads past the end of the text, which V8 would answer by deoptimising it.
import type { Octets } from '../http/octets.js';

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
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const LOWER_E = 0x65;
const LOWER_F = 0x66;
const LOWER_T = 0x74;
const LOWER_CASE_BIT = 0x20;

const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** The byte at an offset, or INVALID at the end. */
export function codeAt(text: Octets, at: number): number {
  return at < text.length ? text.charCodeAt(at) : INVALID;
}

export function skipSpace(text: Octets, start: number): number {
  let at = start;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > SPACE || (code !== SPACE && code !== 0x0a && code !== 0x0d && code !== 0x09)) break;
  }
  return at;
}

/** Skips the bytes of a string that stand for themselves, and stops at the first that does not. */
export function skipPlain(text: Octets, start: number): number {
  let at = start;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE || code === BACKSLASH || code < SPACE) break;
  }
  return at;
}

/** Skips the rest of a string, from anywhere inside it but the middle of an escape. */
function skipStringRest(text: Octets, start: number): number {
  let at = skipPlain(text, start);
  while (codeAt(text, at) !== QUOTE) {
    ESCAPE.lastIndex = at;
    if (!ESCAPE.test(text)) return INVALID;
    at = skipPlain(text, ESCAPE.lastIndex);
  }
  return at + 1;
}

/** Skips a string, a number, `true`, `false` or `null`. */
export function skipScalar(text: Octets, at: number): number {
  const code = codeAt(text, at);
  if (code === QUOTE) return skipStringRest(text, at + 1);
  if (code <= NINE) return skipNumber(text, at);
  const word = code === LOWER_T ? 'true' : code === LOWER_F ? 'false' : 'null';
  return holdsAt(text, at, word) ? at + word.length : INVALID;
}

/** `startsWith`, but quicker for short words. */
export function holdsAt(text: Octets, at: number, word: Octets): boolean {
  if (at + word.length > text.length) return false;
  for (let index = 0; index < word.length; index++) {
    if (text.charCodeAt(at + index) !== word.charCodeAt(index)) return false;
  }
  return true;
}

function skipNumber(text: Octets, start: number): number {
  let at = codeAt(text, start) === MINUS ? start + 1 : start;
  at = codeAt(text, at) === ZERO ? at + 1 : skipDigits(text, at);
  if (at !== INVALID && codeAt(text, at) === POINT) at = skipDigits(text, at + 1);
  if (at === INVALID || (codeAt(text, at) | LOWER_CASE_BIT) !== LOWER_E) return at;
  const sign = codeAt(text, at + 1);
  return skipDigits(text, sign === PLUS || sign === MINUS ? at + 2 : at + 1);
}

function skipDigits(text: Octets, start: number): number {
  let at = start;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < ZERO || code > NINE) break;
  }
  return at === start ? INVALID : at;
}
