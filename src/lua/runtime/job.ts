// A job is one run of a script's function: a handler, a `customize_response` or a top level.
// One that never waits is over when `start` returns, and nothing has been recorded about it.
import type { Arguments, LuaError, LuaValue, LuaVm, Task, TaskObserver } from '../vm/index.js';
import type { Discardable } from './eviction-queue.js';
import type { Runtime } from './runtime.js';
import type { SentRequest } from './sent-requests.js';

export abstract class Job implements Discardable {
  static readonly #observer: TaskObserver<Job> = {
    done(results, job) {
      job.done(results);
      job.#end();
    },
    failed(error, job) {
      job.failed(error);
      job.#end();
    },
  };

  readonly runtime: Runtime;
  /** The pool size for its upstream requests. */
  connections = 1;
  /** What it has sent with `send_http_request`, and nobody has awaited. */
  unclaimed: Set<SentRequest> | undefined = undefined;
  /** Its gRPC calls, which end when it does. */
  openCalls: Set<{ cancel(): void }> | undefined = undefined;
  /** Why its last `send_http_request` that failed did so. */
  sendFailure: string | undefined = undefined;
  /** Set from its first wait to its end. */
  #task: Task<Job> | undefined = undefined;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  protected abstract done(results: LuaValue[]): void;
  protected abstract failed(error: LuaError): void;
  /** It has begun to wait for good. */
  protected abstract parked(): void;
  /** It waited at least once, and is now over in one way or another. */
  protected released(): void {}

  /** It is over, whether it waited or not. */
  protected ended(): void {}

  get waiting(): boolean {
    return this.#task !== undefined;
  }

  start(vm: LuaVm, callee: LuaValue, args: readonly LuaValue[], budgetMs: number, takesBreaks = false): void {
    const task = vm.start(callee, args, Job.#observer, this, budgetMs, takesBreaks);
    if (task.ended) return;
    this.#task = task;
    this.runtime.track(this);
  }

  /** Nothing could ever resume the task, so its stack is let go at once. */
  park(task: Task): void {
    task.cancel();
    this.parked();
    this.#end();
  }

  /** Drops it where it waits. */
  discard(): void {
    this.#task?.cancel();
    this.#end();
  }

  #end(): void {
    if (this.unclaimed !== undefined) this.runtime.sent.disown(this.unclaimed);
    this.unclaimed = undefined;
    if (this.openCalls !== undefined) for (const call of this.openCalls) call.cancel();
    this.ended();
    if (this.#task === undefined) return;
    this.#task = undefined;
    this.released();
    this.runtime.untrack(this);
  }
}

/** Prepares a host function to wait, as `args.suspend` does. Every task of a script belongs to a job. */
export function suspend(args: Arguments): Task<Job> {
  return args.suspend() as Task<Job>;
}

/** The message, with its file and line, and the traceback. */
export function describeError({ message, traceback }: LuaError): string {
  return traceback === '' ? printable(message) : `${printable(message)}\n${traceback}`;
}

/** A script's error may quote a request, which must not be able to forge log lines or drive a terminal. */
function printable(message: string): string {
  return message
    .replace(/[^\P{Cc}\n\t]/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`)
    .replace(/\n(?!\t)/g, '\n\t');
}
