import type { Store } from '../../store/store.js';
import { type Arguments, type HostFunction, LuaTable, NO_VALUES } from '../vm/index.js';

export function storeFunctions(store: Store): Record<string, HostFunction> {
  return {
    store_value(args) {
      store.set(args.string(1), args.string(2), expiryOf(args));
      return NO_VALUES;
    },
    get_value: (args) => store.get(args.string(1)),
    delete_value: (args) => store.delete(args.string(1)),
    list_keys: (args) => LuaTable.fromList(store.keys(args.string(1, '')).sort()),
    increment_value: (args) => store.increment(args.string(1), args.number(2, 1), expiryOf(args)),
  };
}

function expiryOf(args: Arguments): number | undefined {
  return args.get(3) === undefined ? undefined : args.number(3);
}
