import type { Arguments } from '../vm/arguments.js';
import { asNumber, asString } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { Delegation, type HostResult, isTruthy, LuaError, LuaUserdata, type LuaValue, typeName } from '../vm/values.js';
import type { Library } from './library.js';

const MAX_UNPACKED = 100_000;
const BYTES_PER_KILOBYTE = 1024;
const END: readonly LuaValue[] = [undefined];

function next(args: Arguments): HostResult {
  return args.table(1).next(args.get(2)) ?? END;
}

function nextItem(args: Arguments): HostResult {
  const position = args.number(2) + 1;
  const value = args.table(1).get(position);
  return value === undefined ? [] : [position, value];
}

function succeeded(results: readonly LuaValue[]): LuaValue[] {
  return [true, ...results];
}

function failed(error: LuaValue): LuaValue[] {
  return [false, error];
}

function xpcall(args: Arguments): HostResult {
  const handler = args.function(2);
  return new Delegation(args.get(1), args.rest(3), succeeded, (error) => {
    try {
      return failed(args.call(handler, error)[0]);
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
  if (count > MAX_UNPACKED) throw args.error('too many results to unpack');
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
  return process.memoryUsage().heapUsed / BYTES_PER_KILOBYTE;
}

/** Memory is V8's to manage, so the options that steer the collector only answer as LuaJIT does by default. */
function collectgarbage(args: Arguments): HostResult {
  const options = ['collect', 'count', 'step', 'stop', 'restart', 'setpause', 'setstepmul', 'isrunning'];
  const option = args.option(1, options, 'collect');
  if (option === 'count') return heapKilobytes();
  if (option === 'step' || option === 'isrunning') return true;
  return option.startsWith('set') ? 200 : 0;
}

export const base: Library = {
  next,
  xpcall,
  tonumber,
  select,
  unpack,
  newproxy,
  collectgarbage,
  gcinfo: () => Math.floor(heapKilobytes()),
  type: (args) => typeName(args.any(1)),
  pairs: (args) => [next, args.table(1), undefined],
  ipairs: (args) => [nextItem, args.table(1), 0],
  pcall: (args) => new Delegation(args.any(1), args.rest(2), succeeded, failed),
  rawequal: (args) => args.any(1) === args.any(2),
  rawget: (args) => args.table(1).get(args.any(2)),
  rawset(args) {
    args.table(1).set(args.any(2), args.any(3));
    return args.get(1);
  },
  tostring(args) {
    const value = args.any(1);
    const handler = typeof value === 'object' ? args.vm.metamethod(value, '__tostring') : undefined;
    return handler === undefined ? args.tostring(value) : new Delegation(handler, [value]);
  },
  assert(args) {
    if (isTruthy(args.any(1))) return args.rest(1);
    const reason = args.get(2) ?? 'assertion failed!';
    throw typeof reason === 'string' ? args.error(reason) : new LuaError(reason);
  },
  error(args) {
    const level = args.integer(2, 1);
    const message = asString(args.get(1));
    throw message !== undefined && level > 0 ? args.thread.error(message, level) : new LuaError(args.get(1));
  },
  getmetatable(args) {
    const metatable = args.vm.metatableOf(args.any(1));
    return metatable?.get('__metatable') ?? metatable;
  },
  setmetatable(args) {
    const table = args.table(1);
    const metatable = metatableArgument(args);
    if (table.metatable?.get('__metatable') !== undefined) throw args.error('cannot change a protected metatable');
    table.metatable = metatable;
    return table;
  },
};
