import { breaks } from './breaks.js';
import { beginBudget, endBudget } from './budget.js';
import type { Task } from './frame.js';
import type { Thread } from './thread.js';
import { type LuaError, type LuaValue, listOf, Pause, type Results } from './values.js';

const MS_BETWEEN_BREAKS = 50;
const MS_PER_DEPTH = 5;

/** Hears how tasks end, unless they are cancelled. One observer can serve every task, through their contexts. */
export interface TaskObserver<Context = unknown> {
  done(results: LuaValue[], context: Context): void;
  failed(error: LuaError, context: Context): void;
}

/** The VM's part in the end of a task. */
export interface TaskOwner {
  recycle(thread: Thread): void;
  explained(error: LuaError): LuaError;
}

export class ThreadTask<Context> implements Task<Context> {
  context: Context;
  onCancel: (() => void) | undefined = undefined;
  readonly budgetMs: number;
  readonly #owner: TaskOwner;
  readonly #observer: TaskObserver<Context>;
  #thread: Thread | undefined;
  #running = false;
  readonly #takesBreaks: boolean;
  /** Set when it is first offered one after a wait, so that short runs never read the clock. */
  #breakDueMs: number | undefined = undefined;
  /** Results that arrived before their host function had returned. */
  #early: readonly LuaValue[] | undefined = undefined;

  constructor(
    owner: TaskOwner,
    thread: Thread,
    observer: TaskObserver<Context>,
    context: Context,
    budgetMs: number,
    takesBreaks: boolean,
  ) {
    this.#owner = owner;
    this.#takesBreaks = takesBreaks;
    this.context = context;
    this.budgetMs = budgetMs;
    this.#observer = observer;
    this.#thread = thread;
    thread.ownTask = this;
  }

  get ended(): boolean {
    return this.#thread === undefined;
  }

  resume(...values: LuaValue[]): void {
    this.run(values);
  }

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

  cancel(): void {
    this.#thread = undefined;
    breaks.held.delete(this);
    if (!this.#running) this.#abandonWait();
  }

  beginBreak(depth: number): boolean {
    if (!this.#takesBreaks) return false;
    this.#breakDueMs ??= performance.now() + MS_BETWEEN_BREAKS;
    // V8 optimises a function anew after it has been saved, so a break waits a little for an outer loop.
    if (performance.now() < this.#breakDueMs + Math.min(depth - 1, 5) * MS_PER_DEPTH) return false;
    breaks.take(this);
    return true;
  }

  #advance(thread: Thread, values: readonly LuaValue[]): Results | Pause | LuaError {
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

  #end(thread: Thread, outcome: Results | LuaError): void {
    this.#thread = undefined;
    if (outcome instanceof Error) {
      this.#abandonWait();
      this.#observer.failed(this.#owner.explained(outcome), this.context);
    } else {
      this.#owner.recycle(thread);
      this.#observer.done(listOf(outcome).slice(), this.context);
    }
  }

  #abandonWait(): void {
    const { onCancel } = this;
    this.onCancel = undefined;
    onCancel?.();
  }
}
