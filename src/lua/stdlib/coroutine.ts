// When a coroutine waits, so does the thread that resumed it, and so on out to the task. Scripts see none of that.
import type { Arguments } from '../vm/arguments.js';
import type { Frame } from '../vm/frame.js';
import { Thread } from '../vm/thread.js';
import { errorAt } from '../vm/traceback.js';
import { type HostResult, LuaError, type LuaValue, listOf, Pause, type Results, waitThen } from '../vm/values.js';
import type { Library } from './library.js';

/** How the two ways of resuming report what happened. */
interface Reporter {
  results(values: Results): HostResult;
  error(error: LuaError, frame: Frame): HostResult;
}

const AS_STATUS: Reporter = {
  results: (values) => [true, ...listOf(values)],
  error: (error) => [false, error.value],
};

const AS_CALL: Reporter = {
  results: (values) => values,
  error(error, frame) {
    if (typeof error.value !== 'string') throw error;
    throw Object.assign(errorAt(frame.outer, error.value), { traceback: error.traceback });
  },
};

function resume(frame: Frame, coroutine: Thread, values: readonly LuaValue[], report: Reporter): HostResult {
  if (coroutine.status === 'suspended') return proceed(frame, coroutine, values, report);
  const state = coroutine.status === 'dead' ? 'dead' : 'running';
  return report.error(new LuaError(`cannot resume ${state} coroutine`), frame);
}

function proceed(frame: Frame, coroutine: Thread, values: readonly LuaValue[], report: Reporter): HostResult {
  const resumer = threadOf(frame);
  let outcome: Results | Pause;
  coroutine.resumer = resumer;
  resumer.status = 'normal';
  resumer.top = frame;
  try {
    outcome = coroutine.resume(values, frame.room);
  } catch (error) {
    coroutine.status = 'dead';
    if (!(error instanceof LuaError) || error.fatal) throw error;
    return report.error(error, frame);
  } finally {
    coroutine.resumer = undefined;
    resumer.status = 'running';
  }
  if (!(outcome instanceof Pause)) return report.results(outcome);
  if (outcome.kind === 'yield') return report.results(outcome.yielded);
  // Other tasks run during the wait, and must not resume this coroutine.
  coroutine.status = 'normal';
  return waitThen((results) => proceed(frame, coroutine, results, report));
}

function threadOf(frame: Frame): Thread {
  return frame.thread as Thread;
}

function create(args: Arguments): Thread {
  return new Thread(args.vm, args.function(1), args.frame.thread.globals);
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
  create,
  resume: (args) => resume(args.frame, coroutineArgument(args), args.rest(2), AS_STATUS),
  status: (args) => coroutineArgument(args).status,
  running: ({ frame }) => (threadOf(frame).resumer ? threadOf(frame) : undefined),
  isyieldable: ({ frame }) => canYield(threadOf(frame)),
  wrap(args) {
    const wrapped = create(args);
    return (call: Arguments) => resume(call.frame, wrapped, call.rest(1), AS_CALL);
  },
  yield(args) {
    const thread = threadOf(args.frame);
    if (canYield(thread)) return new Pause('yield', undefined, args.rest(1));
    throw args.error(`attempt to yield ${thread.resumer ? 'across C-call boundary' : 'from outside a coroutine'}`);
  },
};
