// A Lua number is a double, so a 64-bit integer may also travel as a string: "#-123" or "#0x7B".
import type { Long } from 'protobufjs/minimal.js';
import { longOf } from '../../grpc/codec/wire.js';
import { escapeOctets } from '../../text/octets.js';
import { asNumber, formatNumber, type LuaValue } from '../vm/index.js';

/** How integers beyond 32 bits reach a script. */
export interface Int64Mode {
  readonly int64: 'number' | 'string' | 'hexstring';
  readonly onRounded: (integer: bigint) => void;
}

/** A bigint only where a double would not be exact. */
export type Integer = number | bigint;

const INTEGER_TEXT = /^([#+-]*)(0x[\da-f]+|\d+)$/i;

/** The integer that a number or string stands for, or undefined for a value of another type. */
export function toInteger(value: LuaValue): Integer | undefined {
  if (typeof value === 'number') return fromDouble(value);
  if (typeof value !== 'string') return undefined;
  const parts = INTEGER_TEXT.exec(value);
  if (parts) {
    const negative = parts[1].split('-').length % 2 === 0;
    const integer = BigInt.asIntN(64, negative ? -BigInt(parts[2]) : BigInt(parts[2]));
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
  }
  const number = asNumber(value);
  if (number === undefined) throw new Error(`integer format error: '${escapeOctets(value)}'`);
  return fromDouble(number);
}

function fromDouble(value: number): Integer {
  const whole = Math.trunc(value);
  if (Number.isSafeInteger(whole)) return whole;
  if (!(whole >= -(2 ** 63) && whole <= 2 ** 64)) {
    throw new Error(`number has no integer representation: ${formatNumber(value)}`);
  }
  return BigInt(whole);
}

export function low32(integer: Integer): number {
  return typeof integer === 'number' ? integer | 0 : Number(BigInt.asIntN(32, integer));
}

/** The form that protobufjs writes. */
export function toLong(integer: Integer, unsigned: boolean): number | Long {
  // A type's largest value rounds up as a double, and must not wrap on its way back.
  return longOf(integer === (unsigned ? 2n ** 64n : 2n ** 63n) ? integer - 1n : integer, unsigned);
}

/** What fits in 32 bits is a number in every mode. */
export function showInteger(integer: Integer, { int64, onRounded }: Int64Mode): LuaValue {
  if (int64 === 'number' && typeof integer === 'bigint' && BigInt(Number(integer)) !== integer) onRounded(integer);
  if (int64 === 'number' || (integer >= -(2 ** 31) && integer < 2 ** 32)) return Number(integer);
  if (int64 === 'string') return `#${integer}`;
  return `#${integer.toString(16).toUpperCase().replace(/^-?/, '$&0x')}`;
}

/** A negative `int32` is 64 bits on the wire, which only a string can show. */
export function showVarint(int32: number, mode: Int64Mode): LuaValue {
  return int32 >= 0 || mode.int64 === 'number' ? int32 : showInteger(BigInt.asUintN(64, BigInt(int32)), mode);
}
