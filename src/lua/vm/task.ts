import { breaks } from './breaks.js';
import { beginBudget, endBudget } from './budget.js';
import type { Thread } from './thread.js';
import { type LuaError, type LuaValue, Pause } from './values.js';

const MS_BETWEEN_BREAKS = 50;

/** Hears how tasks end, unless they are cancelled. One observer can serve every task, through their contexts. */
export interface TaskObserver<Context = unknown> {
  done(results: LuaValue[], context: Context): void;
  failed(error: LuaError, context: Context): void;
}

/** A call of a Lua function that host functions may suspend. */
export class Task<Context = unknown> {
  /** The host's own, for its functions to find through `args.task`. */
  context: Context;
  /** Runs if the task is cancelled during its current wait: the place to clear a timer or abort a request. */
  onCancel: (() => void) | undefined = undefined;
  /** How long it may run without waiting. */
  readonly budgetMs: number;
  readonly #observer: TaskObserver<Context>;
  #thread: Thread | undefined;
  #running = false;
  readonly #takesBreaks: boolean;
  /** Set when it is first offered one after a wait, so that short runs never read the clock. */
  #breakDueMs: number | undefined = undefined;
  /** Results that arrived before their host function had returned. */
  #early: readonly LuaValue[] | undefined = undefined;

  constructor(
    thread: Thread,
    observer: TaskObserver<Context>,
    context: Context,
    budgetMs: number,
    takesBreaks: boolean,
  ) {
    this.#takesBreaks = takesBreaks;
    this.context = context;
    this.budgetMs = budgetMs;
    this.#observer = observer;
    this.#thread = thread;
    thread.task = this;
  }

  /** It has finished, failed or been cancelled. */
  get ended(): boolean {
    return this.#thread === undefined;
  }

  /** Runs the task until it waits again or ends. The values are the results of the call that waited. */
  resume(...values: LuaValue[]): void {
    this.run(values);
  }

  /** As `resume`, with the values in a list. Does nothing once the task has ended. */
  run(values: readonly LuaValue[]): void {
    const thread = this.#thread;
    this.onCancel = undefined;
    if (!thread) return;
    if (this.#running) {
      this.#early = values;
      return;
    }
    if (breaks.taker !== undefined) {
      breaks.held.set(this, values);
      return;
    }
    const outcome = this.#advance(thread, values);
    if (this.ended) this.#abandonWait();
    else if (!(outcome instanceof Pause)) this.#end(thread, outcome);
  }

  /** Drops the task where it waits, or if it is running, at its next wait. */
  cancel(): void {
    this.#thread = undefined;
    breaks.held.delete(this);
    if (!this.#running) this.#abandonWait();
  }

  /** If this says yes, the running thread must pause. */
  beginBreak(): boolean {
    if (!this.#takesBreaks) return false;
    this.#breakDueMs ??= performance.now() + MS_BETWEEN_BREAKS;
    if (performance.now() < this.#breakDueMs) return false;
    breaks.take(this);
    return true;
  }

  #advance(thread: Thread, values: readonly LuaValue[]): LuaValue[] | Pause | LuaError {
    const outerBudget = beginBudget(this.budgetMs);
    this.#running = true;
    this.#breakDueMs = undefined;
    try {
      let outcome = thread.resume(values);
      while (this.#early && outcome instanceof Pause && !this.ended) {
        const early = this.#early;
        this.#early = undefined;
        outcome = thread.resume(early);
      }
      return outcome;
    } catch (error) {
      return error as LuaError;
    } finally {
      this.#running = false;
      endBudget(outerBudget);
    }
  }

  #end(thread: Thread, outcome: LuaValue[] | LuaError): void {
    this.#thread = undefined;
    if (Array.isArray(outcome)) {
      thread.vm.recycle(thread);
      this.#observer.done(outcome, this.context);
    } else {
      this.#abandonWait();
      this.#observer.failed(thread.vm.explained(outcome), this.context);
    }
  }

  #abandonWait(): void {
    const { onCancel } = this;
    this.onCancel = undefined;
    onCancel?.();
  }
}
