import { heapUse } from '../../store/heap-use.js';
import type { Arguments } from '../vm/arguments.js';
import { asNumber, asString } from '../vm/numbers.js';
import { withShortcuts } from '../vm/shortcuts.js';
import { LuaTable } from '../vm/table.js';
import { errorAt } from '../vm/traceback.js';
import { LuaUserdata } from '../vm/userdata.js';
import { Delegation, type HostResult, isTruthy, LuaError, type LuaValue, typeName } from '../vm/values.js';
import { type Library, MAX_RESULTS } from './library.js';

const BYTES_PER_KILOBYTE = 1024;

function succeeded(results: readonly LuaValue[]): LuaValue[] {
  return [true, ...results];
}

function failed(error: LuaValue): LuaValue[] {
  return [false, error];
}

function xpcall(args: Arguments): HostResult {
  const handler = args.function(2);
  return new Delegation(args.get(1), args.rest(3), succeeded, (error, call) => {
    try {
      return failed(call(handler, error));
    } catch (thrown) {
      if (thrown instanceof LuaError && thrown.fatal) throw thrown;
      return failed('error in error handling');
    }
  });
}

function tonumber(args: Arguments): HostResult {
  const base = args.integer(2, 10);
  if (base === 10) return asNumber(args.any(1));
  const parts = /^[\t-\r ]*([+-]?)([\da-z]+)[\t-\r ]*$/i.exec(args.string(1));
  if (base < 2 || base > 36) throw args.argumentError(2, 'base out of range');
  if (!parts) return undefined;
  const digits = base === 16 ? parts[2].replace(/^0x(?=.)/i, '') : parts[2];
  if ([...digits].some((digit) => Number.parseInt(digit, 36) >= base)) return undefined;
  return Number.parseInt(parts[1] + digits, base);
}

function select(args: Arguments): HostResult {
  if (args.get(1) === '#') return args.count - 1;
  const index = args.integer(1);
  const first = index < 0 ? args.count + index : index;
  if (first < 1) throw args.argumentError(1, 'index out of range');
  return args.rest(first + 1);
}

function unpack(args: Arguments): HostResult {
  const table = args.table(1);
  const first = args.integer(2, 1);
  const count = args.integer(3, table.length) - first + 1;
  if (count > MAX_RESULTS) throw args.error('too many results to unpack');
  const values: LuaValue[] = [];
  for (let index = 0; index < count; index++) values.push(table.get(first + index));
  return values;
}

/** The second argument of `setmetatable`. */
export function metatableArgument(args: Arguments): LuaTable | undefined {
  const metatable = args.get(2);
  if (args.count >= 2 && (metatable === undefined || metatable instanceof LuaTable)) return metatable;
  throw args.argumentError(2, 'nil or table expected');
}

function newproxy(args: Arguments): HostResult {
  const model = args.get(1);
  if (!isTruthy(model)) return new LuaUserdata(undefined);
  if (model === true) return new LuaUserdata(undefined, new LuaTable());
  if (model instanceof LuaUserdata && model.metatable) return new LuaUserdata(undefined, model.metatable);
  throw args.argumentError(1, 'boolean or proxy expected');
}

function heapKilobytes(): number {
  return heapUse().usedBytes / BYTES_PER_KILOBYTE;
}

/** Memory is V8's to manage, so the options that steer the collector only answer as LuaJIT does by default. */
function collectgarbage(args: Arguments): HostResult {
  const options = ['collect', 'count', 'step', 'stop', 'restart', 'setpause', 'setstepmul', 'isrunning'];
  const option = args.option(1, options, 'collect');
  if (option === 'count') return heapKilobytes();
  if (option === 'step' || option === 'isrunning') return true;
  return option.startsWith('set') ? 200 : 0;
}

function tostring(args: Arguments): HostResult {
  const value = args.any(1);
  const handler = args.vm.metamethod(value, '__tostring');
  return handler === undefined || typeof value === 'string' ? args.tostring(value) : new Delegation(handler, [value]);
}

function assert(args: Arguments): HostResult {
  if (isTruthy(args.any(1))) return args.rest(1);
  const reason = args.get(2) ?? 'assertion failed!';
  throw typeof reason === 'string' ? args.error(reason) : new LuaError(reason);
}

function error(args: Arguments): never {
  const level = args.integer(2, 1);
  const message = asString(args.get(1));
  throw message !== undefined && level > 0 ? errorAt(args.frame.ancestor(level), message) : new LuaError(args.get(1));
}

function getmetatable(args: Arguments): LuaValue {
  const metatable = args.vm.metatableOf(args.any(1));
  return metatable?.get('__metatable') ?? metatable;
}

function setmetatable(args: Arguments): LuaTable {
  const table = args.table(1);
  const metatable = metatableArgument(args);
  if (table.metatable?.get('__metatable') !== undefined) throw args.error('cannot change a protected metatable');
  table.metatable = metatable;
  return table;
}

function setFirstMetatable(table: LuaValue, metatable: LuaValue): LuaValue {
  if (!(table instanceof LuaTable && metatable instanceof LuaTable) || table.metatable) return undefined;
  table.metatable = metatable;
  return table;
}

export const base: Library = {
  error,
  xpcall,
  select,
  unpack,
  newproxy,
  tostring,
  getmetatable,
  collectgarbage,
  assert: withShortcuts(assert, {
    with1: (value) => (isTruthy(value) ? value : undefined),
    with2: (value, reason) => (isTruthy(value) ? [value, reason] : undefined),
  }),
  tonumber: withShortcuts(tonumber, { with1: asNumber }),
  setmetatable: withShortcuts(setmetatable, { with2: setFirstMetatable }),
  type: withShortcuts((args) => typeName(args.any(1)), { with1: typeName }),
  gcinfo: () => Math.floor(heapKilobytes()),
  pcall: (args) => new Delegation(args.any(1), args.rest(2), succeeded, failed),
  rawequal: (args) => args.any(1) === args.any(2),
  rawget: (args) => args.table(1).get(args.any(2)),
  rawset(args) {
    args.table(1).set(args.any(2), args.any(3));
    return args.get(1);
  },
};
