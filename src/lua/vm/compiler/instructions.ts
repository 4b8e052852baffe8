// Each operation in JavaScript: a quick way for the usual operands, and a helper of translate.ts for the rest.
import type { Arithmetic, Instruction, Operation } from '../prototype.js';
import { call, callIterator, leave, spread, tailCall } from './calls.js';
import * as tables from './tables.js';
import type { Translation, Writer } from './writer.js';

type Translator = (w: Writer, instruction: Instruction) => Translation;

function arithmetic(name: Arithmetic, operate: (left: string, right: string) => string): Translator {
  return (w, { a, left, right }) => {
    const [first, second] = [w.read(left), w.read(right)];
    const otherwise = `arithmetic(${w.here},'${name}',${first},${second})`;
    return {
      attempt: `${w.areOfType('number', left, right)}?${operate(first, second)}:${otherwise}`,
      finish: w.write(a, 'v'),
    };
  };
}

function order(orEqual: boolean): Translator {
  return (w, { a, left, right }) => {
    const [first, second] = [w.read(left), w.read(right)];
    const otherwise = `less(${w.here},${orEqual},${first},${second})`;
    return {
      attempt: `${w.areOfType('number', left, right)}?${first}${orEqual ? '<=' : '<'}${second}:${otherwise}`,
      finish: `if(${a ? '' : '!'}v)${w.jump}`,
    };
  };
}

function equality(w: Writer, { a, left, right }: Instruction): Translation {
  const [first, second] = [w.read(left), w.read(right)];
  if (typeof left !== 'number' || typeof right !== 'number')
    return `if(${first}${a ? '===' : '!=='}${second})${w.jump}`;
  return {
    attempt: `${first}===${second}||${w.areOfType('object', left, right)}&&equal(${w.here},${first},${second})`,
    finish: `if(${a ? '' : '!'}v)${w.jump}`,
  };
}

function isAsTruthy(value: string, wanted: number): string {
  return wanted ? `${value}!==undefined&&${value}!==false` : `${value}===undefined||${value}===false`;
}

function upvalue(index: number): string {
  return `u[${index}]`;
}

function closure(w: Writer, { a, b }: Instruction): Translation {
  const { upvalues } = w.prototype.functions[b];
  const cells = upvalues.map(({ isLocal, index }) => (isLocal ? `r${index}` : upvalue(index)));
  const made = `new Closure(${w.value(w.routines[b])},[${cells}],this.environment)`;
  return cells.includes(`r${a}`) ? `${w.write(a, 'new Cell()')}r${a}.value=${made};` : w.write(a, made);
}

/** A numeric `for` keeps its counter, limit and step in three registers, and the script's variable in the next. */
function isWithinLimit(a: number): string {
  return `(r${a + 2}>=0?r${a}<=r${a + 1}:r${a}>=r${a + 1})`;
}

function prepareLoop(w: Writer, { a }: Instruction): Translation {
  return {
    attempt: `${w.areOfType('number', a, a + 1, a + 2)}||loopBounds(${w.here},[${w.readAll(a, 3)}])`,
    finish: `if(v!==true){r${a}=v[0];r${a + 1}=v[1];r${a + 2}=v[2]}if(!${isWithinLimit(a)})${w.jump}r${a + 3}=r${a};`,
  };
}

export const TRANSLATORS: Readonly<Record<Operation, Translator>> = {
  NOP: () => '',
  MOVE: (w, { a, left, target }) => w.write(a, w.read(left)) + (target === undefined ? '' : w.jump),
  LOADNIL: (w, { a, b }) => Array.from({ length: b + 1 }, (_, offset) => w.write(a + offset, 'undefined')).join(''),
  VARARG: (w, { a, b }) => `v=rest;${b === 0 ? '' : spread(w, a, b - 1)}`,
  GETUPVAL: (w, { a, b }) => w.write(a, `${upvalue(b)}.value`),
  SETUPVAL: (w, { a, b }) => `${upvalue(b)}.value=${w.read(a)};`,
  CLOSURE: closure,

  GETGLOBAL: (w, { a, right }) => tables.read(w, 'this.environment', right, a),
  GETTABUP: (w, { a, b, right }) => tables.read(w, `${upvalue(b)}.value`, right, a),
  GETTABLE: (w, { a, left, right }) => tables.read(w, w.read(left), right, a),
  SETGLOBAL: (w, instruction) => tables.write(w, 'this.environment', instruction),
  SETTABUP: (w, instruction) => tables.write(w, `${upvalue(instruction.a)}.value`, instruction),
  SETTABLE: tables.writeToRegister,
  SELF: tables.readMethod,
  NEWTABLE: tables.create,
  SETLIST: tables.setItems,

  ADD: arithmetic('ADD', (left, right) => `${left}+${right}`),
  SUB: arithmetic('SUB', (left, right) => `${left}-${right}`),
  MUL: arithmetic('MUL', (left, right) => `${left}*${right}`),
  DIV: arithmetic('DIV', (left, right) => `${left}/${right}`),
  MOD: arithmetic('MOD', (left, right) => `${left}-floor(${left}/${right})*${right}`),
  POW: arithmetic('POW', (left, right) => `power(${left},${right})`),
  UNM: arithmetic('UNM', (operand) => `-${operand}`),
  NOT: (w, { a, b }) => w.write(a, isAsTruthy(w.read(b), 0)),
  LEN: (w, { a, b }) => ({
    attempt: `${w.read(b)}?.list?.length??length(${w.here},${w.read(b)})`,
    finish: w.write(a, 'v'),
  }),
  CONCAT: (w, { a, b, c }) => ({
    attempt: `concatenate(${w.here},[${w.readAll(b, c - b + 1)}])`,
    finish: w.write(a, 'v'),
  }),

  JMP: (w) => w.jump,
  EQ: equality,
  LT: order(false),
  LE: order(true),
  TEST: (w, { a, c }) => `if(${isAsTruthy(w.read(a), c)})${w.jump}`,
  TESTSET: (w, { a, b, c }) => `if(${isAsTruthy(w.read(b), c)}){${w.write(a, w.read(b))}${w.jump}}`,
  FORPREP: prepareLoop,
  FORLOOP: (w, { a }) => `r${a}+=r${a + 2};if${isWithinLimit(a)}{r${a + 3}=r${a};${w.jump}}`,
  TFORCALL: callIterator,

  CALL: call,
  TAILCALL: tailCall,
  RETURN: leave,
};
