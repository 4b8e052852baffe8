import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { shortChunkName } from '../vm/compiler.js';
import { type Frame, traceback } from '../vm/frame.js';
import { asString } from '../vm/numbers.js';
import type { Slot } from '../vm/slot.js';
import { LuaTable } from '../vm/table.js';
import { Thread } from '../vm/thread.js';
import { Closure, type HostResult, isFunction, LuaUserdata, type LuaValue, NO_VALUES, typeName } from '../vm/values.js';
import { metatableArgument } from './base.js';
import { chunks } from './chunks.js';
import type { Library } from './library.js';

type Fields = Record<string, LuaValue>;

interface Variable {
  readonly name: Octets;
  readonly slot: Slot;
}

/** The thread that a function is about, which may be named first, and the position of the next argument. */
function subject(args: Arguments): [Thread, number] {
  const first = args.get(1);
  return first instanceof Thread ? [first, 2] : [args.thread, 1];
}

function describeSource(func: LuaValue): Fields {
  if (!(func instanceof Closure))
    return { source: '=[C]', short_src: '[C]', what: 'C', linedefined: -1, lastlinedefined: -1 };
  const { chunkName, debug } = func.p;
  const { linedefined, lastlinedefined } = debug;
  return {
    source: chunkName,
    short_src: shortChunkName(chunkName),
    what: linedefined === 0 ? 'main' : 'Lua',
    linedefined,
    lastlinedefined,
  };
}

function describeShape(func: LuaValue): Fields {
  if (!(func instanceof Closure)) return { nups: 0, nparams: 0, isvararg: true };
  return { nups: func.p.namedUpvalues().length, nparams: func.p.numparams, isvararg: func.p.isVararg };
}

function activeLines(func: LuaValue): LuaTable | undefined {
  if (!(func instanceof Closure)) return undefined;
  const lines = new LuaTable();
  for (const line of func.p.debug.lineinfo) lines.set(line, true);
  return lines;
}

const INFORMATION: Readonly<Record<string, (func: LuaValue, frame: Frame | undefined) => Fields>> = {
  S: describeSource,
  u: describeShape,
  f: (func) => ({ func }),
  L: (func) => ({ activelines: activeLines(func) }),
  l: (_, frame) => ({ currentline: frame?.line ?? -1 }),
  n: (_, frame) => ({ name: frame?.name?.name, namewhat: frame?.name?.kind ?? '' }),
};

function getinfo(args: Arguments): HostResult {
  const [thread, position] = subject(args);
  const target = args.get(position);
  if (!isFunction(target) && typeof target !== 'number')
    throw args.argumentError(position, 'function or level expected');
  const frame = isFunction(target) ? undefined : thread.ci.outer(target);
  const func = isFunction(target) ? target : frame?.func.value;
  if (func === undefined) return undefined;
  const fields: Fields = {};
  for (const option of args.string(position + 1, 'flnSu')) {
    if (!(option in INFORMATION)) throw args.argumentError(position + 1, 'invalid option');
    Object.assign(fields, INFORMATION[option](func, frame));
  }
  return LuaTable.fromRecord(fields);
}

function local(args: Arguments): Variable | undefined {
  const [thread, position] = subject(args);
  const frame = thread.ci.outer(args.integer(position));
  if (!frame) throw args.argumentError(position, 'level out of range');
  const register = args.integer(position + 1) - 1;
  const name = frame.closure?.p.localNames(frame.l_savedpc - 1)[register];
  return name === undefined ? undefined : { name, slot: thread.stack[frame.l_base + register] };
}

function upvalue(args: Arguments): Variable | undefined {
  const func = args.function(1);
  if (!(func instanceof Closure)) return undefined;
  const found = func.p.namedUpvalues()[args.integer(2) - 1];
  return found && { name: found.name, slot: func.upvals[found.index] };
}

function inspect(variable: Variable | undefined): LuaValue[] | undefined {
  return variable && [variable.name, variable.slot.value];
}

function assign(args: Arguments, variable: Variable | undefined): Octets | undefined {
  if (variable) variable.slot.value = args.get(args.count);
  return variable?.name;
}

export const debug: Library = {
  getinfo,
  getlocal: (args) => inspect(local(args)),
  setlocal: (args) => assign(args, local(args)),
  getupvalue: (args) => inspect(upvalue(args)) ?? NO_VALUES,
  setupvalue: (args) => assign(args, upvalue(args)) ?? NO_VALUES,
  getfenv: (args) => (isFunction(args.any(1)) ? chunks.getfenv(args) : undefined),
  setfenv: chunks.setfenv,
  getmetatable: (args) => args.vm.metatableOf(args.any(1)),
  setmetatable(args) {
    const value = args.get(1);
    if (value instanceof LuaTable || value instanceof LuaUserdata) value.metatable = metatableArgument(args);
    else args.vm.typeMetatables[typeName(value)] = metatableArgument(args);
    return true;
  },
  traceback(args) {
    const [thread, position] = subject(args);
    const message = asString(args.get(position));
    if (message === undefined && position <= args.count) return args.get(position);
    const level = args.integer(position + 1, thread === args.thread ? 1 : 0);
    return (message === undefined ? '' : `${message}\n`) + traceback(thread.ci.outer(level));
  },
};
