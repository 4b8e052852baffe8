// The busiest library functions have shortcuts, which translated code calls with no frame and V8 can inline.
import type { HostFunction } from './arguments.js';
import type { LuaValue, Results } from './values.js';

export const MAX_SHORTCUT_ARGUMENTS = 3;

/**
 * Each is for calls with exactly so many arguments. It gives the results, or undefined to leave the call to the
 * function itself. It is quick, and never throws, waits or calls Lua.
 */
export interface Shortcuts {
  with1?(first: LuaValue): Results;
  with2?(first: LuaValue, second: LuaValue): Results;
  with3?(first: LuaValue, second: LuaValue, third: LuaValue): Results;
}

export function withShortcuts(general: HostFunction, shortcuts: Shortcuts): HostFunction {
  return Object.assign(general, shortcuts);
}
