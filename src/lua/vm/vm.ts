import type { Octets } from '../../text/octets.js';
import { beginBudget, endBudget } from './budget.js';
import { compile, instantiate, type Prototype } from './compiler.js';
import { LuaTable } from './table.js';
import { Task, type TaskObserver } from './task.js';
import { Thread } from './thread.js';
import { type Closure, LuaError, LuaUserdata, type LuaValue, type TypeName, typeName } from './values.js';

const MAX_IDLE_THREADS = 32;
const MAX_IDLE_SLOTS = 1024;
const MAX_CACHED_CHUNKS = 256;
const MAX_CACHED_SOURCE_BYTES = 256 * 1024;

/** Many VMs load the same script or module, and compiling is the slow part. */
const compiledChunks = new Map<Octets, Prototype>();

function compileOnce(source: Octets, chunkName: Octets): Prototype {
  if (source.length > MAX_CACHED_SOURCE_BYTES) return compile(source, chunkName);
  const key = `${chunkName.length} ${chunkName}${source}`;
  const chunk = compiledChunks.get(key) ?? compile(source, chunkName);
  if (compiledChunks.size === MAX_CACHED_CHUNKS) compiledChunks.clear();
  compiledChunks.set(key, chunk);
  return chunk;
}

/** One set of globals and modules. */
export class LuaVm {
  globals = new LuaTable();
  /** `package.loaded`. */
  readonly loaded = new LuaTable();
  /** `package.preload`. */
  readonly preload = new LuaTable();
  /** The metatables that all values of a type share. */
  readonly typeMetatables: Partial<Record<TypeName, LuaTable>> = {};
  readonly budgetMs: number;
  /** What `os.exit` does. */
  exit: (status: number) => void = (status) => process.exit(status);
  readonly #unopenedGlobals = new Map<LuaValue, () => LuaValue>();
  readonly #idleThreads: Thread[] = [];

  constructor(budgetMs: number) {
    this.budgetMs = budgetMs;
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
  define(values: Readonly<Record<Octets, LuaValue>>): void {
    for (const name in values) this.globals.set(name, values[name]);
  }

  /** Offers a module to `require`, and as a global unless its name has a dot. `open` runs once, at first use. */
  defineModule(name: Octets, open: (vm: LuaVm) => LuaValue): void {
    let module: LuaValue;
    const openOnce = (): LuaValue => {
      module ??= open(this);
      return module;
    };
    this.preload.set(name, openOnce);
    if (!name.includes('.')) this.#unopenedGlobals.set(name, openOnce);
  }

  /** Compiles a chunk, or throws a LuaError. Name it as Lua does: `@file` or `=label`. */
  load(source: Octets, chunkName: Octets): Closure {
    return instantiate(compileOnce(source, chunkName), this.globals);
  }

  /** Calls a function that cannot wait, within the budget. Returns its results or throws a LuaError. */
  call(callee: LuaValue, ...args: LuaValue[]): LuaValue[] {
    const thread = this.#takeThread(undefined);
    const outerBudget = beginBudget(this.budgetMs);
    try {
      return thread.call(callee, args);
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
    const task = new Task(this.#takeThread(callee), observer, context, budgetMs, takesBreaks);
    task.run(args);
    return task;
  }

  metatableOf(value: LuaValue): LuaTable | undefined {
    if (typeof value === 'string') return this.typeMetatables.string;
    if (value instanceof LuaTable || value instanceof LuaUserdata) return value.metatable;
    return this.typeMetatables[typeName(value)];
  }

  metamethod(value: LuaValue, event: Octets): LuaValue {
    return this.metatableOf(value)?.get(event);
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
    thread.task = undefined;
    if (this.#idleThreads.length < MAX_IDLE_THREADS && thread.stack.length < MAX_IDLE_SLOTS)
      this.#idleThreads.push(thread);
  }

  #takeThread(body: LuaValue): Thread {
    const thread = this.#idleThreads.pop() ?? new Thread(this);
    thread.body = body;
    return thread;
  }
}
