// All that h2mock takes from fengari: its parser, which compiles Lua 5.3, made to read LuaJIT's Lua.
// That leans on its internals, which is why package.json pins its exact version.
import { createRequire } from 'node:module';
import type { Octets } from '../../../text/octets.js';
import { modulo, power } from '../arithmetic.js';
import { parseNumber } from '../numbers.js';
import { shortChunkName } from '../prototype.js';
import { LuaError } from '../values.js';
import { adaptLexer, type FengariString } from './tokens.js';

export type FengariInstruction = Readonly<Record<'opcode' | 'A' | 'B' | 'C' | 'Bx' | 'Ax' | 'sBx', number>>;

export interface FengariPrototype {
  readonly k: readonly { value: FengariString | number | boolean | null }[];
  readonly p: readonly FengariPrototype[];
  readonly code: readonly FengariInstruction[];
  readonly upvalues: readonly { name: FengariString; instack: boolean; idx: number }[];
  readonly locvars: readonly { varname: FengariString; startpc: number; endpc: number }[];
  readonly lineinfo: readonly number[];
  readonly linedefined: number;
  readonly lastlinedefined: number;
  readonly numparams: number;
  readonly is_vararg: boolean;
  readonly maxstacksize: number;
}

interface State {
  readonly stack: readonly { value: FengariString & { p: FengariPrototype } }[];
  top: number;
}

interface FengariNumber {
  readonly value: number;
  setfltvalue(value: number): void;
}

const require = createRequire(import.meta.url);
const lua: {
  lua_newstate(): State;
  lua_load(state: State, read: () => Uint8Array | null, data: null, name: string, mode: string): number;
} = require('fengari/src/lua.js');
const objects: { luaO_str2num: unknown; luaO_arith: unknown } = require('fengari/src/lobject.js');

export const OPERATION_NAMES: readonly string[] = require('fengari/src/lopcodes.js').OpCodes;

const MAX_SHORT_BYTES = 256;
const LUA_OPMOD = 3;
const LUA_OPPOW = 4;

const original = { luaO_str2num: objects.luaO_str2num, luaO_arith: objects.luaO_arith };
const state = lua.lua_newstate();

export function octetsOf({ realstring }: FengariString): Octets {
  if (realstring.length > MAX_SHORT_BYTES) return Buffer.from(realstring).toString('latin1');
  return String.fromCharCode.apply(undefined, realstring as unknown as number[]);
}

/** Throws a LuaError if the source is malformed. A byte order mark and a `#!` line are skipped. */
export function parse(text: Octets, chunkName: Octets): FengariPrototype {
  const source = text.replace(/^(?:\xef\xbb\xbf)?(?:#[^\n]*)?/, '');
  const pieces = [Buffer.from(source, 'latin1')];
  const { top } = state;
  // Only for this call, since the host program may use fengari too.
  const restoreLexer = adaptLexer(source);
  Object.assign(objects, { luaO_str2num: readNumeral, luaO_arith: fold });
  try {
    const status = lua.lua_load(state, () => pieces.pop() ?? null, null, '=', 't');
    const result = state.stack[state.top - 1].value;
    if (status === 0) return result.p;
    const message = octetsOf(result).replace(/near <eof>$/, "near '<eof>'");
    throw new LuaError(shortChunkName(chunkName) + (message.startsWith(':') ? '' : ': ') + message);
  } finally {
    restoreLexer();
    Object.assign(objects, original);
    state.top = top;
  }
}

/** Every numeral is a double, so folded constants cannot wrap at 32 bits. */
function readNumeral(bytes: Uint8Array, result: FengariNumber): number {
  const value = parseNumber(octetsOf({ realstring: bytes }));
  if (value === undefined) return 0;
  result.setfltvalue(value);
  return bytes.length + 1;
}

/** Folds constants as they would be worked out at run time. */
function fold(state: null, operator: number, left: FengariNumber, right: FengariNumber, result: FengariNumber): void {
  if (operator === LUA_OPMOD) result.setfltvalue(modulo(left.value, right.value));
  else if (operator === LUA_OPPOW) result.setfltvalue(power(left.value, right.value));
  else (original.luaO_arith as typeof fold)(state, operator, left, right, result);
}
