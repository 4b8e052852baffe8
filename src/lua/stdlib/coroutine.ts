// When a coroutine waits, so does the thread that resumed it, and so on out to the task. Scripts see none of that.
import type { Arguments } from '../vm/arguments.js';
import { Thread } from '../vm/thread.js';
import { type HostResult, LuaError, type LuaValue, Pause } from '../vm/values.js';
import type { Library } from './library.js';

/** How the two ways of resuming report what happened. */
interface Reporter {
  results(values: readonly LuaValue[]): HostResult;
  error(error: LuaError, resumer: Thread): HostResult;
}

const AS_STATUS: Reporter = {
  results: (values) => [true, ...values],
  error: (error) => [false, error.value],
};

const AS_CALL: Reporter = {
  results: (values) => values,
  error(error, resumer) {
    if (typeof error.value !== 'string') throw error;
    throw Object.assign(resumer.error(error.value, 1), { traceback: error.traceback });
  },
};

function resume(resumer: Thread, coroutine: Thread, values: readonly LuaValue[], report: Reporter): HostResult {
  if (coroutine.status === 'suspended') return proceed(resumer, coroutine, values, report);
  const state = coroutine.status === 'dead' ? 'dead' : 'running';
  return report.error(new LuaError(`cannot resume ${state} coroutine`), resumer);
}

function proceed(resumer: Thread, coroutine: Thread, values: readonly LuaValue[], report: Reporter): HostResult {
  let outcome: LuaValue[] | Pause;
  coroutine.resumer = resumer;
  resumer.status = 'normal';
  try {
    outcome = coroutine.resume(values);
  } catch (error) {
    if (!(error instanceof LuaError) || error.fatal) throw error;
    return report.error(error, resumer);
  } finally {
    coroutine.resumer = undefined;
    resumer.status = 'running';
  }
  if (!(outcome instanceof Pause)) return report.results(outcome);
  if (outcome.yielded) return report.results(outcome.yielded);
  // Other tasks run during the wait, and must not resume this coroutine.
  coroutine.status = 'normal';
  return new Pause(undefined, (results) => proceed(resumer, coroutine, results, report));
}

function coroutineArgument(args: Arguments): Thread {
  const value = args.get(1);
  if (value instanceof Thread) return value;
  throw args.argumentError(1, 'coroutine expected');
}

function canYield(thread: Thread): boolean {
  return thread.resumer !== undefined && thread.barriers === 0;
}

export const coroutine: Library = {
  create: (args) => new Thread(args.vm, args.function(1)),
  resume: (args) => resume(args.thread, coroutineArgument(args), args.rest(2), AS_STATUS),
  status: (args) => coroutineArgument(args).status,
  running: ({ thread }) => (thread.resumer ? thread : undefined),
  isyieldable: ({ thread }) => canYield(thread),
  wrap(args) {
    const wrapped = new Thread(args.vm, args.function(1));
    return (call: Arguments) => resume(call.thread, wrapped, call.rest(1), AS_CALL);
  },
  yield(args) {
    if (canYield(args.thread)) return new Pause(args.rest(1));
    throw args.error(`attempt to yield ${args.thread.resumer ? 'across C-call boundary' : 'from outside a coroutine'}`);
  },
};
