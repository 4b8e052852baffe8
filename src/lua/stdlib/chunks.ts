// Loading code, and the environments that it runs in.
import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { spendStep } from '../vm/budget.js';
import { Closure } from '../vm/closure.js';
import { isDump, loadChunk } from '../vm/compiler/index.js';
import { asString } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { Delegation, type HostResult, isFunction, LuaError, type LuaValue, NO_VALUES } from '../vm/values.js';
import { LuaFile } from './file.js';
import { failure, type Library, readTextFile } from './library.js';

function loadSource({ vm, frame }: Arguments, source: Octets, chunkName: Octets, mode: Octets): Closure {
  if (!mode.includes(isDump(source) ? 'b' : 't')) throw new LuaError('attempt to load chunk with wrong mode');
  return loadChunk(vm, source, chunkName, frame.thread.globals);
}

/** Reads standard input if there is no path. Throws a LuaError. */
export function loadFile(args: Arguments, path: Octets | undefined, mode = 'bt'): Closure {
  if (path === undefined) return loadSource(args, LuaFile.stdin.readAll(), '=stdin', mode);
  let source: Octets;
  try {
    source = readTextFile(path);
  } catch (thrown) {
    throw new LuaError(`cannot open ${failure(thrown, path)[1]}`);
  }
  return loadSource(args, source, `@${path}`, mode);
}

/** The function, or nil and the reason. */
function tryLoading(environment: LuaValue, load: () => Closure): HostResult {
  try {
    const chunk = load();
    if (environment instanceof LuaTable) chunk.environment = environment;
    return chunk;
  } catch (error) {
    if (!(error instanceof LuaError) || error.fatal) throw error;
    return [undefined, error.value];
  }
}

function readPieces(args: Arguments, reader: LuaValue): Octets {
  for (let source = ''; ; spendStep()) {
    const piece = asString(args.call(reader)[0] ?? '');
    if (piece === undefined) throw args.error('reader function must return a string');
    if (piece === '') return source;
    source += piece;
  }
}

function load(args: Arguments): HostResult {
  const source = asString(args.get(1));
  const reader = source === undefined ? args.function(1) : undefined;
  const name = args.string(2, source ?? '=(load)');
  const mode = args.string(3, 'bt');
  return tryLoading(args.get(4), () => loadSource(args, source ?? readPieces(args, reader), name, mode));
}

function optionalPath(args: Arguments): Octets | undefined {
  return args.get(1) === undefined ? undefined : args.string(1);
}

/** The first argument, or the function that is running at that level. */
function functionOrLevel(args: Arguments, defaultLevel?: number): LuaValue {
  if (isFunction(args.get(1))) return args.get(1);
  const frame = args.frame.ancestor(args.integer(1, defaultLevel));
  if (!frame) throw args.argumentError(1, 'invalid level');
  return frame.callee;
}

function getfenv(args: Arguments): LuaTable {
  const target = functionOrLevel(args, 1);
  return target instanceof Closure ? target.environment : args.frame.thread.globals;
}

function setfenv(args: Arguments): HostResult {
  const environment = args.table(2);
  if (args.get(1) === 0) {
    args.frame.thread.globals = environment;
    return NO_VALUES;
  }
  const target = functionOrLevel(args);
  if (!(target instanceof Closure)) throw args.error("'setfenv' cannot change environment of given object");
  target.environment = environment;
  return target;
}

export const chunks: Library = {
  load,
  getfenv,
  setfenv,
  loadstring: load,
  dofile: (args) => new Delegation(loadFile(args, optionalPath(args)), NO_VALUES),
  loadfile(args) {
    const path = optionalPath(args);
    const mode = args.string(2, 'bt');
    return tryLoading(args.get(3), () => loadFile(args, path, mode));
  },
};
