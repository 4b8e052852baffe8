// `pb.buffer`: bytes that `pack` and `pb.encode` append to.
import type { Octets } from '../../text/octets.js';
import { type Arguments, addressOf, type LuaTable, LuaUserdata, type LuaValue, NO_VALUES } from '../vm/index.js';
import { ByteHolder, byteClass, joinedFrom } from './bytes.js';
import { pack } from './formats.js';

class ByteBuffer extends ByteHolder {
  octets: Octets;

  constructor(octets: Octets) {
    super();
    this.octets = octets;
  }
}

export function bufferOf(value: LuaValue): ByteBuffer | undefined {
  return value instanceof LuaUserdata && value.data instanceof ByteBuffer ? value.data : undefined;
}

/** Appends to the buffer in the first argument and returns it, or without one returns a string. */
export function packValues(args: Arguments): LuaValue {
  const buffer = bufferOf(args.get(1));
  if (!buffer) return pack(args, 1, '');
  buffer.octets = pack(args, 2, buffer.octets);
  return args.get(1);
}

export function openBuffer(): LuaTable {
  return byteClass((args, first) => new ByteBuffer(joinedFrom(args, first)), {
    pack: packValues,
    reset(args) {
      self(args).octets = joinedFrom(args, 2);
      return args.get(1);
    },
    delete(args) {
      self(args).octets = '';
      return NO_VALUES;
    },
    __tostring: (args) => `pb.Buffer: ${addressOf(self(args))}`,
  });
}

function self(args: Arguments): ByteBuffer {
  return args.userdata(1, ByteBuffer, 'pb.Buffer');
}
