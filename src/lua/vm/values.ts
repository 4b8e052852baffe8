// Lua's values are JavaScript's own, in translated code too, so nothing is converted when a call crosses over.
import { type Octets, toText } from '../../text/octets.js';

/** `undefined` is nil. A string holds bytes: pass text through `toOctets` first. */
export type LuaValue = undefined | boolean | number | Octets | LuaFunction | LuaObject<'table' | 'userdata' | 'thread'>;

export interface LuaObject<Type extends TypeName> {
  readonly type: Type;
}

/** A `Closure` or a `HostFunction`. */
export type LuaFunction = LuaObject<'function'> | ((args: never) => HostResult);

/** What a call gives: one value, or a list of any number of them. Nobody changes such a list. */
export type Results = LuaValue | readonly LuaValue[];

/** Results, or an instruction to the calling thread. */
export type HostResult = Results | Pause | Delegation;

/** Carries on a host function's work, with the values that it was waiting for. */
export type Continuation = (values: readonly LuaValue[]) => HostResult;

export type TypeName = 'nil' | 'boolean' | 'number' | 'string' | 'table' | 'function' | 'userdata' | 'thread';

export const NO_VALUES: readonly LuaValue[] = [];

/** A local variable that closures share. */
export class Cell {
  value: LuaValue;

  constructor(value: LuaValue) {
    this.value = value;
  }
}

/**
 * Takes the calling thread off JavaScript's stack. It stays off for a coroutine's `yield`, and for a `wait` of the
 * whole task. After a `spill` it goes on at once, with its locals in its frames and the stack empty.
 */
export class Pause {
  readonly kind: 'yield' | 'wait' | 'spill';
  readonly continuation: Continuation | undefined;
  readonly yielded: readonly LuaValue[];

  constructor(kind: Pause['kind'], continuation?: Continuation, yielded = NO_VALUES) {
    this.kind = kind;
    this.continuation = continuation;
    this.yielded = yielded;
  }
}

/** What a host function returns after `args.suspend()`. The values given to `task.resume` become its results. */
export const WAIT = new Pause('wait');

/** As `WAIT`, for a host function that has more to do afterwards, such as raise an error. */
export function waitThen(continuation: Continuation): Pause {
  return new Pause('wait', continuation);
}

/** Gives a protected call's results. It runs while the failed calls are still in their frames, and `call` calls from there. */
export type Rescue = (error: LuaValue, call: (handler: LuaValue, error: LuaValue) => LuaValue) => Results;

/** Calls a function on a host function's behalf, so that the callee is free to yield or wait. */
export class Delegation {
  readonly callee: LuaValue;
  readonly args: readonly LuaValue[];
  readonly continuation: Continuation | undefined;
  readonly rescue: Rescue | undefined;

  constructor(callee: LuaValue, args: readonly LuaValue[], continuation?: Continuation, rescue?: Rescue) {
    this.callee = callee;
    this.args = args;
    this.continuation = continuation;
    this.rescue = rescue;
  }
}

/** A Lua error. The message is text, and normally starts with `file:line:`. */
export class LuaError extends Error {
  /** What `pcall` returns. */
  readonly value: LuaValue;
  /** `stack traceback:` and a line for each call, as text. Empty if no Lua code was running. */
  traceback = '';
  /** No script can catch it. */
  fatal = false;

  constructor(value: LuaValue) {
    const printable = typeof value === 'string' || typeof value === 'number';
    // Scripts use errors for control flow, and a JavaScript stack trace would be most of the cost.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(printable ? toText(String(value)) : `(error object is a ${typeName(value)} value)`);
    Error.stackTraceLimit = stackTraceLimit;
    this.value = value;
  }
}

export function typeName(value: LuaValue): TypeName {
  if (typeof value === 'object') return value.type;
  return value === undefined ? 'nil' : (typeof value as TypeName);
}

export function isFunction(value: LuaValue): value is LuaFunction {
  return typeof value === 'object' ? value.type === 'function' : typeof value === 'function';
}

export function isTruthy(value: LuaValue): boolean {
  return value !== undefined && value !== false;
}

export const isList = Array.isArray as (results: unknown) => results is readonly LuaValue[];

export function firstOf(results: Results): LuaValue {
  return isList(results) ? results[0] : results;
}

export function listOf(results: Results): readonly LuaValue[] {
  return isList(results) ? results : [results];
}
