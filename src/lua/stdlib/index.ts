import { toOctets } from '../../http/octets.js';
import { LuaTable } from '../vm/table.js';
import type { LuaVm } from '../vm/vm.js';
import { base } from './base.js';
import { coroutine } from './coroutine.js';

export function openStandardLibrary(vm: LuaVm, scriptPath: string | undefined): void {
  vm.define(base);
  vm.define({ _G: vm.globals, _VERSION: 'Lua 5.1', coroutine: LuaTable.fromRecord(coroutine) });
  if (scriptPath === undefined) return;
  const arg = new LuaTable();
  arg.set(0, toOctets(scriptPath));
  vm.define({ arg });
}
