// `debug.getinfo`.
import type { Arguments } from '../vm/arguments.js';
import { prototypeOf } from '../vm/closure.js';
import type { Frame } from '../vm/frame.js';
import { shortChunkName } from '../vm/prototype.js';
import { LuaTable } from '../vm/table.js';
import { Thread } from '../vm/thread.js';
import { lineOf, nameOfCallee } from '../vm/traceback.js';
import { type HostResult, isFunction, type LuaValue } from '../vm/values.js';

type Fields = Record<string, LuaValue>;

/** Level 0 of the thread that a function is about, which may be named first, and the position of the next argument. */
export function subject(args: Arguments): [Frame, number] {
  const first = args.get(1);
  if (!(first instanceof Thread)) return [args.frame, 1];
  return [first === args.frame.thread ? args.frame : first.top, 2];
}

function describeSource(func: LuaValue): Fields {
  const prototype = prototypeOf(func);
  if (!prototype) return { source: '=[C]', short_src: '[C]', what: 'C', linedefined: -1, lastlinedefined: -1 };
  const { chunkName, firstLine, lastLine } = prototype;
  return {
    source: chunkName,
    short_src: shortChunkName(chunkName),
    what: firstLine === 0 ? 'main' : 'Lua',
    linedefined: firstLine,
    lastlinedefined: lastLine,
  };
}

function describeShape(func: LuaValue): Fields {
  const { upvalues = [], parameterCount = 0, isVararg = true } = prototypeOf(func) ?? {};
  return { nups: upvalues.length, nparams: parameterCount, isvararg: isVararg };
}

function describeName(_: LuaValue, frame: Frame | undefined): Fields {
  const variable = nameOfCallee(frame?.outer);
  return { name: variable?.name, namewhat: variable?.kind ?? '' };
}

function activeLines(func: LuaValue): LuaTable | undefined {
  const prototype = prototypeOf(func);
  if (!prototype) return undefined;
  const lines = new LuaTable();
  for (const { line } of prototype.code) lines.set(line, true);
  return lines;
}

const INFORMATION: Readonly<Record<string, (func: LuaValue, frame: Frame | undefined) => Fields>> = {
  S: describeSource,
  u: describeShape,
  n: describeName,
  f: (func) => ({ func }),
  L: (func) => ({ activelines: activeLines(func) }),
  l: (_, frame) => ({ currentline: frame ? lineOf(frame) : -1 }),
};

export function getinfo(args: Arguments): HostResult {
  const [top, position] = subject(args);
  const target = args.get(position);
  if (!isFunction(target) && typeof target !== 'number')
    throw args.argumentError(position, 'function or level expected');
  const frame = isFunction(target) ? undefined : top.ancestor(target);
  const func = isFunction(target) ? target : frame?.callee;
  if (func === undefined) return undefined;
  const fields: Fields = {};
  for (const option of args.string(position + 1, 'flnSu')) {
    if (!(option in INFORMATION)) throw args.argumentError(position + 1, 'invalid option');
    Object.assign(fields, INFORMATION[option](func, frame));
  }
  return LuaTable.fromRecord(fields);
}
