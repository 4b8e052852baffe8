// JSON numbers, with all their digits.
import type { Octets } from '../octets.js';

const NUMBER = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([-+]?\d{1,15}))?$/;
const PLAIN_INTEGER = /^[1-9]\d{0,39}$/;
const MAX_PLAIN_DIGITS = 40;

/** One spelling for each number, so that `1`, `1.0` and `10e-1` are the same text. Undefined if it is no number. */
export function canonicalNumber(text: Octets): Octets | undefined {
  if (PLAIN_INTEGER.test(text)) return text;
  if (!isNumber(text)) return undefined;
  const { sign, digits, exponent } = scientific(text);
  if (sign === 0) return '0';
  const zeros = exponent - digits.length;
  const plain = zeros >= 0 && exponent <= MAX_PLAIN_DIGITS;
  return (sign < 0 ? '-' : '') + digits + (plain ? '0'.repeat(zeros) : `e${zeros}`);
}

export function isNumber(text: Octets): boolean {
  return NUMBER.test(text);
}

/** Negative if the first is less. It is exact, though both round to the same double. */
export function compareNumbers(a: Octets, b: Octets): number {
  if (a === b) return 0;
  if (Number(a) !== Number(b)) return Number(a) - Number(b);
  const [x, y] = [a, b].map(scientific);
  if (x.sign !== y.sign) return x.sign - y.sign;
  return x.sign * (x.exponent - y.exponent || Number(x.digits > y.digits) - Number(x.digits < y.digits));
}

/** As `sign` times 0.`digits` times ten to the `exponent`. */
function scientific(text: Octets): { sign: number; digits: Octets; exponent: number } {
  const [, minus, whole = '0', fraction = '', power = '0'] = NUMBER.exec(text) ?? [];
  const all = (whole + fraction).replace(/^0+/, '');
  let length = all.length;
  while (all[length - 1] === '0') length--;
  const sign = length === 0 ? 0 : minus ? -1 : 1;
  return { sign, digits: all.slice(0, length), exponent: Number(power) - fraction.length + all.length };
}
