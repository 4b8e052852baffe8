// What the operators do with operands that translated code has no quick answer for: coercion, metamethods or an error.
import type { Octets } from '../../text/octets.js';
import { modulo, power } from './arithmetic.js';
import { callThen } from './calls.js';
import { fail, failOnException, failOnOperand } from './failures.js';
import type { Frame, Outcome } from './frame.js';
import { asNumber, asString } from './numbers.js';
import type { Arithmetic } from './prototype.js';
import type { VmState } from './state.js';
import { LuaTable } from './table.js';
import { firstOf, isTruthy, type LuaValue, type Results, typeName } from './values.js';

const ARITHMETIC: Readonly<Record<Arithmetic, readonly [event: Octets, (left: number, right: number) => number]>> = {
  ADD: ['__add', (left, right) => left + right],
  SUB: ['__sub', (left, right) => left - right],
  MUL: ['__mul', (left, right) => left * right],
  DIV: ['__div', (left, right) => left / right],
  MOD: ['__mod', modulo],
  POW: ['__pow', power],
  UNM: ['__unm', (operand) => -operand],
};

export function arithmetic(frame: Frame, point: number, name: Arithmetic, left: LuaValue, right: LuaValue): Outcome {
  frame.point = point;
  const [event, operate] = ARITHMETIC[name];
  const first = asNumber(left);
  const second = asNumber(right);
  if (first !== undefined && second !== undefined) return operate(first, second);
  const handler = eitherHandler(frame, left, right, event);
  if (handler !== undefined) return callThen(frame, handler, [left, right], firstOf);
  const action = 'perform arithmetic on';
  return first === undefined ? failOnOperand(frame, action, left, 0) : failOnOperand(frame, action, right, 1);
}

/** In 5.1, `#` of a table is always its length. */
export function length(frame: Frame, point: number, operand: LuaValue): Outcome {
  if (typeof operand === 'string' || operand instanceof LuaTable) return operand.length;
  frame.point = point;
  const handler = frame.thread.vm.metamethod(operand, '__len');
  if (handler === undefined) return failOnOperand(frame, 'get length of', operand, 0);
  return callThen(frame, handler, [operand, undefined], firstOf);
}

export function concatenate(frame: Frame, point: number, operands: readonly LuaValue[]): Outcome {
  frame.point = point;
  return prepend(frame, operands, operands.length - 1, operands[operands.length - 1]);
}

/** Joins so many operands to the tail, from the right. */
function prepend(frame: Frame, operands: readonly LuaValue[], count: number, tail: LuaValue): Outcome {
  let at = count - 1;
  let joined = tail;
  try {
    for (; at >= 0; at--) {
      const left = asString(operands[at]);
      const right = asString(joined);
      if (left === undefined || right === undefined) break;
      joined = left + right;
    }
  } catch (thrown) {
    return failOnException(frame, thrown);
  }
  return at < 0 ? joined : prependObject(frame, operands, at, joined);
}

function prependObject(frame: Frame, operands: readonly LuaValue[], at: number, tail: LuaValue): Outcome {
  const left = operands[at];
  const handler = eitherHandler(frame, left, tail, '__concat');
  if (handler !== undefined) {
    return callThen(frame, handler, [left, tail], (results) => prepend(frame, operands, at, firstOf(results)));
  }
  if (asString(left) === undefined) return failOnOperand(frame, 'concatenate', left, at);
  return failOnOperand(frame, 'concatenate', tail, at + 1);
}

/** For two objects that are not the same one. */
export function equal(frame: Frame, point: number, left: LuaValue, right: LuaValue): Outcome {
  frame.point = point;
  const type = typeName(left);
  const handler =
    type === 'table' || type === 'userdata' ? sharedHandler(frame.thread.vm, left, right, '__eq') : undefined;
  return handler !== undefined && callThen(frame, handler, [left, right], holds);
}

export function less(frame: Frame, point: number, orEqual: boolean, left: LuaValue, right: LuaValue): Outcome {
  if (typeof left === 'string' && typeof right === 'string') return orEqual ? left <= right : left < right;
  frame.point = point;
  const { vm } = frame.thread;
  const handler = sharedHandler(vm, left, right, orEqual ? '__le' : '__lt');
  if (handler !== undefined) return callThen(frame, handler, [left, right], holds);
  const opposite = sharedHandler(vm, left, right, '__lt');
  if (opposite !== undefined) return callThen(frame, opposite, [right, left], (results) => !holds(results));
  return fail(frame, cannotCompare(left, right));
}

export function cannotCompare(left: LuaValue, right: LuaValue): Octets {
  const [first, second] = [typeName(left), typeName(right)];
  return `attempt to compare ${first === second ? `two ${first} values` : `${first} with ${second}`}`;
}

/** In 5.1, a comparison needs operands of one type with the same handler. */
export function sharedHandler(vm: VmState, left: LuaValue, right: LuaValue, event: Octets): LuaValue {
  const handler = vm.metamethod(left, event);
  if (handler === undefined || typeName(left) !== typeName(right)) return undefined;
  return handler === vm.metamethod(right, event) ? handler : undefined;
}

/** The start, limit and step of a numeric `for`, as numbers. */
export function loopBounds(frame: Frame, point: number, bounds: readonly LuaValue[]): Outcome {
  frame.point = point;
  const numbers = bounds.map(asNumber);
  const wrong = numbers.indexOf(undefined);
  return wrong < 0 ? numbers : fail(frame, `'for' ${['initial value', 'limit', 'step'][wrong]} must be a number`);
}

function eitherHandler({ thread: { vm } }: Frame, left: LuaValue, right: LuaValue, event: Octets): LuaValue {
  return vm.metamethod(left, event) ?? vm.metamethod(right, event);
}

function holds(results: Results): boolean {
  return isTruthy(firstOf(results));
}
