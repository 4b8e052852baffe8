// Wherever `pb` reads bytes, it takes a string, a buffer or what is left of a slice.
import type { Octets } from '../../text/octets.js';
import { type Arguments, type HostFunction, LuaTable, LuaUserdata, type LuaValue } from '../vm/index.js';

export abstract class ByteHolder {
  abstract readonly octets: Octets;
}

export function octetsOf(value: LuaValue): Octets | undefined {
  if (typeof value === 'string') return value;
  return value instanceof LuaUserdata && value.data instanceof ByteHolder ? value.data.octets : undefined;
}

export function octetsAt(args: Arguments, position: number): Octets {
  const octets = octetsOf(args.get(position));
  if (octets === undefined) throw args.typeError(position, 'string/buffer/slice');
  return octets;
}

/** The arguments from a position on, joined. */
export function joinedFrom(args: Arguments, first: number): Octets {
  let octets = '';
  for (let position = first; position <= args.count; position++) octets += octetsAt(args, position);
  return octets;
}

/** A position from 1, where a negative one counts back from the end. */
export function fromStart(position: number, length: number): number {
  return position >= 0 ? position : Math.max(length + position + 1, 0);
}

/** The start and end offsets that an optional `i, j` pair selects, as in `string.sub`. */
export function rangeAt(args: Arguments, position: number, length: number): [number, number] {
  const start = Math.min(Math.max(fromStart(args.integer(position, 1), length) - 1, 0), length);
  const end = Math.min(fromStart(args.integer(position + 1, length), length), length);
  return [start, Math.max(start, end)];
}

function result(args: Arguments): Octets {
  const octets = octetsAt(args, 1);
  return octets.slice(...rangeAt(args, 2, octets.length));
}

/** The functions that `pb`, buffers and slices all have. */
export const BYTE_FUNCTIONS: Readonly<Record<string, HostFunction>> = {
  result,
  tohex: (args) =>
    Buffer.from(result(args), 'latin1')
      .toString('hex')
      .toUpperCase()
      .replace(/..(?!$)/g, '$& '),
  fromhex: (args) => Buffer.from(result(args).replace(/[^\da-f]/gi, ''), 'hex').toString('latin1'),
};

/** A module that is also its objects' metatable. It makes one with `new`, or when it is called. */
export function byteClass(
  create: (args: Arguments, firstPosition: number) => ByteHolder,
  methods: Readonly<Record<string, HostFunction>>,
): LuaTable {
  const module = LuaTable.fromRecord({ ...BYTE_FUNCTIONS, ...methods });
  module.set('__index', module);
  module.set('__len', (args) => octetsAt(args, 1).length);
  module.set('new', (args) => new LuaUserdata(create(args, 1), module));
  module.metatable = LuaTable.fromRecord({ __call: (args) => new LuaUserdata(create(args, 2), module) });
  return module;
}
