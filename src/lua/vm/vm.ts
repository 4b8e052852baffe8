import type { Octets } from '../../text/octets.js';
import type { HostFunction } from './arguments.js';
import { beginBudget, endBudget } from './budget.js';
import { loadChunk } from './compiler/index.js';
import type { Frame, Task } from './frame.js';
import { VmState } from './state.js';
import { type TaskObserver, ThreadTask } from './task.js';
import { Thread } from './thread.js';
import { LuaError, type LuaFunction, type LuaValue, listOf } from './values.js';

const MAX_IDLE_THREADS = 32;
const MAX_IDLE_FRAMES = 100;

/** One set of globals and modules. */
export class LuaVm extends VmState {
  readonly #unopenedGlobals = new Map<LuaValue, () => LuaValue>();
  readonly #idleThreads: Thread[] = [];

  constructor(budgetMs: number) {
    super(budgetMs);
    const { globals } = this;
    globals.fallback = (name) => {
      const open = this.#unopenedGlobals.get(name);
      if (!open) return undefined;
      const module = open();
      this.#unopenedGlobals.delete(name);
      globals.set(name, module);
      return module;
    };
  }

  /** Sets a global for each key. */
  define(values: Readonly<Record<Octets, HostFunction | Exclude<LuaValue, CallableFunction>>>): void {
    for (const name in values) this.globals.set(name, values[name]);
  }

  /** Offers a module to `require`, and by default as a global unless its name has a dot. `open` runs once, at first use. */
  defineModule(name: Octets, open: (vm: LuaVm) => LuaValue, isGlobal = !name.includes('.')): void {
    let module: LuaValue;
    const openOnce = (): LuaValue => {
      module ??= open(this);
      return module;
    };
    this.preload.set(name, openOnce);
    if (isGlobal) this.#unopenedGlobals.set(name, openOnce);
  }

  /** Compiles a chunk, or throws a LuaError. Name it as Lua does: `@file` or `=label`. */
  load(source: Octets, chunkName: Octets): LuaFunction {
    return loadChunk(this, source, chunkName, this.globals);
  }

  /** Calls a function that cannot wait, within the budget. Returns its results or throws a LuaError. */
  call(callee: LuaValue, ...args: LuaValue[]): LuaValue[] {
    const thread = this.#takeThread(undefined);
    const outerBudget = beginBudget(this.budgetMs);
    try {
      return listOf(thread.call(thread.base, callee, args)).slice();
    } finally {
      endBudget(outerBudget);
      this.recycle(thread);
    }
  }

  /** Runs a function as a task, at once. If it never waits, the observer has been told when this returns. */
  start<Context>(
    callee: LuaValue,
    args: readonly LuaValue[],
    observer: TaskObserver<Context>,
    context: Context,
    budgetMs: number = this.budgetMs,
    takesBreaks = false,
  ): Task<Context> {
    const task = new ThreadTask(this, this.#takeThread(callee), observer, context, budgetMs, takesBreaks);
    task.run(args);
    return task;
  }

  /** Gives an error whose value is an object the message of its `__tostring`, if that works. */
  explained(error: LuaError): LuaError {
    const handler = this.metamethod(error.value, '__tostring');
    if (handler === undefined) return error;
    try {
      error.message = new LuaError(this.call(handler, error.value)[0] ?? error.value).message;
    } catch {
      // The first error is the one to report.
    }
    return error;
  }

  /** Takes back a thread whose calls have all returned. */
  recycle(thread: Thread): void {
    thread.ownTask = undefined;
    thread.top = thread.base;
    for (let frame: Frame | undefined = thread.base; frame; frame = frame.inner) {
      if (frame.depth === MAX_IDLE_FRAMES) frame.inner = undefined;
    }
    if (this.#idleThreads.length < MAX_IDLE_THREADS) this.#idleThreads.push(thread);
  }

  #takeThread(body: LuaValue): Thread {
    const thread = this.#idleThreads.pop() ?? new Thread(this);
    thread.body = body;
    return thread;
  }
}
