// JSON as a tree, for the few jobs that need all of it. Unlike `JSON.parse`, it keeps an integer's digits and the
// members' order, and its strings stay octets.
import type { Octets } from '../octets.js';
import { stringText } from './text.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  INVALID,
  isPlain,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipColon,
  skipPlain,
  skipScalar,
  skipSpace,
  skipStringRest,
  toBytes,
} from './tokens.js';

/** An integer is a bigint only where a double would not be exact. */
export type JsonTree = null | boolean | number | bigint | Octets | JsonTree[] | JsonObject;
export type JsonObject = Map<Octets, JsonTree>;

const MAX_DEPTH = 512;
/** Making a bigint takes more than linear time. */
const BIG_INTEGER = /^-?\d{16,400}$/;

/** Undefined if the text is not JSON, or is nested too deeply. Of two members with one name, the last stays. */
export function parseTree(json: Octets): JsonTree | undefined {
  const parser = new Parser(json);
  const tree = parser.value(0);
  return parser.at === json.length ? tree : undefined;
}

/** Compact JSON. */
export function treeJson(tree: JsonTree): Octets {
  if (typeof tree === 'string') return quoteJson(tree);
  if (Array.isArray(tree)) return `[${tree.map(treeJson).join()}]`;
  if (!(tree instanceof Map)) return typeof tree === 'bigint' ? String(tree) : JSON.stringify(tree);
  return `{${Array.from(tree, ([name, value]) => `${quoteJson(name)}:${treeJson(value)}`).join()}}`;
}

/** UTF-8 as a JSON string. */
export function quoteJson(text: Octets): Octets {
  return isPlain(text) ? `"${text}"` : JSON.stringify(text);
}

class Parser {
  readonly #json: Octets;
  readonly #bytes: Uint8Array;
  /** After the last value read, and the space that follows it. */
  at = 0;

  constructor(json: Octets) {
    this.#json = json;
    this.#bytes = toBytes(json);
  }

  value(depth: number): JsonTree | undefined {
    const start = skipSpace(this.#bytes, this.at);
    const first = this.#bytes[start];
    if (first !== OPEN_OBJECT && first !== OPEN_ARRAY) return this.#scalar(start);
    if (depth === MAX_DEPTH) return undefined;
    this.#advance(start + 1);
    return first === OPEN_OBJECT ? this.#object(depth + 1) : this.#array(depth + 1);
  }

  #scalar(start: number): JsonTree | undefined {
    const bytes = this.#bytes;
    if (bytes[start] === QUOTE) return this.#string(start);
    const end = skipScalar(bytes, start);
    if (end === INVALID) return undefined;
    this.#advance(end);
    return shortInteger(bytes, start, end) ?? otherScalar(this.#json.slice(start, end));
  }

  #string(start: number): Octets | undefined {
    const plainEnd = skipPlain(this.#bytes, start + 1);
    const end = skipStringRest(this.#bytes, plainEnd);
    if (end === INVALID) return undefined;
    this.#advance(end);
    return end === plainEnd + 1 ? this.#json.slice(start + 1, plainEnd) : stringText(this.#json, start, end);
  }

  #array(depth: number): JsonTree | undefined {
    const items: JsonTree[] = [];
    if (this.#takes(CLOSE_ARRAY)) return items;
    do {
      const item = this.value(depth);
      if (item === undefined) return undefined;
      items.push(item);
    } while (this.#takes(COMMA));
    return this.#takes(CLOSE_ARRAY) ? items : undefined;
  }

  #object(depth: number): JsonTree | undefined {
    const members: JsonObject = new Map();
    if (this.#takes(CLOSE_OBJECT)) return members;
    do {
      const name = this.#scalar(this.at);
      if (typeof name !== 'string') return undefined;
      this.at = skipColon(this.#bytes, this.at);
      const value = this.at === INVALID ? undefined : this.value(depth);
      if (value === undefined) return undefined;
      members.set(name, value);
    } while (this.#takes(COMMA));
    return this.#takes(CLOSE_OBJECT) ? members : undefined;
  }

  #takes(punctuation: number): boolean {
    if (this.#bytes[this.at] !== punctuation) return false;
    this.#advance(this.at + 1);
    return true;
  }

  #advance(to: number): void {
    this.at = skipSpace(this.#bytes, to);
  }
}

/** Most numbers are a few digits, which need no string. */
function shortInteger(bytes: Uint8Array, start: number, end: number): number | undefined {
  if (end - start > 15) return undefined;
  let integer = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit < 0 || digit > 9) return undefined;
    integer = integer * 10 + digit;
  }
  return integer;
}

function otherScalar(token: Octets): JsonTree {
  if (token >= 'a') return token === 'null' ? null : token === 'true';
  const number = Number(token);
  return !Number.isSafeInteger(number) && BIG_INTEGER.test(token) ? BigInt(token) : number;
}
