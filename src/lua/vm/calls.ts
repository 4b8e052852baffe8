// Every call but the plain one of a Lua function by another, which translated code makes by itself.
import { Arguments, type HostFunction } from './arguments.js';
import { spendStep } from './budget.js';
import { Closure } from './closure.js';
import { failOnException, failOnValue } from './failures.js';
import { type Frame, type Outcome, START, UNWOUND } from './frame.js';
import { nameOfCallee } from './traceback.js';
import {
  type Continuation,
  Delegation,
  type HostResult,
  isFunction,
  isList,
  type LuaValue,
  listOf,
  Pause,
  type Results,
} from './values.js';

/** What the functions here take of JavaScript's stack, for one call. */
const CALL_WORDS = 100;
const MAX_SPREAD_ARGUMENTS = 250;

export function call(caller: Frame, callee: LuaValue, args: readonly LuaValue[]): Outcome {
  return callIn(caller.inner ?? caller.grow(), caller, callee, args);
}

/** Calls what `isTailCallable` accepts. */
export function tailCall(frame: Frame, callee: LuaValue, args: readonly LuaValue[]): Outcome {
  return callIn(frame, frame, callee, args);
}

/** A host function gets a frame of its own even in a tail call, so that its errors have a line. */
export function isTailCallable(frame: Frame, callee: LuaValue): boolean {
  if (typeof callee === 'function') return false;
  return callee instanceof Closure || frame.thread.vm.metamethod(callee, '__call') instanceof Closure;
}

/** Calls a function, and goes on with its results whenever they come. Never throws. */
export function callThen(
  caller: Frame,
  callee: LuaValue,
  args: readonly LuaValue[],
  continuation: (results: Results) => Outcome,
): Outcome {
  const outcome = tryCall(caller, callee, args);
  if (outcome !== UNWOUND) return continuation(outcome);
  caller.continuation = continuation;
  return UNWOUND;
}

/** As `call`, but a JavaScript stack that overflows after all is a Lua error. */
export function tryCall(caller: Frame, callee: LuaValue, args: readonly LuaValue[]): Outcome {
  try {
    return call(caller, callee, args);
  } catch (thrown) {
    return failOnException(caller, thrown);
  }
}

function callIn(frame: Frame, caller: Frame, callee: LuaValue, args: readonly LuaValue[]): Outcome {
  if (typeof callee === 'function') return callHost(frame, caller.room - CALL_WORDS, callee as HostFunction, args);
  if (callee instanceof Closure) return callClosure(frame, caller.room - CALL_WORDS, callee, args);
  const handler = caller.thread.vm.metamethod(callee, '__call');
  if (isFunction(handler)) return callIn(frame, caller, handler, [callee, ...args]);
  const name = nameOfCallee(caller);
  const isScriptsOwn = name?.kind !== 'metamethod' && !name?.name.startsWith('(');
  return failOnValue(caller, 'call', callee, isScriptsOwn ? name : undefined);
}

function callClosure(frame: Frame, room: number, closure: Closure, args: readonly LuaValue[]): Outcome {
  closure.run ??= closure.routine.translateRun();
  if (args.length === 2) return closure.run(frame, room, args[0], args[1]);
  if (args.length <= MAX_SPREAD_ARGUMENTS) return closure.run(frame, room - args.length, ...args);
  // JavaScript's stack may not hold them all, so they go in as a saved frame's would.
  const { parameterCount } = closure.routine.prototype;
  for (let at = 0; at < parameterCount; at++) frame.registers[at] = args[at];
  frame.varargs = args.slice(parameterCount);
  frame.point = START;
  return closure.routine.translateResume().call(closure, frame, room, undefined);
}

function callHost(frame: Frame, room: number, callee: HostFunction, values: readonly LuaValue[]): Outcome {
  frame.callee = callee;
  frame.room = room;
  const args = new Arguments(frame, values);
  try {
    spendStep();
    if (frame.thread.vm.inspectsLocals && values.some((value) => typeof value === 'object')) {
      // It may call back, and the locals of its callers cannot be spilled past it then.
      return settle(frame, new Pause('spill', () => callee(args)));
    }
    return settle(frame, callee(args));
  } catch (thrown) {
    return failOnException(frame, thrown);
  }
}

/** Acts on what a host function returned. */
function settle(frame: Frame, result: HostResult): Outcome {
  if (typeof result !== 'object' || isList(result)) return result;
  if (result instanceof Pause) {
    frame.continuation = result.continuation && settling(frame, result.continuation);
    return frame.thread.unwind(frame, result);
  }
  if (!(result instanceof Delegation)) return result;
  const { callee, args, continuation, rescue } = result;
  const outcome = continuation
    ? callThen(frame, callee, args, settling(frame, continuation))
    : call(frame, callee, args);
  if (outcome === UNWOUND) frame.rescue = rescue;
  return outcome;
}

function settling(frame: Frame, continuation: Continuation): (results: Results) => Outcome {
  return (results) => settle(frame, continuation(listOf(results)));
}
