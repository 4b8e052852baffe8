// Lua's values are JavaScript's own, inside the interpreter too, so nothing is converted when a call crosses over.
import { type Octets, toText } from '../../text/octets.js';
import type { Arguments } from './arguments.js';
import type { Prototype } from './compiler.js';
import type { Slot } from './slot.js';
import type { LuaTable } from './table.js';
import type { Thread } from './thread.js';

/** `undefined` is nil. A string holds bytes: pass text through `toOctets` first. */
export type LuaValue = undefined | boolean | number | Octets | LuaTable | LuaFunction | LuaUserdata | Thread;

export type LuaFunction = Closure | HostFunction;

/** A JavaScript function is a Lua function as it stands, in any VM. What it throws becomes a Lua error. */
export type HostFunction = (args: Arguments) => HostResult;

/** One result, a list of any number of them, or an instruction to the calling thread. */
export type HostResult = LuaValue | readonly LuaValue[] | Pause | Delegation;

/** Carries on a host function's work, with the values that it was waiting for. */
export type Continuation = (values: readonly LuaValue[]) => HostResult;

export type TypeName = 'nil' | 'boolean' | 'number' | 'string' | 'table' | 'function' | 'userdata' | 'thread';

export const NO_VALUES: readonly LuaValue[] = [];

/** A function written in Lua. fengari's interpreter makes these, and names the fields. */
export class Closure {
  p!: Prototype;
  readonly upvals: Slot[] = [];

  get type(): 'function' {
    return 'function';
  }

  get environment(): LuaTable {
    return this.upvals[this.p.environmentIndex].value as LuaTable;
  }

  /** The slot is replaced, because the closures around this one share it. */
  set environment(table: LuaTable) {
    const index = this.p.environmentIndex;
    this.upvals[index] = this.upvals[index].withValue(table);
  }
}

/** A JavaScript object in Lua's hands. Its methods are in the `__index` of its metatable. */
export class LuaUserdata<Data = unknown> {
  readonly data: Data;
  metatable: LuaTable | undefined;

  constructor(data: Data, metatable?: LuaTable) {
    this.data = data;
    this.metatable = metatable;
  }

  get type(): 'userdata' {
    return 'userdata';
  }
}

/** Stops the calling thread: a coroutine's yield of some values, or without them a wait of the whole task. */
export class Pause {
  readonly yielded: readonly LuaValue[] | undefined;
  readonly continuation: Continuation | undefined;

  constructor(yielded?: readonly LuaValue[], continuation?: Continuation) {
    this.yielded = yielded;
    this.continuation = continuation;
  }
}

/** What a host function returns after `args.suspend()`. The values given to `task.resume` become its results. */
export const WAIT = new Pause();

/** As `WAIT`, for a host function that has more to do afterwards, such as raise an error. */
export function waitThen(continuation: Continuation): Pause {
  return new Pause(undefined, continuation);
}

/** Calls a function on a host function's behalf, so that the callee is free to yield or wait. */
export class Delegation {
  readonly callee: LuaValue;
  readonly args: readonly LuaValue[];
  readonly continuation: Continuation | undefined;
  /** Makes the call a protected one. It runs while the failed calls are still on the stack, and gives the results. */
  readonly rescue: ((error: LuaValue) => readonly LuaValue[]) | undefined;

  constructor(callee: LuaValue, args: readonly LuaValue[], continuation?: Continuation, rescue?: Delegation['rescue']) {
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
  if (value === undefined) return 'nil';
  return typeof value === 'object' ? value.type : (typeof value as TypeName);
}

export function isFunction(value: LuaValue): value is LuaFunction {
  return value instanceof Closure || typeof value === 'function';
}

export function isTruthy(value: LuaValue): boolean {
  return value !== undefined && value !== false;
}
