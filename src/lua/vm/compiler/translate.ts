// Translates a prototype to a JavaScript function. `return g(x) + 1` becomes, in outline:
//
//   function (f, room, r0) {                        // f is the frame; r0, r1 and so on are the registers
//     f.callee = this;
//     S1: {
//       r1 = u[0].value; r2 = r0;
//       f.point = 5; v = r1.run(f.inner, room, r2);
//       if (v === UNWOUND) break S1;                // to save the one register that is still needed
//       r1 = v + 1; return r1;
//     }
//     f.registers[0] = r0; return UNWOUND;
//   }
//
// A function that has been saved gets a second translation, the same but for a way in at each point.

import { power } from '../arithmetic.js';
import { cached } from '../cache.js';
import { call, isTailCallable, tailCall } from '../calls.js';
import { Closure, type Resume, type Routine, type Run } from '../closure.js';
import { before, START, UNWOUND, within } from '../frame.js';
import { assign, index } from '../indexing.js';
import { mustUnwind } from '../interrupts.js';
import { arithmetic, concatenate, equal, length, less, loopBounds } from '../operators.js';
import type { Prototype } from '../prototype.js';
import { LuaTable } from '../table.js';
import { Cell, isList, listOf, NO_VALUES } from '../values.js';
import { entry, type Piece } from './control-flow.js';
import { TRANSLATORS } from './instructions.js';
import { type Translation, Writer } from './writer.js';

/** All that translated code can name. */
const HELPERS = {
  ...{ Cell, Closure, LuaTable, NO_VALUES, isList, listOf, mustUnwind },
  ...{ call, tailCall, isTailCallable, index, assign },
  ...{ arithmetic, concatenate, equal, length, less, loopBounds, power, floor: Math.floor },
};
const HELPER_NAMES = Object.keys(HELPERS).join();
const HELPER_VALUES = Object.values(HELPERS);
/** What a translated function takes of JavaScript's stack, besides two words for each register. */
const FRAME_WORDS = 24;
const MAX_SHARED_SOURCE_LENGTH = 16 * 1024;

export function translate(prototype: Prototype, routines: readonly Routine[], resumes: false): Run;
export function translate(prototype: Prototype, routines: readonly Routine[], resumes: true): Resume;
export function translate(prototype: Prototype, routines: readonly Routine[], resumes: boolean): Run | Resume {
  const w = new Writer(prototype, routines);
  const source = new Body(w, resumes).function();
  const values = w.isBrief ? '' : w.values.map((_, at) => `const k${at}=k[${at}];`).join('');
  const text = `'use strict';${values}return (${source})`;
  return (w.isSetUp ? sharedFactory(text) : factory(text))(w.values, ...HELPER_VALUES);
}

function factory(text: string): (...values: unknown[]) => Run | Resume {
  return new Function(`k,${HELPER_NAMES}`, text) as ReturnType<typeof factory>;
}

/** Functions from one factory are quicker to make, but V8 cannot fit its code to each. */
const sharedFactory = cached(factory, MAX_SHARED_SOURCE_LENGTH);

class Body {
  readonly #w: Writer;
  readonly #resumes: boolean;
  /** The numbers of registers that its various points must save. */
  readonly #savedCounts = new Set<number>();

  constructor(w: Writer, resumes: boolean) {
    this.#w = w;
    this.#resumes = resumes;
  }

  function(): string {
    const { code, upvalues, parameterCount, registerCount, isVararg } = this.#w.prototype;
    const registers = Array.from({ length: registerCount }, (_, register) => `r${register}`);
    const parameters = this.#resumes
      ? ['v']
      : [...registers.slice(0, parameterCount), ...(isVararg ? ['...rest'] : [])];
    const variables = this.#resumes
      ? ['go=f.point', 'rest=f.varargs', ...registers.map((name, register) => `${name}=f.registers[${register}]`)]
      : [`go=${START}`, 'v', ...registers.slice(parameterCount)];
    if (upvalues.length > 0) variables.push('u=this.upvalues');
    if (code.some(({ operation }) => operation === 'CALL' || operation === 'TFORCALL'))
      variables.push('g=f.inner??f.grow()');
    return `function(f,room,${parameters}){var e,i,${variables};
f.callee=this;f.room=room-=${FRAME_WORDS + 2 * registerCount};
${this.#withSaving(this.#w.flow.assemble(this.#prologue(), this.#pieces()))}
${isVararg ? 'f.varargs=rest;' : ''}f.saved=true;return ${UNWOUND}}`;
  }

  /** Breaking out of `S3` saves the registers 2, 1 and 0. */
  #withSaving(body: string): string {
    const counts = [...this.#savedCounts].sort((first, second) => second - first);
    return counts.reduce((inner, count, at) => {
      let saving = '';
      for (let register = count - 1; register >= (counts[at + 1] ?? 0); register--) {
        saving += `f.registers[${register}]=r${register};`;
      }
      return `S${count}:{${inner}}${saving}`;
    }, body);
  }

  #save(count: number): string {
    this.#savedCounts.add(count);
    return `break S${count};`;
  }

  #prologue(): Piece {
    const { variables, prototype } = this.#w;
    const check = `if(mustUnwind(f,${before(0)}))${this.#save(prototype.parameterCount)}`;
    return { start: START, text: variables.newCells(START, 0) + check, entries: [] };
  }

  /**
   * Works backwards, to know how many registers are in use at each instruction. Temporaries come and go as on a
   * stack. To save a dead one would be harmless, but for making V8 box the numbers that pass through it.
   */
  #pieces(): Piece[] {
    const w = this.#w;
    const { code } = w.prototype;
    const pieces: Piece[] = [];
    for (let pc = code.length - 1, inUse = 0; pc >= 0; pc--) {
      w.begin(pc);
      const { operation, a } = code[pc];
      const translation = TRANSLATORS[operation](w, code[pc]);
      const localCount = w.variables.localCounts[pc];
      const isCall = operation === 'CALL' || operation === 'TAILCALL';
      const written = isCall || operation === 'VARARG' ? a : w.lowestWritten;
      inUse = Math.max(written >= localCount && written !== Infinity ? written : inUse, localCount, w.readCount);
      pieces.push(this.#piece(pc, translation, inUse, isCall ? a : inUse));
    }
    return pieces.reverse();
  }

  #piece(pc: number, translation: Translation, savedBefore: number, savedWithin: number): Piece {
    const { flow, variables } = this.#w;
    const entries: number[] = [];
    const isChecked = flow.isLoopHead(pc);
    let text = isChecked ? `if(mustUnwind(f,${before(pc)}))${this.#save(savedBefore)}` : '';
    const enter = (point: number): void => {
      entries.push(point);
      text += entry(point);
    };
    if (flow.sideDoors.has(pc) || (this.#resumes && (isChecked || pc === 0))) enter(before(pc));
    if (typeof translation === 'string') text += translation;
    else {
      text += `${translation.prepare ?? ''}v=${translation.attempt};if(v===${UNWOUND})${this.#save(savedWithin)}`;
      if (this.#resumes) enter(within(pc));
      text += translation.finish;
    }
    return { start: pc, text: text + variables.newCells(pc, pc + 1), entries };
  }
}
