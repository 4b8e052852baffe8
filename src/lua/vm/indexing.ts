// `a[b]` and `a[b] = c`, where translated code has not found the key by itself.
import { callThen } from './calls.js';
import { fail, failOnException, failOnOperand, failOnValue } from './failures.js';
import type { Frame, Outcome } from './frame.js';
import { Field, LuaTable } from './table.js';
import { firstOf, isFunction, type LuaValue } from './values.js';

const MAX_CHAIN = 100;
const INDEX = new Field('__index');
const NEW_INDEX = new Field('__newindex');

/** The `field` is the key again, where that is a constant string. */
export function index(frame: Frame, point: number, first: LuaValue, key: LuaValue, field?: Field): Outcome {
  frame.point = point;
  let object = first;
  for (let step = 0; step < MAX_CHAIN; step++) {
    let handler: LuaValue;
    if (object instanceof LuaTable) {
      const value = field === undefined ? object.get(key) : object.getField(field);
      if (value !== undefined) return value;
      handler = object.metatable?.getField(INDEX);
      if (handler === undefined) return undefined;
    } else {
      handler = frame.thread.vm.metatableOf(object)?.getField(INDEX);
      if (handler === undefined) return failToIndex(frame, object, step);
    }
    if (!(handler instanceof LuaTable) && isFunction(handler)) return callThen(frame, handler, [object, key], firstOf);
    object = handler;
  }
  return fail(frame, 'loop in gettable');
}

export function assign(
  frame: Frame,
  point: number,
  first: LuaValue,
  key: LuaValue,
  value: LuaValue,
  field?: Field,
): Outcome {
  frame.point = point;
  let object = first;
  for (let step = 0; step < MAX_CHAIN; step++) {
    let handler: LuaValue;
    if (object instanceof LuaTable) {
      handler = object.metatable?.getField(NEW_INDEX);
      if (handler === undefined || object.get(key) !== undefined) return store(frame, object, key, value, field);
    } else {
      handler = frame.thread.vm.metatableOf(object)?.getField(NEW_INDEX);
      if (handler === undefined) return failToIndex(frame, object, step);
    }
    if (isFunction(handler)) return callThen(frame, handler, [object, key, value], firstOf);
    object = handler;
  }
  return fail(frame, 'loop in settable');
}

function store(frame: Frame, table: LuaTable, key: LuaValue, value: LuaValue, field: Field | undefined): Outcome {
  try {
    if (field === undefined) table.set(key, value);
    else table.setField(field, value);
    return undefined;
  } catch (thrown) {
    return failOnException(frame, thrown);
  }
}

function failToIndex(frame: Frame, object: LuaValue, step: number): Outcome {
  return step === 0 ? failOnOperand(frame, 'index', object, 0) : failOnValue(frame, 'index', object);
}
