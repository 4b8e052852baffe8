// Conversions between numbers and strings, as LuaJIT makes them.
import type { Octets } from '../../text/octets.js';
import { ldexp } from './arithmetic.js';
import type { LuaValue } from './values.js';

/** Of a double's last bit. */
const LEAST_EXPONENT = -1074;
const DECIMAL = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/;
const HEXADECIMAL = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/;
const BINARY = /^0b[01]+$/;
const SIGNED_WORD = /^[\t-\r ]*([+-]?)([\w.+-]+)[\t-\r ]*$/;

/** A number, or a string that spells one. */
export function asNumber(value: LuaValue): number | undefined {
  if (typeof value === 'number') return value;
  return typeof value === 'string' ? parseNumber(value) : undefined;
}

/** A string, or a number as Lua prints it. */
export function asString(value: LuaValue): Octets | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'number' ? formatNumber(value) : undefined;
}

export function parseNumber(text: Octets): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
  const parts = SIGNED_WORD.exec(text);
  const magnitude = parts ? parseMagnitude(parts[2].toLowerCase()) : undefined;
  return magnitude !== undefined && parts?.[1] === '-' ? -magnitude : magnitude;
}

function parseMagnitude(word: string): number | undefined {
  if (DECIMAL.test(word) || BINARY.test(word)) return Number(word);
  if (word === 'inf' || word === 'infinity') return Infinity;
  if (word === 'nan') return NaN;
  const hex = HEXADECIMAL.exec(word);
  if (!hex) return undefined;
  const [, whole, fraction = '', exponent = '0'] = hex;
  return scaleExactly(BigInt(`0x${whole}${fraction}`), Number(exponent) - 4 * fraction.length);
}

/** Rounds once, to the even one on a tie, at whichever bit is the last that a double has there. */
function scaleExactly(digits: bigint, exponent: number): number {
  const width = digits.toString(2).length;
  const dropped = Math.max(width - 53, LEAST_EXPONENT - exponent, 0);
  if (dropped > width) return 0;
  const kept = digits >> BigInt(dropped);
  const rounded = dropped === 0 ? kept : (digits + (1n << BigInt(dropped - 1)) - 1n + (kept & 1n)) >> BigInt(dropped);
  return ldexp(Number(rounded), exponent + dropped);
}

/** C's `%.14g`. */
export function formatNumber(value: number): Octets {
  if (Number.isInteger(value) && Math.abs(value) < 1e14) return Object.is(value, -0) ? '-0' : `${value}`;
  if (Number.isNaN(value)) return 'nan';
  const magnitude = Math.abs(value);
  return (value < 0 ? '-' : '') + (magnitude === Infinity ? 'inf' : formatGeneral(magnitude, 14, false));
}

/** C's `%e`, for a finite magnitude. */
export function formatExponential(magnitude: number, precision: number): string {
  return magnitude.toExponential(precision).replace(/(?<=e[+-])\d$/, '0$&');
}

/** C's `%f`, for a finite magnitude. */
export function formatFixed(magnitude: number, precision: number): string {
  if (magnitude < 1e21) return magnitude.toFixed(precision);
  return BigInt(magnitude) + (precision > 0 ? `.${'0'.repeat(precision)}` : '');
}

/** C's `%g`, for a finite magnitude. */
export function formatGeneral(magnitude: number, digits: number, keepZeros: boolean): string {
  const exponential = formatExponential(magnitude, digits - 1);
  const exponent = Number(exponential.slice(exponential.indexOf('e') + 1));
  const text = exponent < -4 || exponent >= digits ? exponential : magnitude.toPrecision(digits);
  return keepZeros || !text.includes('.') ? text : text.replace(/\.?0*(?=e|$)/, '');
}
