// The standard library of Lua 5.1, with LuaJIT's additions.
import { toOctets } from '../../text/octets.js';
import { entriesOf, LuaTable } from '../vm/table.js';
import type { LuaVm } from '../vm/vm.js';
import { base } from './base.js';
import { bit } from './bit.js';
import { chunks } from './chunks.js';
import { coroutine } from './coroutine.js';
import { debug } from './debug.js';
import { ioLibrary, print } from './io.js';
import { iteration } from './iteration.js';
import { math, randomFunctions } from './math.js';
import { os } from './os.js';
import { declareModule, packageLibrary } from './package.js';
import { string } from './string.js';
import { table, tableExtensions } from './table.js';

/** Each VM gets a copy of these, which is quicker to make than a table from a record. */
const STRING = entriesOf(string);
const TABLE = entriesOf(table);
const MATH = entriesOf({ ...math, pi: Math.PI, huge: Infinity });
const BIT = entriesOf(bit);
const OS = entriesOf(os);
const COROUTINE = entriesOf(coroutine);
const DEBUG = entriesOf(debug);
const GLOBALS = { ...base, ...iteration, ...chunks, print, module: declareModule, _VERSION: 'Lua 5.1' };

export function openStandardLibrary(vm: LuaVm, scriptPath: string | undefined, seed: string | undefined): void {
  const { settings, require } = packageLibrary(vm.loaded, vm.preload, scriptPath);
  const libraries = {
    _G: vm.globals,
    package: settings,
    string: new LuaTable([], STRING.slice()),
    table: new LuaTable([], TABLE.slice()),
    math: new LuaTable([], MATH.concat(entriesOf(randomFunctions(seed)))),
    bit: new LuaTable([], BIT.slice()),
    os: new LuaTable([], OS.slice()),
    io: LuaTable.fromRecord(ioLibrary()),
    coroutine: new LuaTable([], COROUTINE.slice()),
    debug: new LuaTable([], DEBUG.slice()),
  };
  for (const globals of [GLOBALS, libraries, { require }]) vm.define(globals);
  for (const [name, library] of Object.entries(libraries)) vm.loaded.set(name, library);
  vm.typeMetatables.string = LuaTable.fromRecord({ __index: libraries.string });

  for (const [name, extension] of Object.entries(tableExtensions)) {
    vm.defineModule(`table.${name}`, () => {
      libraries.table.set(name, extension);
      return extension;
    });
  }
  if (scriptPath !== undefined) {
    const arg = new LuaTable();
    arg.set(0, toOctets(scriptPath));
    vm.define({ arg });
  }
}
