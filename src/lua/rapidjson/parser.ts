// Reads JSON straight into Lua values. Scripts may match on a failure, so its words and offset are RapidJSON's.

import { stringText } from '../../text/json/text.js';
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  INVALID,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipPlain,
  skipScalar,
  skipSpace,
  toBytes,
} from '../../text/json/tokens.js';
import type { Octets } from '../../text/octets.js';
import { LuaTable, type LuaValue } from '../vm/index.js';
import { ExactNumber, formatDouble, MAX_DEPTH, type Marks, marked, NULL, noteRounding } from './values.js';

/** RapidJSON reads C strings, so any NUL ends the text, as the one that `toBytes` adds does. */
const END = 0;
const ZERO = 0x30;
const LOWER_F = 0x66;
const LOWER_N = 0x6e;
const LOWER_T = 0x74;
/** An integer of this many digits is always exact as a double. */
const SAFE_DIGITS = 15;

/** One escape, where the first half of a surrogate pair needs its second (RFC 8259 §7). */
const ESCAPE =
  /\\(?:["\\/bfnrt]|u(?![dD][89abAB])[\da-fA-F]{4}|u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2})/y;
const BAD_HEX = /^(?:\\u[\da-fA-F]{4})?\\u(?![\da-fA-F]{4})/;
const NUMBER_START = /-?(?:(?:0|[1-9]\d*)(?:\.(?!\d)|(?:\.\d+)?(?:[eE][+-]?)?))?/y;

/** Not an `Error`, because bad input is an everyday result and a stack trace costs more than the parse. */
export class ParseFailure {
  readonly reason: Octets;
  readonly offset: number;

  constructor(reason: Octets, offset: number) {
    this.reason = reason;
    this.offset = offset;
  }
}

/** For a document, numbers keep their exact form, and the first of two members with one name counts, not the last. */
export function parseJson(text: Octets, marks: Marks, forDocument: boolean): LuaValue | ParseFailure {
  try {
    return new Parser(text, marks, forDocument).root();
  } catch (error) {
    if (error instanceof ParseFailure) return error;
    throw error;
  }
}

class Parser {
  readonly #text: Octets;
  readonly #bytes: Uint8Array;
  readonly #marks: Marks;
  readonly #forDocument: boolean;
  #at = 0;

  constructor(text: Octets, marks: Marks, forDocument: boolean) {
    this.#text = text;
    this.#bytes = toBytes(text);
    this.#marks = marks;
    this.#forDocument = forDocument;
  }

  root(): LuaValue {
    if (this.#peek() === END) this.#fail('The document is empty.');
    const value = this.#value(1);
    if (this.#peek() !== END) this.#fail('The document root must not be followed by other values.');
    return value;
  }

  #value(depth: number): LuaValue {
    switch (this.#peek()) {
      case QUOTE:
        return this.#string();
      case OPEN_OBJECT:
        return this.#object(depth);
      case OPEN_ARRAY:
        return this.#array(depth);
      case LOWER_T:
        return this.#word('true', true);
      case LOWER_F:
        return this.#word('false', false);
      case LOWER_N:
        return this.#word('null', NULL);
      default:
        return this.#number();
    }
  }

  #object(depth: number): LuaTable {
    this.#open(depth);
    const object = marked(this.#marks.object);
    if (this.#take(CLOSE_OBJECT)) return object;
    do {
      if (this.#peek() !== QUOTE) this.#fail('Missing a name for object member.');
      const name = this.#string();
      if (!this.#take(COLON)) this.#fail('Missing a colon after a name of object member.');
      const value = this.#value(depth + 1);
      if (!this.#forDocument || object.get(name) === undefined) object.set(name, value);
    } while (this.#take(COMMA));
    if (!this.#take(CLOSE_OBJECT)) this.#fail("Missing a comma or '}' after an object member.");
    return object;
  }

  #array(depth: number): LuaTable {
    this.#open(depth);
    const items: LuaValue[] = [];
    if (!this.#take(CLOSE_ARRAY)) {
      do items.push(this.#value(depth + 1));
      while (this.#take(COMMA));
      if (!this.#take(CLOSE_ARRAY)) this.#fail("Missing a comma or ']' after an array element.");
    }
    return marked(this.#marks.array, new LuaTable(items));
  }

  #string(): Octets {
    const text = this.#text;
    const bytes = this.#bytes;
    const start = this.#at;
    let at = skipPlain(bytes, start + 1);
    const plain = bytes[at] === QUOTE;
    while (bytes[at] !== QUOTE) {
      ESCAPE.lastIndex = at;
      if (!ESCAPE.test(text)) this.#fail(stringProblem(text, at), at);
      at = skipPlain(bytes, ESCAPE.lastIndex);
    }
    this.#at = at + 1;
    return plain ? text.slice(start + 1, at) : stringText(text, start, at + 1);
  }

  #word(word: Octets, value: LuaValue): LuaValue {
    for (let index = 0; index < word.length; index++, this.#at++) {
      if (this.#bytes[this.#at] !== word.charCodeAt(index)) this.#fail('Invalid value.');
    }
    return value;
  }

  #number(): LuaValue {
    const text = this.#text;
    const start = this.#at;
    const end = skipScalar(this.#bytes, start);
    if (end === INVALID) throw numberFailure(text, start);
    this.#at = end;
    const count = smallCount(this.#bytes, start, end);
    if (count !== INVALID) return count;

    const literal = text.slice(start, end);
    const value = literal === '-0' ? 0 : Number(literal);
    if (!Number.isFinite(value)) this.#fail('Number too big to be stored in double.', start);
    if (!this.#forDocument) return noteRounding(literal, value, this.#marks);
    return Number.isInteger(value) ? exactNumber(literal, value) : value;
  }

  #open(depth: number): void {
    if (depth > MAX_DEPTH) this.#fail(`The document is nested more than ${MAX_DEPTH} levels deep.`);
    this.#at++;
  }

  /** Moves to the next token, and returns its first byte. */
  #peek(): number {
    this.#at = skipSpace(this.#bytes, this.#at);
    return this.#bytes[this.#at];
  }

  #take(code: number): boolean {
    if (this.#peek() !== code) return false;
    this.#at++;
    return true;
  }

  #fail(reason: Octets, offset = this.#at): never {
    throw new ParseFailure(reason, offset);
  }
}

/** The value of a short run of digits, which most numbers are, or INVALID. */
function smallCount(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > SAFE_DIGITS) return INVALID;
  let count = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return INVALID;
    count = count * 10 + digit;
  }
  return count;
}

function exactNumber(literal: Octets, value: number): LuaValue {
  const written = new ExactNumber(literal);
  if (!written.isInteger) return new ExactNumber(formatDouble(value));
  return Number.isSafeInteger(value) ? value : written;
}

function stringProblem(text: Octets, at: number): Octets {
  const code = at < text.length ? text.charCodeAt(at) : END;
  if (code === END) return 'Missing a closing quotation mark in string.';
  if (code !== BACKSLASH || text[at + 1] !== 'u') return 'Invalid escape character in string.';
  if (BAD_HEX.test(text.slice(at, at + 12))) return 'Incorrect hex digit after \\u escape in string.';
  return 'The surrogate pair in string is invalid.';
}

function numberFailure(text: Octets, start: number): ParseFailure {
  NUMBER_START.lastIndex = start;
  const read = NUMBER_START.exec(text)?.[0] ?? '';
  const offset = start + read.length;
  if (read === '' || read === '-') return new ParseFailure('Invalid value.', offset);
  return new ParseFailure(read.endsWith('.') ? 'Miss fraction part in number.' : 'Miss exponent in number.', offset);
}
