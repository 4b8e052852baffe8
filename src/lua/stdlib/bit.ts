// LuaJIT's `bit`: operands are taken modulo 2^32, and results are signed.
import type { Library } from './library.js';
import { binary, unary, variadic } from './numeric.js';

/** Adding this and taking it away rounds to the nearest integer, and a half to the even one. */
const ROUNDER = 2 ** 52 + 2 ** 51;

function toBits(value: number): number {
  return (value | 0) === value ? value | 0 : (value + ROUNDER - ROUNDER) | 0;
}

function rotateLeft(bits: number, count: number): number {
  return (bits << count) | (bits >>> -count);
}

function swapBytes(bits: number): number {
  return (bits << 24) | ((bits & 0xff00) << 8) | ((bits >>> 8) & 0xff00) | (bits >>> 24);
}

export const bit: Library = {
  tobit: unary(toBits),
  bnot: unary((value) => ~toBits(value)),
  bswap: unary((value) => swapBytes(toBits(value))),
  band: variadic((left, right) => toBits(left) & toBits(right), toBits),
  bor: variadic((left, right) => toBits(left) | toBits(right), toBits),
  bxor: variadic((left, right) => toBits(left) ^ toBits(right), toBits),
  lshift: binary((value, count) => toBits(value) << toBits(count)),
  rshift: binary((value, count) => (toBits(value) >>> toBits(count)) | 0),
  arshift: binary((value, count) => toBits(value) >> toBits(count)),
  rol: binary((value, count) => rotateLeft(toBits(value), toBits(count))),
  ror: binary((value, count) => rotateLeft(toBits(value), -toBits(count) | 0)),
  tohex(args) {
    const digits = (toBits(args.number(1)) >>> 0).toString(16);
    const wanted = args.integer(2, 8);
    const width = Math.min(Math.abs(wanted), 254);
    const text = width === 0 ? '' : digits.padStart(width, '0').slice(-width);
    return wanted < 0 ? text.toUpperCase() : text;
  },
};
