// All that the rest of h2mock sees of Lua.
//
//   const vm = createVm({ budgetMs: 1000 });
//   vm.define({
//     add: (args) => args.number(1) + args.number(2, 1),
//     sleep: (args) => {
//       const ms = args.number(1);
//       const task = args.suspend();
//       const timer = setTimeout(() => task.resume('slept', ms), ms);
//       task.onCancel = () => clearTimeout(timer);
//       return WAIT;
//     },
//   });
//   vm.start(vm.load(source, '@main.lua'), [], { done(results, context) {}, failed(error, context) {} }, context);
import { openStandardLibrary } from '../stdlib/index.js';
import { LuaVm } from './vm.js';

export { type Arguments, addressOf, type HostFunction } from './arguments.js';
export { cancelLongRun } from './breaks.js';
export { allowBlocking } from './budget.js';
export type { Task } from './frame.js';
export { asNumber, asString, formatNumber } from './numbers.js';
export { randomFrom, seedFor } from './seed.js';
export { LuaTable } from './table.js';
export type { TaskObserver } from './task.js';
export { LuaUserdata } from './userdata.js';
export type { HostResult, LuaFunction, LuaValue } from './values.js';
export { isFunction, isTruthy, LuaError, NO_VALUES, typeName, WAIT, waitThen } from './values.js';
export type { LuaVm };

export interface VmOptions {
  /** How long a task may run without waiting. No limit by default. */
  readonly budgetMs?: number;
  /** The main script's file: `require` also searches its folder, and it is `arg[0]`. */
  readonly scriptPath?: string;
  /** Makes its random values repeatable. */
  readonly seed?: string;
}

/** A VM with its own globals and the standard library. */
export function createVm({ budgetMs = Infinity, scriptPath, seed }: VmOptions = {}): LuaVm {
  const vm = new LuaVm(budgetMs);
  openStandardLibrary(vm, scriptPath, seed);
  return vm;
}
