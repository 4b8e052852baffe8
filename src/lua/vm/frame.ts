// Lua calls run on JavaScript's stack, and each also has a frame, which says where it is.
//
// To wait, to fail or to make room, the innermost call gives its thread the reason and returns UNWOUND. Each caller in
// turn saves in its frame what it needs to go on, and returns UNWOUND too. thread.ts takes it from there.
import type { VmState } from './state.js';
import type { LuaTable } from './table.js';
import { type Cell, type LuaError, type LuaValue, NO_VALUES, type Pause, type Rescue, type Results } from './values.js';

export const UNWOUND = null;

export type Outcome = Results | typeof UNWOUND;

/** A call of a Lua function that host functions may suspend. */
export interface Task<Context = unknown> {
  /** The host's own, for its functions to find through `args.task`. */
  context: Context;
  /** Runs if the task is cancelled during its current wait: the place to clear a timer or abort a request. */
  onCancel: (() => void) | undefined;
  /** How long it may run without waiting. */
  readonly budgetMs: number;
  /** It has finished, failed or been cancelled. */
  readonly ended: boolean;
  /** Runs the task until it waits again or ends. The values are the results of the call that waited. */
  resume(...values: LuaValue[]): void;
  /** As `resume`, with the values in a list. Does nothing once the task has ended. */
  run(values: readonly LuaValue[]): void;
  /** Drops the task where it waits, or if it is running, at its next wait. */
  cancel(): void;
  /** If this says yes, the running thread, which is so many calls deep, must wait. */
  beginBreak(depth: number): boolean;
}

/** What a call knows of the thread that it runs in. */
export interface ThreadState {
  readonly vm: VmState;
  /** The globals of the chunks that it loads. */
  globals: LuaTable;
  /** The task that it is part of, through any coroutines. */
  readonly task: Task | undefined;
  /** The same, unless a `call` in between keeps it from waiting. */
  readonly waitableTask: Task | undefined;
  /** How many `call`s are in progress. */
  readonly barriers: number;
  /** Calls a function and comes back with its results. It cannot yield or wait. Throws a LuaError. */
  call(caller: Frame, callee: LuaValue, args: readonly LuaValue[]): Results;
  unwind(innermost: Frame, reason: Pause | LuaError): typeof UNWOUND;
}

/** One call in progress. All the calls that it makes have the same `inner` frame, and a tail call has this one. */
export class Frame {
  readonly thread: ThreadState;
  readonly outer: Frame | undefined;
  readonly depth: number;
  inner: Frame | undefined = undefined;
  callee: LuaValue = undefined;
  /** Where a Lua function is: see `before` and `within`. */
  point = 0;
  /** About how many more words of JavaScript's stack its calls may take. */
  room = 0;

  /** A Lua function has left the stack, and its variables are here. */
  saved = false;
  readonly registers: (LuaValue | Cell)[] = [];
  varargs = NO_VALUES;
  /** What is left of a host function or an operator that has left the stack. */
  continuation: ((results: Results) => Outcome) | undefined = undefined;
  rescue: Rescue | undefined = undefined;

  constructor(thread: ThreadState, outer?: Frame) {
    this.thread = thread;
    this.outer = outer;
    this.depth = outer ? outer.depth + 1 : 0;
  }

  grow(): Frame {
    this.inner = new Frame(this.thread, this);
    return this.inner;
  }

  /** The frame so many calls further out, if there is one. A thread's first frame stands for no call. */
  ancestor(levels: number): Frame | undefined {
    let frame: Frame | undefined = this;
    for (let level = 0; level < levels && frame; level++) frame = frame.outer;
    return levels >= 0 && frame?.outer ? frame : undefined;
  }
}

/** The point before anything of a function has run. */
export const START = -1;

/** The point at which an instruction is about to run. */
export function before(pc: number): number {
  return 2 * pc;
}

/** The point at which an instruction waits for a result. */
export function within(pc: number): number {
  return 2 * pc + 1;
}

export function pcOf({ point }: Frame): number {
  return Math.max(point >> 1, 0);
}
