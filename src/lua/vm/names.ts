// Works out from the code what a script calls a value, for error messages and tracebacks.
import type { Octets } from '../../text/octets.js';
import { type Instruction, localsAt, type Operand, type Prototype } from './prototype.js';

/** Such as the `local` named `x`. */
export interface VariableName {
  readonly kind: string;
  readonly name: Octets;
}

const WRITES_NO_REGISTER = /^(?:SET.*|JMP|EQ|LT|LE|TEST|RETURN|NOP)$/;

/** The function or metamethod that an instruction calls. */
export function calleeName(prototype: Prototype, pc: number): VariableName | undefined {
  const { operation, a } = prototype.code[pc];
  if (operation.endsWith('CALL')) return registerName(prototype, pc, a);
  const event = operation.replace(/^GET.*/, 'INDEX').replace(/^SET.*/, 'NEWINDEX');
  return { kind: 'metamethod', name: `__${event.toLowerCase()}` };
}

/** What an instruction indexes, or one of its operands, from 0. */
export function operandName(prototype: Prototype, pc: number, position: number): VariableName | undefined {
  const { operation, a, b, left, right } = prototype.code[pc];
  if (operation === 'GETTABUP') return upvalueName(prototype, b);
  if (operation === 'SETTABUP') return upvalueName(prototype, a);
  if (operation === 'SETTABLE') return registerName(prototype, pc, a);
  if (operation === 'CONCAT') return registerName(prototype, pc, b + position);
  return registerName(prototype, pc, position === 0 ? left : right);
}

function upvalueName({ upvalues }: Prototype, index: number): VariableName {
  return { kind: 'upvalue', name: upvalues[index].name };
}

function registerName(prototype: Prototype, pc: number, register: Operand): VariableName | undefined {
  if (typeof register !== 'number') return undefined;
  const local = localsAt(prototype, pc)[register];
  if (local) return { kind: 'local', name: local.name };
  const origin = originOf(prototype, pc, register);
  if (origin === undefined) return undefined;
  const { operation, b, left, right } = prototype.code[origin];
  if (operation === 'MOVE') return registerName(prototype, origin, left);
  if (operation === 'GETUPVAL') return upvalueName(prototype, b);
  if (operation !== 'SELF' && !operation.startsWith('GET')) return undefined;
  const name = constantOf(prototype, origin, right);
  if (typeof name !== 'string') return undefined;
  return { kind: operation === 'SELF' ? 'method' : operation === 'GETGLOBAL' ? 'global' : 'field', name };
}

/** A function with many constants loads the later ones into a register. */
function constantOf(prototype: Prototype, pc: number, operand: Operand): unknown {
  if (typeof operand !== 'number') return operand.constant;
  const origin = localsAt(prototype, pc)[operand] ? undefined : originOf(prototype, pc, operand);
  const loaded = origin === undefined ? undefined : prototype.code[origin];
  return loaded?.operation === 'MOVE' && typeof loaded.left !== 'number' ? loaded.left.constant : undefined;
}

/** The instruction that gave a temporary its value. */
function originOf({ code }: Prototype, pc: number, register: number): number | undefined {
  for (let at = pc - 1; at >= 0; at--) {
    if (writes(code[at], register)) return at;
  }
  return undefined;
}

function writes({ operation, a, b }: Instruction, register: number): boolean {
  if (operation === 'CALL' || operation === 'VARARG') return register >= a;
  if (operation === 'LOADNIL') return register >= a && register <= a + b;
  return register === a && !WRITES_NO_REGISTER.test(operation);
}
