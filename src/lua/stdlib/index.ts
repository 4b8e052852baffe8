// The standard library of Lua 5.1, with LuaJIT's additions.
import { toOctets } from '../../text/octets.js';
import { LuaTable } from '../vm/table.js';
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

export function openStandardLibrary(vm: LuaVm, scriptPath: string | undefined, seed: string | undefined): void {
  const { settings, require } = packageLibrary(vm.loaded, vm.preload, scriptPath);
  const libraries = {
    _G: vm.globals,
    package: settings,
    string: LuaTable.fromRecord(string),
    table: LuaTable.fromRecord(table),
    math: LuaTable.fromRecord({ ...math, ...randomFunctions(seed), pi: Math.PI, huge: Infinity }),
    bit: LuaTable.fromRecord(bit),
    os: LuaTable.fromRecord(os),
    io: LuaTable.fromRecord(ioLibrary()),
    coroutine: LuaTable.fromRecord(coroutine),
    debug: LuaTable.fromRecord(debug),
  };
  for (const globals of [base, iteration, chunks, libraries]) vm.define(globals);
  vm.define({ print, require, module: declareModule, _VERSION: 'Lua 5.1' });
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
