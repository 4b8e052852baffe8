import type { Octets } from '../../text/octets.js';
import type { Frame, Outcome } from './frame.js';
import type { Prototype } from './prototype.js';
import type { LuaTable } from './table.js';
import type { Cell, LuaValue, Results } from './values.js';

export type Run = (this: Closure, frame: Frame, room: number, ...args: LuaValue[]) => Outcome;

/** Goes on from where a frame was saved, with the results that it was waiting for. */
export type Resume = (this: Closure, frame: Frame, room: number, results: Results) => Outcome;

/** A prototype and its two translations, each made when it is first needed. */
export interface Routine {
  readonly prototype: Prototype;
  /** The source of its chunk, and which function of which function it is there. */
  readonly source: Octets;
  readonly path: readonly number[];
  readonly run: Run | undefined;
  translateRun(): Run;
  translateResume(): Resume;
}

/** A function written in Lua. */
export class Closure {
  readonly routine: Routine;
  readonly upvalues: Cell[];
  environment: LuaTable;
  /** Translated code calls this where it finds one, and leaves all other callees to `call`. */
  run: Run | undefined;

  constructor(routine: Routine, upvalues: Cell[], environment: LuaTable) {
    this.routine = routine;
    this.upvalues = upvalues;
    this.environment = environment;
    this.run = routine.run;
  }

  get type(): 'function' {
    return 'function';
  }
}

export function prototypeOf(value: LuaValue): Prototype | undefined {
  return value instanceof Closure ? value.routine.prototype : undefined;
}
