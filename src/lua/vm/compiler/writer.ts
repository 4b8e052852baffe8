// What an instruction's translation is written with.
//
// No text of a script's ever becomes JavaScript. Its strings, and all else that is not a number, are handed to the
// translated function as values, which it knows as k0, k1 and so on.
import { interned } from '../../../text/octets.js';
import type { Routine } from '../closure.js';
import { within } from '../frame.js';
import type { Constant, Operand, Prototype } from '../prototype.js';
import { Field } from '../table.js';
import { ControlFlow } from './control-flow.js';
import { Layouts } from './layouts.js';
import { Variables } from './variables.js';

/** V8 does not optimise a function of this many instructions. */
const TOO_LONG = 2000;

export class Writer {
  readonly prototype: Prototype;
  readonly routines: readonly Routine[];
  readonly variables: Variables;
  readonly flow: ControlFlow;
  readonly layouts: Layouts;
  /** A chunk without loops mostly defines things, once. Its numbers are values too, so that many chunks read alike. */
  readonly isSetUp: boolean;
  /** Such a chunk is mostly data if it is long, and is best written briefly, with no quick ways. */
  readonly isBrief: boolean;
  readonly values: unknown[] = [];
  readonly #names = new Map<unknown, string>();
  /** The instruction being translated. */
  pc = 0;
  /** One above the highest register that it has read, and the lowest that it has written. */
  readCount = 0;
  lowestWritten = Infinity;

  constructor(prototype: Prototype, routines: readonly Routine[]) {
    this.prototype = prototype;
    this.routines = routines;
    this.variables = new Variables(prototype);
    this.flow = new ControlFlow(prototype.code);
    this.isSetUp = prototype.firstLine === 0 && !this.flow.hasLoops;
    this.isBrief = this.isSetUp && prototype.code.length > TOO_LONG;
    this.layouts = new Layouts(prototype.code);
  }

  begin(pc: number): void {
    this.pc = pc;
    this.readCount = 0;
    this.lowestWritten = Infinity;
  }

  /** The first arguments of a helper that may fail or wait. */
  get here(): string {
    return `f,${within(this.pc)}`;
  }

  get jump(): string {
    return `{${this.variables.newCells(this.pc, this.prototype.code[this.pc].target as number)}${this.flow.jump(this.pc)}}`;
  }

  read(operand: Operand): string {
    if (typeof operand !== 'number') return this.#constant(operand.constant);
    this.readCount = Math.max(this.readCount, operand + 1);
    return this.#register(operand);
  }

  /** So many registers, from this one on. */
  readAll(first: number, count: number): string[] {
    return Array.from({ length: count }, (_, offset) => this.read(first + offset));
  }

  /** The registers from this one up to those of the instruction before, which left any number of values in `v`. */
  readUpToOpen(first: number): string[] {
    return this.readAll(first, this.prototype.code[this.pc - 1].a - first);
  }

  write(register: number, expression: string): string {
    this.lowestWritten = Math.min(this.lowestWritten, register);
    return `${this.#register(register)}=${expression};`;
  }

  /** A condition that these operands all have the type. */
  areOfType(type: 'number' | 'string' | 'object', ...operands: Operand[]): string {
    const tests = [...new Set(operands)].map((operand) =>
      typeof operand === 'number' ? `typeof ${this.read(operand)}==='${type}'` : `${typeof operand.constant === type}`,
    );
    return tests.filter((test) => test !== 'true').join('&&') || 'true';
  }

  /** A new `Field`, if the key is a constant string. */
  field(key: Operand): string | undefined {
    return typeof key !== 'number' && typeof key.constant === 'string'
      ? this.value(new Field(interned(key.constant)))
      : undefined;
  }

  value(value: unknown): string {
    let name = this.#names.get(value);
    if (name === undefined) {
      const at = this.values.push(typeof value === 'string' && !this.isBrief ? interned(value) : value) - 1;
      name = this.isBrief ? `k[${at}]` : `k${at}`;
      this.#names.set(value, name);
    }
    return name;
  }

  #constant(constant: Constant): string {
    if (typeof constant === 'number' && !this.isSetUp) return `(${constant})`;
    return typeof constant === 'string' || typeof constant === 'number' ? this.value(constant) : `${constant}`;
  }

  #register(register: number): string {
    return this.variables.holdsCell(this.pc, register) ? `r${register}.value` : `r${register}`;
  }
}

/** An instruction in JavaScript. `attempt` is an expression that may give UNWOUND, and `finish` finds its value in `v`. */
export type Translation = string | { readonly prepare?: string; readonly attempt: string; readonly finish: string };
