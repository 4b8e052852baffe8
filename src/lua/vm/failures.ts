// The ways for a running call to fail. Each gives UNWOUND, for its caller to return.
import { type Octets, toOctets } from '../../text/octets.js';
import { BudgetExceeded, HeapExceeded } from './budget.js';
import { Closure, prototypeOf } from './closure.js';
import { type Frame, pcOf, type UNWOUND } from './frame.js';
import { operandName, type VariableName } from './names.js';
import { errorAt } from './traceback.js';
import { LuaError, type LuaValue, typeName } from './values.js';

export function fail(frame: Frame, message: Octets): typeof UNWOUND {
  return frame.thread.unwind(frame, errorAt(frame, message));
}

export function failOnValue(frame: Frame, action: string, value: LuaValue, variable?: VariableName): typeof UNWOUND {
  const type = `a ${typeName(value)} value`;
  return fail(frame, `attempt to ${action} ${variable ? `${variable.kind} '${variable.name}' (${type})` : type}`);
}

/** Blames the current instruction's operand at this position. */
export function failOnOperand(frame: Frame, action: string, value: LuaValue, position: number): typeof UNWOUND {
  const prototype = prototypeOf(frame.callee);
  return failOnValue(frame, action, value, prototype && operandName(prototype, pcOf(frame), position));
}

/** Turns a JavaScript exception into a Lua error, at the nearest line of Lua. */
export function failOnException(frame: Frame, thrown: unknown): typeof UNWOUND {
  if (thrown instanceof LuaError) return frame.thread.unwind(frame, thrown);
  // The calls that the exception cut short may have left anything in their frames.
  frame.inner = undefined;
  let nearest: Frame | undefined = frame;
  while (nearest && !(nearest.callee instanceof Closure)) nearest = nearest.outer;
  const { task, vm } = frame.thread;
  const error = errorAt(nearest, describeException(thrown, (task ?? vm).budgetMs));
  error.fatal = thrown instanceof BudgetExceeded || thrown instanceof HeapExceeded;
  return frame.thread.unwind(frame, error);
}

function describeException(thrown: unknown, budgetMs: number): Octets {
  if (thrown instanceof BudgetExceeded) return `script ran for more than ${budgetMs} ms without waiting`;
  if (thrown instanceof HeapExceeded) return 'not enough memory: the script was filling the heap';
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  if (message === 'Maximum call stack size exceeded') return 'stack overflow';
  return message === 'Invalid string length' ? 'not enough memory' : toOctets(message);
}
