import type { Octets } from '../../text/octets.js';
import type { Frame, Task } from './frame.js';
import { asNumber, asString } from './numbers.js';
import type { VmState } from './state.js';
import { LuaTable } from './table.js';
import { errorAt, nameOfCallee } from './traceback.js';
import { LuaUserdata } from './userdata.js';
import {
  firstOf,
  type HostResult,
  isFunction,
  type LuaError,
  type LuaFunction,
  type LuaValue,
  listOf,
  typeName,
} from './values.js';

/** A JavaScript function is a Lua function as it stands, in any VM. What it throws becomes a Lua error. */
export type HostFunction = (args: Arguments) => HostResult;

const addresses = new WeakMap<object, number>();
let lastAddress = 0x10000;

/** A made-up address that tells one object from another. */
export function addressOf(value: object): Octets {
  if (!addresses.has(value)) {
    lastAddress += 0x10;
    addresses.set(value, lastAddress);
  }
  return `0x${addresses.get(value)?.toString(16).padStart(8, '0')}`;
}

/**
 * A host function's view of its call, good only until it returns. Positions start at 1.
 * The typed readers coerce as Lua does, and throw its usual errors. With a fallback, nil or no value is accepted.
 */
export class Arguments {
  readonly frame: Frame;
  readonly #values: readonly LuaValue[];

  constructor(frame: Frame, values: readonly LuaValue[]) {
    this.frame = frame;
    this.#values = values;
  }

  get vm(): VmState {
    return this.frame.thread.vm;
  }

  /** The task that this call is part of, through any coroutines. */
  get task(): Task | undefined {
    return this.frame.thread.task;
  }

  get count(): number {
    return this.#values.length;
  }

  get(position: number): LuaValue {
    return position <= this.#values.length ? this.#values[position - 1] : undefined;
  }

  /** The arguments from this position on. */
  rest(position: number): LuaValue[] {
    return this.#values.slice(position - 1);
  }

  /** Any value, nil included, as long as one was passed. */
  any(position: number): LuaValue {
    if (position > this.count) throw this.argumentError(position, 'value expected');
    return this.get(position);
  }

  string(position: number, fallback?: Octets): Octets {
    const value = this.get(position);
    return (value === undefined ? fallback : asString(value)) ?? this.#refuse(position, 'string');
  }

  number(position: number, fallback?: number): number {
    const value = this.get(position);
    return (value === undefined ? fallback : asNumber(value)) ?? this.#refuse(position, 'number');
  }

  /** A number without its fraction. */
  integer(position: number, fallback?: number): number {
    return Math.trunc(this.number(position, fallback)) || 0;
  }

  table(position: number): LuaTable {
    const value = this.get(position);
    return value instanceof LuaTable ? value : this.#refuse(position, 'table');
  }

  optionalTable(position: number): LuaTable | undefined {
    return this.get(position) === undefined ? undefined : this.table(position);
  }

  function(position: number): LuaFunction {
    const value = this.get(position);
    return isFunction(value) ? value : this.#refuse(position, 'function');
  }

  /** The object inside a userdata, which must be of this class. `expected` is the type's name in the error. */
  userdata<Data>(position: number, type: abstract new (...args: never[]) => Data, expected: string): Data {
    const value = this.get(position);
    return value instanceof LuaUserdata && value.data instanceof type ? value.data : this.#refuse(position, expected);
  }

  option<Name extends string>(position: number, names: readonly Name[], fallback?: Name): Name {
    const name = this.string(position, fallback) as Name;
    if (!names.includes(name)) throw this.argumentError(position, `invalid option '${name}'`);
    return name;
  }

  /** An error to throw, with the caller's `file:line:`. */
  error(message: Octets): LuaError {
    return errorAt(this.frame.outer, message);
  }

  /** `bad argument #1 to 'f' (problem)`, to throw. */
  argumentError(position: number, problem: Octets): LuaError {
    const { kind, name } = nameOfCallee(this.frame.outer) ?? { kind: '', name: '?' };
    const shown = kind === 'method' ? position - 1 : position;
    if (shown === 0) return this.error(`calling '${name}' on bad self (${problem})`);
    return this.error(`bad argument #${shown} to '${name}' (${problem})`);
  }

  /** `bad argument #1 to 'f' (table expected, got nil)`, to throw. */
  typeError(position: number, expected: string): LuaError {
    const actual = position > this.count ? 'no value' : typeName(this.get(position));
    return this.argumentError(position, `${expected} expected, got ${actual}`);
  }

  /** Calls a function, which cannot yield or wait, and returns its results. Throws a LuaError. */
  call(callee: LuaValue, ...args: LuaValue[]): readonly LuaValue[] {
    return listOf(this.frame.thread.call(this.frame, callee, args));
  }

  /** As `call`, for its first result. */
  apply(callee: LuaValue, args: readonly LuaValue[]): LuaValue {
    return firstOf(this.frame.thread.call(this.frame, callee, args));
  }

  /** `object[key]`, with metamethods. */
  index(object: LuaValue, key: LuaValue): LuaValue {
    const value = object instanceof LuaTable ? object.get(key) : undefined;
    if (value !== undefined) return value;
    const handler = this.vm.metamethod(object, '__index');
    if (handler === undefined) return undefined;
    return isFunction(handler) ? this.call(handler, object, key)[0] : this.index(handler, key);
  }

  /** Lua's `tostring`. */
  tostring(value: LuaValue): Octets {
    if (typeof value !== 'object' && typeof value !== 'function') return asString(value) ?? String(value ?? 'nil');
    const handler = this.vm.metamethod(value, '__tostring');
    if (handler === undefined) return `${typeName(value)}: ${addressOf(value)}`;
    const text = asString(this.call(handler, value)[0]);
    if (text === undefined) throw this.error("'__tostring' must return a string");
    return text;
  }

  /**
   * Prepares to suspend the task, or throws if it cannot wait here. The host function must then return `WAIT`,
   * and see that `resume` is called on the task, which it may even do before it returns.
   */
  suspend(): Task {
    const task = this.frame.thread.waitableTask;
    if (task) return task;
    const place = this.task ? 'inside a callback of a library function' : 'outside a handler or a script body';
    throw this.error(`'${nameOfCallee(this.frame.outer)?.name ?? '?'}' cannot wait ${place}`);
  }

  #refuse(position: number, expected: string): never {
    throw this.typeError(position, expected);
  }
}
