// `pb.conv`: between numbers and the bit patterns that stand for them on the wire.
import { type Arguments, type HostFunction, LuaTable } from '../vm/index.js';
import { showInteger, toInteger } from './integers.js';
import type { Current } from './state.js';

const { asIntN, asUintN } = BigInt;
const scratch = new DataView(new ArrayBuffer(8));

function zigzag(bits: number, value: bigint): bigint {
  const signed = asIntN(bits, value);
  return (signed << 1n) ^ (signed >> 63n);
}

function unzigzag(bits: number, value: bigint): bigint {
  return (asUintN(bits, value) >> 1n) ^ -(value & 1n);
}

function integerAt(args: Arguments): bigint {
  const integer = toInteger(args.get(1));
  if (integer === undefined) throw args.typeError(1, 'number/string');
  return BigInt(integer);
}

export function openConv(current: Current): LuaTable {
  const integerFrom =
    (compute: (args: Arguments) => bigint): HostFunction =>
    (args) =>
      showInteger(asIntN(64, compute(args)), current.state.options);
  const int32 = integerFrom((args) => asIntN(32, integerAt(args)));
  const uint32 = integerFrom((args) => asUintN(32, integerAt(args)));
  return LuaTable.fromRecord({
    encode_int32: int32,
    decode_int32: int32,
    encode_uint32: uint32,
    decode_uint32: uint32,
    encode_sint32: integerFrom((args) => zigzag(32, integerAt(args))),
    decode_sint32: integerFrom((args) => unzigzag(32, integerAt(args))),
    encode_sint64: integerFrom((args) => zigzag(64, integerAt(args))),
    decode_sint64: integerFrom((args) => unzigzag(64, integerAt(args))),
    encode_float(args) {
      scratch.setFloat32(0, args.number(1));
      return scratch.getUint32(0);
    },
    decode_float(args) {
      scratch.setBigInt64(0, integerAt(args));
      return scratch.getFloat32(4);
    },
    encode_double: integerFrom((args) => {
      scratch.setFloat64(0, args.number(1));
      return scratch.getBigInt64(0);
    }),
    decode_double(args) {
      scratch.setBigInt64(0, integerAt(args));
      return scratch.getFloat64(0);
    },
  } satisfies Record<string, HostFunction>);
}
