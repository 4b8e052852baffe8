// The locals and upvalues of `debug`.
import type { Octets } from '../../text/octets.js';
import type { Arguments, HostFunction } from '../vm/arguments.js';
import { Closure, prototypeOf } from '../vm/closure.js';
import { type Frame, pcOf } from '../vm/frame.js';
import { localsAt } from '../vm/prototype.js';
import { LuaUserdata } from '../vm/userdata.js';
import { Cell, type HostResult, isFunction, type LuaValue, NO_VALUES, Pause } from '../vm/values.js';
import { subject } from './debug-info.js';
import type { Library } from './library.js';

interface Variable {
  readonly name: Octets;
  /** A list that holds it or its cell, and where. */
  readonly holder: (LuaValue | Cell)[];
  readonly index: number;
}

const identities = new WeakMap<Cell, LuaUserdata>();

function local(args: Arguments): Variable | undefined {
  const [top, position] = subject(args);
  const frame = top.ancestor(args.integer(position));
  if (!frame) throw args.argumentError(position, 'level out of range');
  const number = args.integer(position + 1);
  const prototype = prototypeOf(frame.callee);
  if (!prototype) return undefined;
  if (!frame.saved) throw args.error('those locals are out of reach');
  if (number < 0) return prototype.isVararg ? vararg(frame, -number - 1) : undefined;
  const found = localsAt(prototype, pcOf(frame))[number - 1];
  return found && { name: found.name, holder: frame.registers, index: found.register };
}

function vararg(frame: Frame, index: number): Variable | undefined {
  const holder = [...frame.varargs];
  frame.varargs = holder;
  return index < holder.length ? { name: '(*vararg)', holder, index } : undefined;
}

function upvalue(args: Arguments, position = 1): Variable | undefined {
  const func = args.function(position);
  const index = args.integer(position + 1) - 1;
  const name = prototypeOf(func)?.upvalues[index]?.name;
  return func instanceof Closure && name !== undefined ? { name, holder: func.upvalues, index } : undefined;
}

function existingUpvalue(args: Arguments, position: number): Variable {
  const variable = upvalue(args, position);
  if (!variable) throw args.argumentError(position + 1, 'index out of range');
  return variable;
}

function inspect(variable: Variable | undefined): LuaValue[] | undefined {
  const held = variable?.holder[variable.index];
  return variable && [variable.name, held instanceof Cell ? held.value : held];
}

function assign(args: Arguments, variable: Variable | undefined): Octets | undefined {
  const held = variable?.holder[variable.index];
  if (held instanceof Cell) held.value = args.get(args.count);
  else if (variable) variable.holder[variable.index] = args.get(args.count);
  return variable?.name;
}

function getlocal(args: Arguments): HostResult {
  const position = subject(args)[1];
  const func = args.get(position);
  if (!isFunction(func)) return inspect(local(args));
  const prototype = prototypeOf(func);
  return prototype?.locals.slice(0, prototype.parameterCount)[args.integer(position + 1) - 1]?.name;
}

/** A running function's locals are JavaScript's variables, until it is made to save them. */
function afterSpilling(action: HostFunction): HostFunction {
  return (args) => new Pause('spill', () => action(args));
}

export const variables: Library = {
  getlocal: afterSpilling(getlocal),
  setlocal: afterSpilling((args) => assign(args, local(args))),
  getupvalue: (args) => inspect(upvalue(args)) ?? NO_VALUES,
  setupvalue: (args) => assign(args, upvalue(args)) ?? NO_VALUES,
  upvalueid(args) {
    const { holder, index } = existingUpvalue(args, 1);
    const cell = holder[index] as Cell;
    if (!identities.has(cell)) identities.set(cell, new LuaUserdata(undefined));
    return identities.get(cell);
  },
  upvaluejoin(args) {
    const [target, source] = [existingUpvalue(args, 1), existingUpvalue(args, 3)];
    target.holder[target.index] = source.holder[source.index];
    return NO_VALUES;
  },
};
