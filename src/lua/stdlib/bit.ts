// LuaJIT's `bit`: operands are taken modulo 2^32, and results are signed.
import type { HostFunction } from '../vm/values.js';
import type { Library } from './library.js';
import { fold } from './math.js';

/** Adding this and taking it away rounds to the nearest integer, and a half to the even one. */
const ROUNDER = 2 ** 52 + 2 ** 51;

function toBits(value: number): number {
  return (value + ROUNDER - ROUNDER) | 0;
}

function variadic(operation: (left: number, right: number) => number): HostFunction {
  const onNumbers = (left: number, right: number): number => operation(toBits(left), toBits(right));
  return (args) => toBits(fold(args, onNumbers));
}

function shift(operation: (bits: number, count: number) => number): HostFunction {
  return (args) => operation(toBits(args.number(1)), toBits(args.number(2)) & 31) | 0;
}

export const bit: Library = {
  tobit: (args) => toBits(args.number(1)),
  bnot: (args) => ~toBits(args.number(1)),
  band: variadic((left, right) => left & right),
  bor: variadic((left, right) => left | right),
  bxor: variadic((left, right) => left ^ right),
  lshift: shift((bits, count) => bits << count),
  rshift: shift((bits, count) => bits >>> count),
  arshift: shift((bits, count) => bits >> count),
  rol: shift((bits, count) => (bits << count) | (bits >>> (32 - count))),
  ror: shift((bits, count) => (bits >>> count) | (bits << (32 - count))),
  bswap(args) {
    const bits = toBits(args.number(1));
    return (bits << 24) | ((bits & 0xff00) << 8) | ((bits >>> 8) & 0xff00) | (bits >>> 24);
  },
  tohex(args) {
    const digits = (toBits(args.number(1)) >>> 0).toString(16);
    const wanted = args.integer(2, 8);
    const width = Math.min(Math.abs(wanted), 254);
    const text = width === 0 ? '' : digits.padStart(width, '0').slice(-width);
    return wanted < 0 ? text.toUpperCase() : text;
  },
};
