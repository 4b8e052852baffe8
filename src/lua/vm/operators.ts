// What the operators do with operands that the interpreter has no quick answer for: metamethods, or an error.
import { Opcode, type VariableName } from './compiler.js';
import { asNumber, asString } from './numbers.js';
import { Slot } from './slot.js';
import type { Thread } from './thread.js';
import { isTruthy, type LuaError, type LuaValue, typeName } from './values.js';

function variableName(thread: Thread, operand: Slot): VariableName | undefined {
  const frame = thread.ci;
  const { closure } = frame;
  if (!closure) return undefined;
  const register = thread.stack.indexOf(operand, frame.l_base) - frame.l_base;
  if (register >= 0 && register < closure.p.maxstacksize) return closure.p.registerName(register, frame.l_savedpc - 1);
  const upvalue = closure.p.namedUpvalues().find(({ index }) => closure.upvals[index] === operand);
  return upvalue && { kind: 'upvalue', name: upvalue.name };
}

export function operandError(thread: Thread, operand: Slot, action: string): LuaError {
  const variable = variableName(thread, operand);
  const value = `a ${typeName(operand.value)} value`;
  return thread.error(`attempt to ${action} ${variable ? `${variable.kind} '${variable.name}' (${value})` : value}`, 0);
}

export function comparisonError(thread: Thread, left: LuaValue, right: LuaValue): LuaError {
  const [first, second] = [typeName(left), typeName(right)];
  return thread.error(`attempt to compare ${first === second ? `two ${first} values` : `${first} with ${second}`}`, 0);
}

export function arithmetic(thread: Thread, left: Slot, right: Slot, result: Slot, event: string): void {
  const handler = thread.vm.metamethod(left.value, event) ?? thread.vm.metamethod(right.value, event);
  if (handler === undefined) {
    throw operandError(thread, asNumber(left.value) === undefined ? left : right, 'perform arithmetic on');
  }
  thread.callMetamethod(handler, [left.value, right.value], result);
}

/** In 5.1, a comparison needs operands of one type with the same handler. Undefined if they are not. */
export function compare(thread: Thread, left: LuaValue, right: LuaValue, event: string): boolean | undefined {
  const handler = thread.vm.metamethod(left, event);
  if (handler === undefined || typeName(left) !== typeName(right)) return undefined;
  if (handler !== thread.vm.metamethod(right, event)) return undefined;
  return isTruthy(thread.call(handler, [left, right])[0]);
}

/** The interpreter has found a handler for an index, an assignment, a length or an equality. */
export function applyHandler(
  thread: Thread,
  handler: Slot,
  first: Slot,
  second: Slot,
  third: Slot,
  yieldsResult: number,
): void {
  if (!yieldsResult) thread.callMetamethod(handler.value, [first.value, second.value, third.value], new Slot());
  else if (thread.ci.instruction.opcode !== Opcode.OP_EQ)
    thread.callMetamethod(handler.value, [first.value, second.value], third);
  else third.value = compare(thread, first.value, second.value, '__eq');
}

/** Joins the registers B to C of the current instruction, from the right. */
export function concatenate(thread: Thread, result: Slot): void {
  const { stack, ci: frame } = thread;
  const { B, C } = frame.instruction;
  let joined = stack[frame.l_base + C].value;
  for (let at = frame.l_base + C - 1; at >= frame.l_base + B; at--) {
    const left = asString(stack[at].value);
    const right = asString(joined);
    joined = left !== undefined && right !== undefined ? left + right : concatenateObjects(thread, at, joined);
  }
  result.value = joined;
}

function concatenateObjects(thread: Thread, at: number, right: LuaValue): LuaValue {
  const left = thread.stack[at].value;
  const handler = thread.vm.metamethod(left, '__concat') ?? thread.vm.metamethod(right, '__concat');
  if (handler !== undefined) return thread.call(handler, [left, right])[0];
  thread.stack[at + 1].value = right;
  throw operandError(thread, thread.stack[asString(left) === undefined ? at : at + 1], 'concatenate');
}
