// A function as the compiler leaves it. It belongs to no VM in particular.
import type { Octets } from '../../text/octets.js';

export type Constant = undefined | boolean | number | Octets;

/** A register, or a constant. */
export type Operand = number | { readonly constant: Constant };

export type Arithmetic = 'ADD' | 'SUB' | 'MUL' | 'DIV' | 'MOD' | 'POW' | 'UNM';

export type Operation =
  | Arithmetic
  | `${'GET' | 'SET'}${'GLOBAL' | 'UPVAL' | 'TABUP' | 'TABLE'}`
  | ('MOVE' | 'LOADNIL' | 'NEWTABLE' | 'SETLIST' | 'NOT' | 'LEN' | 'CONCAT' | 'CLOSURE' | 'VARARG')
  | ('SELF' | 'CALL' | 'TAILCALL' | 'RETURN')
  | ('JMP' | 'EQ' | 'LT' | 'LE' | 'TEST' | 'TESTSET' | 'FORPREP' | 'FORLOOP' | 'TFORCALL' | 'NOP');

/** As in Lua 5.3's lopcodes.h, but for what compiler/bytecode.ts says. */
export interface Instruction {
  readonly operation: Operation;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  /** `b` and `c`, for the operations that may find a constant there. */
  readonly left: Operand;
  readonly right: Operand;
  /** Where it may jump to. */
  readonly target: number | undefined;
  readonly line: number;
}

export interface Local {
  readonly name: Octets;
  readonly register: number;
  /** Its scope: the first instruction, and the one after the last. */
  readonly start: number;
  readonly end: number;
}

export interface Upvalue {
  readonly name: Octets;
  /** Whether `index` is a register of the function around this one, or one of its upvalues. */
  readonly isLocal: boolean;
  readonly index: number;
}

export interface Prototype {
  readonly code: readonly Instruction[];
  readonly functions: readonly Prototype[];
  readonly locals: readonly Local[];
  readonly upvalues: readonly Upvalue[];
  readonly parameterCount: number;
  readonly registerCount: number;
  readonly isVararg: boolean;
  readonly chunkName: Octets;
  /** Both are 0 for a chunk. */
  readonly firstLine: number;
  readonly lastLine: number;
}

/** The local variables in scope at an instruction, by register. */
export function localsAt({ locals }: Prototype, pc: number): Local[] {
  return locals.filter(({ start, end }) => start <= pc && pc < end);
}

/** How messages name a chunk: `@file` and `=label` lose their mark, and source text is quoted. */
export function shortChunkName(chunkName: Octets): Octets {
  if (chunkName.startsWith('@') || chunkName.startsWith('=')) return chunkName.slice(1);
  const firstLine = /^[^\0-\x1f]{0,49}/.exec(chunkName)?.[0] ?? '';
  const whole = firstLine === chunkName && chunkName.length < 49;
  return `[string "${whole ? chunkName : `${firstLine.slice(0, 45)}...`}"]`;
}
