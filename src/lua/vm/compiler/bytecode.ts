// Turns fengari's prototypes into ours. The instructions keep their places, and differ from 5.3's in that:
// - globals have operations of their own, and no upvalue;
// - a constant is loaded by a MOVE;
// - a test holds the target of the jump after it;
// - a generic `for` calls its iterator at the top of the loop, so that the loop has one way in.
import type { Octets } from '../../../text/octets.js';
import type { Constant, Instruction, Local, Operand, Operation, Prototype } from '../prototype.js';
import { type FengariPrototype, OPERATION_NAMES, octetsOf } from './fengari.js';
import { ENVIRONMENT } from './tokens.js';

const FIRST_CONSTANT = 256;
const TESTS = new Set(['EQ', 'LT', 'LE', 'TEST', 'TESTSET']);

export function convert(
  compiled: FengariPrototype,
  chunkName: Octets,
  outerIndex = (index: number) => index,
): Prototype {
  const all = compiled.upvalues.map(({ name, instack, idx }) => ({
    name: octetsOf(name),
    isLocal: instack,
    index: instack ? idx : outerIndex(idx),
  }));
  const environment = all.findIndex(({ name }) => name === ENVIRONMENT);
  const ownIndex = (index: number): number => (environment >= 0 && index > environment ? index - 1 : index);
  return {
    code: convertCode(compiled, environment, ownIndex),
    functions: compiled.p.map((inner) => convert(inner, chunkName, ownIndex)),
    locals: convertLocals(compiled),
    upvalues: all.filter((_, index) => index !== environment),
    parameterCount: compiled.numparams,
    registerCount: compiled.maxstacksize,
    isVararg: compiled.is_vararg,
    chunkName,
    firstLine: compiled.linedefined,
    lastLine: compiled.lastlinedefined,
  };
}

function convertLocals({ locvars }: FengariPrototype): Local[] {
  const ends: number[] = [];
  return locvars.map(({ varname, startpc: start, endpc: end }) => {
    while (ends.length > 0 && ends[ends.length - 1] <= start) ends.pop();
    return { name: octetsOf(varname), register: ends.push(end) - 1, start, end };
  });
}

function convertCode(
  compiled: FengariPrototype,
  environment: number,
  ownIndex: (index: number) => number,
): Instruction[] {
  const { code, lineinfo } = compiled;
  const constants = compiled.k.map(({ value }): { constant: Constant } => ({
    constant: typeof value === 'object' ? (value === null ? undefined : octetsOf(value)) : value,
  }));
  const operand = (field: number): Operand => (field < FIRST_CONSTANT ? field : constants[field - FIRST_CONSTANT]);
  const nameAt = (pc: number): string => (pc < 0 ? '' : OPERATION_NAMES[code[pc].opcode]);
  const jumpFrom = (pc: number): number => pc + 1 + code[pc].sBx;
  const isTest = (pc: number): boolean => TESTS.has(nameAt(pc));

  function differences(pc: number): Partial<Instruction> | undefined {
    const { A, B, C, Bx } = code[pc];
    if (isTest(pc)) return { target: jumpFrom(pc + 1) };
    switch (nameAt(pc)) {
      case 'LOADK':
        return { operation: 'MOVE', left: constants[Bx] };
      case 'LOADKX':
        return { operation: 'MOVE', left: constants[code[pc + 1].Ax] };
      case 'LOADBOOL':
        return { operation: 'MOVE', left: { constant: B !== 0 }, target: C === 0 ? undefined : pc + 2 };
      case 'GETTABUP':
        return B === environment ? { operation: 'GETGLOBAL' } : { b: ownIndex(B) };
      case 'SETTABUP':
        return A === environment ? { operation: 'SETGLOBAL' } : { a: ownIndex(A) };
      case 'GETUPVAL':
      case 'SETUPVAL':
        return { b: ownIndex(B) };
      case 'UNM':
        return { right: B };
      case 'SETLIST':
        return { c: C === 0 ? code[pc + 1].Ax : C };
      case 'CLOSURE':
        return { b: Bx };
      case 'FORPREP':
        return { target: jumpFrom(pc) + 1 };
      case 'FORLOOP':
        return { target: jumpFrom(pc) };
      case 'TFORCALL':
        return { operation: 'JMP', target: jumpFrom(pc + 1) - 1 };
      case 'TFORLOOP':
      case 'EXTRAARG':
        return { operation: 'NOP' };
      case 'JMP':
        return jump(pc, jumpFrom(pc));
      default:
        return undefined;
    }
  }

  function jump(pc: number, target: number): Partial<Instruction> {
    if (nameAt(target) === 'TFORCALL' && jumpFrom(target + 1) === pc + 1) {
      return {
        operation: 'TFORCALL',
        a: code[target].A,
        c: code[target].C,
        target: target + 2,
        line: lineinfo[target],
      };
    }
    return isTest(pc - 1) || target === pc + 1 ? { operation: 'NOP' } : { target };
  }

  return code.map(({ A: a, B: b, C: c }, pc) => {
    const operation = nameAt(pc) as Operation;
    const plain = { operation, a, b, c, left: operand(b), right: operand(c), target: undefined, line: lineinfo[pc] };
    return Object.assign(plain, differences(pc));
  });
}
