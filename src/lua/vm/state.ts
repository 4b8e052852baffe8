import type { Octets } from '../../text/octets.js';
import { LuaTable } from './table.js';
import { LuaUserdata } from './userdata.js';
import { type LuaValue, type TypeName, typeName } from './values.js';

/** What all the threads of one VM share. */
export class VmState {
  globals = new LuaTable();
  /** `package.loaded`. */
  readonly loaded = new LuaTable();
  /** `package.preload`. */
  readonly preload = new LuaTable();
  /** The metatables that all values of a type share. */
  readonly typeMetatables: Partial<Record<TypeName, LuaTable>> = {};
  readonly budgetMs: number;
  /** One of its chunks names `debug.getlocal` or `debug.setlocal`. */
  inspectsLocals = false;
  /** What `os.exit` does. */
  exit: (status: number) => void = (status) => process.exit(status);

  constructor(budgetMs: number) {
    this.budgetMs = budgetMs;
  }

  metatableOf(value: LuaValue): LuaTable | undefined {
    if (typeof value === 'string') return this.typeMetatables.string;
    if (value instanceof LuaTable || value instanceof LuaUserdata) return value.metatable;
    return this.typeMetatables[typeName(value)];
  }

  metamethod(value: LuaValue, event: Octets): LuaValue {
    return this.metatableOf(value)?.get(event);
  }
}
