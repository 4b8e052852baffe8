import { isPlain } from '../../text/json/tokens.js';
import type { Octets } from '../../text/octets.js';
import { type Arguments, asNumber, formatNumber, isTruthy, LuaTable, type LuaValue, typeName } from '../vm/index.js';
import { ExactNumber, forEachMember, formatDouble, isArray, MAX_DEPTH, NULL } from './values.js';

const DEFAULT_MAX_DEPTH = 128;
const INDENT = '    ';

/** Writes Lua values as JSON, by a script's table of options. */
export class Encoder {
  readonly #pretty: boolean;
  readonly #sortKeys: boolean;
  readonly #emptyIsArray: boolean;
  readonly #maxDepth: number;

  constructor(options: LuaTable | undefined, maxDepth = asNumber(options?.get('max_depth')) ?? DEFAULT_MAX_DEPTH) {
    this.#pretty = isTruthy(options?.get('pretty'));
    this.#sortKeys = isTruthy(options?.get('sort_keys'));
    this.#emptyIsArray = isTruthy(options?.get('empty_table_as_array'));
    this.#maxDepth = Math.min(maxDepth, MAX_DEPTH);
  }

  encode(value: LuaValue, depth = 0): Octets {
    if (typeof value === 'string') return quote(value);
    if (typeof value === 'number') return formatJsonNumber(value);
    if (typeof value === 'boolean') return value ? 'true' : 'false';
    if (value instanceof LuaTable) {
      if (depth >= this.#maxDepth) throw tooDeep(this.#maxDepth);
      return isArray(value, this.#emptyIsArray) ? this.#array(value, depth + 1) : this.#object(value, depth + 1);
    }
    if (value === undefined || value === NULL) return 'null';
    if (value instanceof ExactNumber) return value.data;
    throw notJson(value);
  }

  #array(table: LuaTable, depth: number): Octets {
    if (table.length === 0) return '[]';
    const lineBreak = this.#lineBreak(depth);
    const separator = ',' + lineBreak;
    let json = '[' + lineBreak + this.encode(table.get(1), depth);
    for (let position = 2; position <= table.length; position++) {
      json += separator + this.encode(table.get(position), depth);
    }
    return json + this.#lineBreak(depth - 1) + ']';
  }

  #object(table: LuaTable, depth: number): Octets {
    const lineBreak = this.#lineBreak(depth);
    const separator = ',' + lineBreak;
    const colon = this.#pretty ? ': ' : ':';
    let json = '';
    (this.#sortKeys ? forEachSortedMember : forEachMember)(table, (value, name) => {
      json += (json === '' ? lineBreak : separator) + quote(name) + colon + this.encode(value, depth);
    });
    return json === '' ? '{}' : '{' + json + this.#lineBreak(depth - 1) + '}';
  }

  #lineBreak(depth: number): Octets {
    return this.#pretty ? '\n' + INDENT.repeat(depth) : '';
  }
}

/** An argument that is JSON text, or a table to encode. */
export function jsonAt(args: Arguments, position: number): Octets {
  const value = args.get(position);
  return value instanceof LuaTable ? new Encoder(undefined).encode(value) : args.string(position);
}

export function tooDeep(maxDepth: number): Error {
  return new Error(`the value is nested more than ${maxDepth} levels deep, or a table contains itself`);
}

export function notJson(value: LuaValue): Error {
  return new Error(`JSON cannot hold ${typeof value === 'number' ? formatNumber(value) : `a ${typeName(value)}`}`);
}

function forEachSortedMember(table: LuaTable, visit: (value: LuaValue, name: Octets) => void): void {
  const names: Octets[] = [];
  forEachMember(table, (_, name) => names.push(name));
  for (const name of names.sort()) visit(table.get(name), name);
}

function quote(octets: Octets): Octets {
  if (isPlain(octets)) return '"' + octets + '"';
  // Bytes above 0x7e pass through unchanged. RapidJSON's only difference is upper-case hex.
  const json = JSON.stringify(octets);
  if (!json.includes('\\u00')) return json;
  return json.replace(/\\\\|\\u(\w{4})/g, (whole, hex?: string) => (hex ? `\\u${hex.toUpperCase()}` : whole));
}

function formatJsonNumber(value: number): Octets {
  if (Number.isSafeInteger(value)) return `${value}`;
  if (!Number.isFinite(value)) throw notJson(value);
  return Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63 ? `${BigInt(value)}` : formatDouble(value);
}
