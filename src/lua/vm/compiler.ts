// Compiles Lua 5.1 with fengari's 5.3 compiler, into prototypes that belong to no VM in particular.
import { interned, type Octets } from '../../text/octets.js';
import { fengariLoader } from './fengari.js';
import { parseNumber } from './numbers.js';
import { Slot } from './slot.js';
import type { LuaTable } from './table.js';
import { Closure, LuaError, type LuaValue } from './values.js';

export interface Instruction {
  readonly opcode: number;
  readonly A: number;
  readonly B: number;
  readonly C: number;
  readonly Bx: number;
  readonly Ax: number;
  readonly sBx: number;
}

interface FengariString {
  getstr(): Uint8Array;
}

interface UpvalueOrigin {
  readonly instack: boolean;
  readonly idx: number;
}

interface FengariPrototype {
  readonly k: readonly { value: FengariString | number | boolean | null }[];
  readonly p: readonly FengariPrototype[];
  readonly code: readonly Instruction[];
  readonly upvalues: readonly (UpvalueOrigin & { name: FengariString })[];
  readonly locvars: readonly { varname: FengariString; startpc: number; endpc: number }[];
  readonly lineinfo: readonly number[];
  readonly linedefined: number;
  readonly lastlinedefined: number;
  readonly numparams: number;
  readonly is_vararg: boolean;
  readonly maxstacksize: number;
}

interface FengariState {
  readonly stack: readonly { value: FengariString & { p: FengariPrototype } }[];
  readonly top: number;
}

interface Lexer {
  readonly t: { token: number };
  readonly z: { buffer: Uint8Array; off: number };
}

/** What a script calls a value, such as the `local` named `x`. */
export interface VariableName {
  readonly kind: string;
  readonly name: Octets;
}

const BEYOND_LAST_REGISTER = 257;

const load = fengariLoader({ reveal: { './ldebug.js': 'getobjname' } });
allowAnyLetterInNames();
const lua = load<{
  lua_newstate(): FengariState;
  lua_load(state: FengariState, read: () => Uint8Array | null, data: null, name: string, mode: string): number;
}>('./lua.js');
readNumeralsAsDoubles();
readTokensAsLuaJit();

export const Opcode = load<{ OpCodesI: Readonly<Record<`OP_${string}`, number>> }>('./lopcodes.js').OpCodesI;

function octetsOf(bytes: Uint8Array): Octets {
  return Buffer.from(bytes).toString('latin1');
}

function allowAnyLetterInNames(): void {
  const classes = load<Record<string, (byte: number) => boolean>>('./ljstype.js');
  for (const name of ['lislalpha', 'lislalnum']) {
    const isAscii = classes[name];
    classes[name] = (byte) => byte >= 0x80 || isAscii(byte);
  }
}

/** With no integer literals, constant folding cannot wrap either. */
function readNumeralsAsDoubles(): void {
  const objects = load<{ luaO_str2num(bytes: Uint8Array, result: { setfltvalue(value: number): void }): number }>(
    './lobject.js',
  );
  objects.luaO_str2num = (bytes, result) => {
    const value = parseNumber(octetsOf(bytes));
    if (value === undefined) return 0;
    result.setfltvalue(value);
    return bytes.length + 1;
  };
}

/** Refuses the operators of 5.3, and lets `goto` be a name where no label follows it. */
function readTokensAsLuaJit(): void {
  const lexing = load<{
    RESERVED: Record<string, number>;
    luaX_next(lexer: Lexer): void;
    luaX_syntaxerror(lexer: Lexer, message: Uint8Array): never;
  }>('./llex.js');
  const { TK_IDIV, TK_SHL, TK_SHR, TK_GOTO, TK_NAME } = lexing.RESERVED;
  const laterOperators = new Set([TK_IDIV, TK_SHL, TK_SHR, ...Buffer.from('&|~')]);
  const advance = lexing.luaX_next;
  lexing.luaX_next = (lexer) => {
    advance(lexer);
    const { t: current, z: input } = lexer;
    if (laterOperators.has(current.token)) lexing.luaX_syntaxerror(lexer, Buffer.from('Lua 5.1 has no such operator'));
    if (current.token !== TK_GOTO) return;
    const following = octetsOf(input.buffer.subarray(input.off - 1, input.off + 80));
    if (!/^[ \t]+(?!(?:and|or|then|do|end|in)\b)[A-Za-z_\x80-\xff]/.test(following)) current.token = TK_NAME;
  };
}

/** A compiled function. The short field names are those that fengari's interpreter reads. */
export class Prototype {
  readonly k: readonly Slot[];
  readonly p: readonly Prototype[];
  readonly code: readonly Instruction[];
  readonly upvalues: readonly UpvalueOrigin[];
  readonly numparams: number;
  readonly maxstacksize: number;
  readonly isVararg: boolean;
  /** The upvalue that holds the globals. Every function has one, for `setfenv` and `getfenv`. */
  readonly environmentIndex: number;
  readonly chunkName: Octets;
  readonly debug: FengariPrototype;

  constructor(compiled: FengariPrototype, chunkName: Octets, outerEnvironmentIndex: number) {
    const upvalues = compiled.upvalues.map(({ instack, idx }) => ({ instack: Boolean(instack), idx }));
    const named = compiled.upvalues.findIndex(({ name }) => octetsOf(name.getstr()) === '_ENV');
    this.environmentIndex = named >= 0 ? named : upvalues.push({ instack: false, idx: outerEnvironmentIndex }) - 1;
    this.upvalues = upvalues;
    this.k = compiled.k.map(({ value }) => new Slot(constantValue(value)));
    this.p = compiled.p.map((inner) => new Prototype(inner, chunkName, this.environmentIndex));
    this.code = compiled.code.map(adaptInstruction);
    this.numparams = compiled.numparams;
    this.maxstacksize = compiled.maxstacksize;
    this.isVararg = Boolean(compiled.is_vararg);
    this.chunkName = chunkName;
    this.debug = compiled;
  }

  /** 5.3 reuses a closure whose upvalues are the same. In 5.1 each is new, and can have its own environment. */
  get cache(): null {
    return null;
  }

  set cache(_closure: Closure | null) {}

  /** What the script calls the value that a register holds at an instruction. */
  registerName(register: number, pc: number): VariableName | undefined {
    const found = load<{
      getobjname(p: FengariPrototype, pc: number, register: number): { funcname: Uint8Array; name: Uint8Array } | null;
    }>('./ldebug.js').getobjname(this.debug, pc, register);
    if (!found) return undefined;
    const kind = octetsOf(found.funcname);
    const name = octetsOf(found.name);
    return kind === 'constant' || name === '?' ? undefined : { kind, name };
  }

  /** The script's own upvalues, in order, with their places in a closure. */
  namedUpvalues(): { name: Octets; index: number }[] {
    return this.debug.upvalues
      .map(({ name }, index) => ({ name: octetsOf(name.getstr()), index }))
      .filter(({ index }) => index !== this.environmentIndex);
  }

  /** The local variables in scope at an instruction, by register. */
  localNames(pc: number): Octets[] {
    return this.debug.locvars
      .filter(({ startpc, endpc }) => startpc <= pc && pc < endpc)
      .map(({ varname }) => octetsOf(varname.getstr()));
  }
}

function constantValue(value: FengariString | number | boolean | null): LuaValue {
  if (value === null) return undefined;
  if (typeof value !== 'object') return value;
  return interned(octetsOf(value.getstr()));
}

/**
 * Makes two kinds of instruction call out of the interpreter:
 * - fengari concatenates in typed arrays. `~x`, which 5.1 lacks, always asks for a metamethod, so it stands in for `..`.
 * - A backward jump must count towards the budget, so it is made to close upvalues, even if there are none.
 */
function adaptInstruction({ opcode, A, B, C, Bx, Ax, sBx }: Instruction): Instruction {
  const adapted = { opcode, A, B, C, Bx, Ax, sBx };
  if (opcode === Opcode.OP_CONCAT) adapted.opcode = Opcode.OP_BNOT;
  if (opcode === Opcode.OP_JMP && sBx < 0 && A === 0) adapted.A = BEYOND_LAST_REGISTER;
  return adapted;
}

/** How messages name a chunk: `@file` and `=label` lose their mark, and source text is quoted. */
export function shortChunkName(chunkName: Octets): Octets {
  if (chunkName.startsWith('@') || chunkName.startsWith('=')) return chunkName.slice(1);
  const firstLine = /^[^\0-\x1f]{0,49}/.exec(chunkName)?.[0] ?? '';
  const whole = firstLine === chunkName && chunkName.length < 49;
  return `[string "${whole ? chunkName : `${firstLine.slice(0, 45)}...`}"]`;
}

/** Throws a LuaError if the source is malformed. A byte order mark and a `#!` line are skipped. */
export function compile(source: Octets, chunkName: Octets): Prototype {
  const state = lua.lua_newstate();
  const pieces = [Buffer.from(source.replace(/^(?:\xef\xbb\xbf)?(?:#[^\n]*)?/, ''), 'latin1')];
  const status = lua.lua_load(state, () => pieces.pop() ?? null, null, '=', 't');
  const result = state.stack[state.top - 1].value;
  if (status === 0) return new Prototype(result.p, chunkName, 0);
  const message = octetsOf(result.getstr()).replace(/near <eof>$/, "near '<eof>'");
  throw new LuaError(shortChunkName(chunkName) + (message.startsWith(':') ? '' : ': ') + message);
}

/** Makes a function of a compiled chunk. */
export function instantiate(chunk: Prototype, environment: LuaTable): Closure {
  const closure = new Closure();
  closure.p = chunk;
  closure.upvals.push(new Slot(environment));
  return closure;
}
