import type { Arguments } from '../vm/arguments.js';
import { Closure } from '../vm/closure.js';
import { asString } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { Thread } from '../vm/thread.js';
import { traceback } from '../vm/traceback.js';
import { LuaUserdata } from '../vm/userdata.js';
import { type HostResult, type LuaValue, NO_VALUES, typeName } from '../vm/values.js';
import { metatableArgument } from './base.js';
import { getinfo, subject } from './debug-info.js';
import { variables } from './debug-variables.js';
import type { Library } from './library.js';

/** Those of host functions and userdata, which nothing but `debug` reads. */
const environments = new WeakMap<object, LuaTable>();
const registries = new WeakMap<object, LuaTable>();

function hasEnvironment(value: LuaValue): value is Extract<LuaValue, object> {
  return typeof value === 'function' || value instanceof LuaUserdata;
}

function getfenv(args: Arguments): LuaValue {
  const value = args.any(1);
  if (value instanceof Closure) return value.environment;
  if (value instanceof Thread) return value.globals;
  return hasEnvironment(value) ? (environments.get(value) ?? args.vm.globals) : undefined;
}

function setfenv(args: Arguments): LuaValue {
  const value = args.get(1);
  const environment = args.table(2);
  if (value instanceof Closure) value.environment = environment;
  else if (value instanceof Thread) value.globals = environment;
  else if (hasEnvironment(value)) environments.set(value, environment);
  else throw args.error("'setfenv' cannot change environment of given object");
  return value;
}

function getregistry({ vm }: Arguments): LuaValue {
  if (!registries.has(vm)) registries.set(vm, LuaTable.fromRecord({ _LOADED: vm.loaded, _PRELOAD: vm.preload }));
  return registries.get(vm);
}

function sethook(args: Arguments): HostResult {
  if (args.get(subject(args)[1]) !== undefined) throw args.error('h2mock has no debug hooks');
  return NO_VALUES;
}

export const debug: Library = {
  ...variables,
  getinfo,
  getfenv,
  setfenv,
  getregistry,
  sethook,
  gethook: () => [undefined, '', 0],
  getmetatable: (args) => args.vm.metatableOf(args.any(1)),
  setmetatable(args) {
    const value = args.get(1);
    if (value instanceof LuaTable || value instanceof LuaUserdata) value.metatable = metatableArgument(args);
    else args.vm.typeMetatables[typeName(value)] = metatableArgument(args);
    return true;
  },
  traceback(args) {
    const [top, position] = subject(args);
    const message = asString(args.get(position));
    if (message === undefined && position <= args.count) return args.get(position);
    const level = args.integer(position + 1, top === args.frame ? 1 : 0);
    return (message === undefined ? '' : `${message}\n`) + traceback(top.ancestor(level));
  },
};
