import type { LuaTable } from './table.js';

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
