// `require`, `module` and `package` (Lua 5.1 manual §5.3).
import { existsSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { type Octets, toOctets } from '../../text/octets.js';
import type { Arguments, HostFunction } from '../vm/arguments.js';
import { Closure } from '../vm/closure.js';
import type { Frame } from '../vm/frame.js';
import { asString } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { Delegation, type HostResult, isFunction, isTruthy, LuaError, type LuaValue, NO_VALUES } from '../vm/values.js';
import { loadFile } from './chunks.js';
import { pathBytes } from './library.js';

/** The working directory, the script's folder, then `LUA_PATH`. Its `;;` stands for the first two, so adds nothing. */
function searchPath(scriptPath: string | undefined): Octets {
  const folders = [...new Set(['.', dirname(scriptPath ?? '.')])];
  const templates = folders.map((folder) => `${folder}${sep}?.lua;${folder}${sep}?${sep}init.lua`);
  return toOctets(templates.concat((process.env.LUA_PATH ?? '').split(';').filter(Boolean)).join(';'));
}

/** The file, or nil and a list of those that were tried. */
function findFile(name: Octets, path: Octets, dot = '.', separator: string = sep): [Octets] | [undefined, Octets] {
  const stem = dot === '' ? name : name.split(dot).join(separator);
  const files = path
    .split(';')
    .filter(Boolean)
    .map((template) => template.split('?').join(stem));
  const found = files.find((file) => existsSync(pathBytes(file)));
  return found === undefined ? [undefined, files.map((file) => `\n\tno file '${file}'`).join('')] : [found];
}

function searchFiles(args: Arguments, settings: LuaTable): HostResult {
  const name = args.string(1);
  const path = asString(settings.get('path'));
  if (path === undefined) throw args.error("'package.path' must be a string");
  const [file, tried] = findFile(name, path);
  if (file === undefined) return tried;
  try {
    return loadFile(args, file);
  } catch (error) {
    if (!(error instanceof LuaError)) throw error;
    throw args.error(`error loading module '${name}' from file '${file}':\n\t${error.value}`);
  }
}

function findLoader(args: Arguments, name: Octets, searchers: LuaValue): LuaValue {
  if (!(searchers instanceof LuaTable)) throw args.error("'package.loaders' must be a table");
  let tried = '';
  for (const searcher of searchers.toList()) {
    const [found] = args.call(searcher, name);
    if (isFunction(found)) return found;
    tried += asString(found) ?? '';
  }
  throw args.error(`module '${name}' not found:${tried}`);
}

/** For a frame whose callee is `require`, what it is loading. */
const requiredNames = new WeakMap<Frame, Octets>();

/** Whether this `require` was reached, in its own thread, from another of the same module. */
function isLoop({ outer, callee }: Frame, name: Octets): boolean {
  for (let frame = outer; frame; frame = frame.outer) {
    if (frame.callee === callee && requiredNames.get(frame) === name) return true;
  }
  return false;
}

/** A module may wait as it loads. A task that requires it meanwhile loads it too, rather than get half of it. */
function requireModule(args: Arguments, settings: LuaTable): HostResult {
  const name = args.string(1);
  const { loaded } = args.vm;
  if (isTruthy(loaded.get(name))) return loaded.get(name);
  if (isLoop(args.frame, name)) throw args.error(`loop or previous error loading module '${name}'`);
  requiredNames.set(args.frame, name);
  return new Delegation(findLoader(args, name, settings.get('loaders')), [name], ([module]) => {
    loaded.set(name, module ?? loaded.get(name) ?? true);
    return loaded.get(name);
  });
}

/** The table at a dotted name among the globals, made if need be. */
function globalTable(args: Arguments, name: Octets): LuaTable {
  let table = args.frame.thread.globals;
  for (const part of name.split('.')) {
    const inner = table.get(part) ?? new LuaTable();
    if (!(inner instanceof LuaTable)) throw args.error(`name conflict for module '${name}'`);
    table.set(part, inner);
    table = inner;
  }
  return table;
}

export function declareModule(args: Arguments): HostResult {
  const name = args.string(1);
  const known = args.vm.loaded.get(name);
  const table = known instanceof LuaTable ? known : globalTable(args, name);
  args.vm.loaded.set(name, table);
  if (table.get('_NAME') === undefined) {
    table.set('_M', table);
    table.set('_NAME', name);
    table.set('_PACKAGE', name.slice(0, name.lastIndexOf('.') + 1));
  }
  const caller = args.frame.outer?.callee;
  if (!(caller instanceof Closure)) throw args.error("'module' not called from a Lua function");
  caller.environment = table;
  for (const option of args.rest(2)) args.call(option, table);
  return NO_VALUES;
}

function searchpath(args: Arguments): HostResult {
  return findFile(args.string(1), args.string(2), args.string(3, '.'), args.string(4, sep));
}

function loadlib(): HostResult {
  return [undefined, 'C modules cannot be loaded', 'absent'];
}

function seeall(args: Arguments): HostResult {
  const table = args.table(1);
  table.metatable ??= new LuaTable();
  table.metatable.set('__index', args.frame.thread.globals);
  return NO_VALUES;
}

export function packageLibrary(
  loaded: LuaTable,
  preload: LuaTable,
  scriptPath: string | undefined,
): { settings: LuaTable; require: HostFunction } {
  const searchers: HostFunction[] = [
    (args) =>
      args.index(settings.get('preload'), args.string(1)) ?? `\n\tno field package.preload['${args.string(1)}']`,
    (args) => searchFiles(args, settings),
  ];
  const settings: LuaTable = LuaTable.fromRecord({
    searchpath,
    loadlib,
    seeall,
    loaded,
    preload,
    loaders: LuaTable.fromList(searchers),
    path: searchPath(scriptPath),
    cpath: '',
    config: `${sep}\n;\n?\n!\n-\n`,
  });
  return { settings, require: (args) => requireModule(args, settings) };
}
