// All that h2mock takes from fengari: its parser, which compiles Lua 5.3, made to read LuaJIT's Lua.
// That leans on its internals, which is why package.json pins its exact version.
import { createRequire } from 'node:module';
import type { Octets } from '../../../text/octets.js';
import { modulo, power } from '../arithmetic.js';
import { parseNumber } from '../numbers.js';
import { shortChunkName } from '../prototype.js';
import { LuaError } from '../values.js';

export interface FengariString {
  realstring: Uint8Array;
}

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

interface Lexer {
  /** The byte after the current token. */
  current: number;
  readonly t: { token: number; seminfo: { ts: FengariString } };
  readonly z: { off: number; zgetc(): number };
  /** The current token's text. */
  readonly buff: { buffer: Uint8Array; n: number };
  readonly envn: FengariString;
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
const lexing: {
  RESERVED: Record<string, number>;
  luaX_next(lexer: Lexer): void;
  luaX_newstring(lexer: Lexer, bytes: Uint8Array): FengariString;
  luaX_syntaxerror(lexer: Lexer, message: Uint8Array): never;
} = require('fengari/src/llex.js');
const objects: { luaO_str2num: unknown; luaO_arith: unknown } = require('fengari/src/lobject.js');

export const OPERATION_NAMES: readonly string[] = require('fengari/src/lopcodes.js').OpCodes;
/** The upvalue through which 5.3 reaches the globals, under a name that no script can write. */
export const ENVIRONMENT = '(globals)';

const { TK_AND, TK_WHILE, TK_IDIV, TK_SHL, TK_SHR, TK_GOTO, TK_NAME } = lexing.RESERVED;
const LATER_OPERATORS = new Set([TK_IDIV, TK_SHL, TK_SHR, ...Buffer.from('&|~')]);
const BEFORE_STATEMENT = new Set([
  ...Buffer.from('\0)]};'),
  ...'NAME STRING FLT DOTS NIL TRUE FALSE DBCOLON DO THEN ELSE REPEAT BREAK END'
    .split(' ')
    .map((name) => lexing.RESERVED[`TK_${name}`]),
]);
const ENVIRONMENT_BYTES = Buffer.from(ENVIRONMENT);
const REST_OF_NAME = /[\w\x80-\xff]*/y;
const SPACE_OR_COMMENT = /[\t-\r ]+|--\[(=*)\[[\s\S]*?\]\1\]|--[^\r\n]*/y;
const MAX_SHORT_BYTES = 256;
const LUA_OPMOD = 3;
const LUA_OPPOW = 4;

const { luaX_next: readToken } = lexing;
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
  lexing.luaX_next = (lexer) => readTokenAsLuaJit(lexer, source);
  Object.assign(objects, { luaO_str2num: readNumeral, luaO_arith: fold });
  try {
    const status = lua.lua_load(state, () => pieces.pop() ?? null, null, '=', 't');
    const result = state.stack[state.top - 1].value;
    if (status === 0) return result.p;
    const message = octetsOf(result).replace(/near <eof>$/, "near '<eof>'");
    throw new LuaError(shortChunkName(chunkName) + (message.startsWith(':') ? '' : ': ') + message);
  } finally {
    lexing.luaX_next = readToken;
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

function readTokenAsLuaJit(lexer: Lexer, source: Octets): void {
  lexer.envn.realstring = ENVIRONMENT_BYTES;
  const previous = lexer.t.token;
  readToken(lexer);
  const { token } = lexer.t;
  const isWord = token === TK_NAME || (token >= TK_AND && token <= TK_WHILE);
  if ((isWord && lexer.current >= 0x80) || (token >= 0x80 && token <= 0xff)) readWideName(lexer, source, isWord);
  else if (token === TK_GOTO && !isJump(previous, source, offsetOf(lexer, source))) lexer.t.token = TK_NAME;
  else if (LATER_OPERATORS.has(token)) lexing.luaX_syntaxerror(lexer, Buffer.from('Lua 5.1 has no such operator'));
}

function offsetOf({ current, z }: Lexer, source: Octets): number {
  return current < 0 ? source.length : z.off - 1;
}

/** Any byte beyond ASCII is a letter. */
function readWideName(lexer: Lexer, source: Octets, isWord: boolean): void {
  const offset = offsetOf(lexer, source);
  REST_OF_NAME.lastIndex = offset;
  REST_OF_NAME.test(source);
  const name = Buffer.from(source.slice(offset - (isWord ? lexer.buff.n : 1), REST_OF_NAME.lastIndex), 'latin1');
  for (let at = offset; at < REST_OF_NAME.lastIndex; at++) lexer.current = lexer.z.zgetc();
  Object.assign(lexer.buff, { buffer: name, n: name.length });
  lexer.t.token = TK_NAME;
  lexer.t.seminfo.ts = lexing.luaX_newstring(lexer, name);
}

/** `goto` is an ordinary name, unless it starts a statement and another name follows. */
function isJump(previous: number, source: Octets, offset: number): boolean {
  let next = offset;
  SPACE_OR_COMMENT.lastIndex = offset;
  while (SPACE_OR_COMMENT.test(source)) next = SPACE_OR_COMMENT.lastIndex;
  return BEFORE_STATEMENT.has(previous) && /[A-Za-z_\x80-\xff]/.test(source.charAt(next));
}
