// JSON numbers, with all their digits.
import type { Octets } from '../octets.js';

const NUMBER = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([-+]?\d{1,15}))?$/;
const PLAIN_INTEGER = /^[1-9]\d{0,39}$/;
const MAX_PLAIN_DIGITS = 40;

/** One spelling for each number, so that `1`, `1.0` and `10e-1` are the same text. Undefined if it is no number. */
export function canonicalNumber(text: Octets): Octets | undefined {
  if (PLAIN_INTEGER.test(text)) return text;
  const match = NUMBER.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = '', power = '0'] = match;
  const all = (whole + fraction).replace(/^0+/, '');
  let length = all.length;
  while (all[length - 1] === '0') length--;
  if (length === 0) return '0';
  const exponent = Number(power) - fraction.length + all.length - length;
  const plain = exponent >= 0 && length + exponent <= MAX_PLAIN_DIGITS;
  return sign + all.slice(0, length) + (plain ? '0'.repeat(exponent) : `e${exponent}`);
}
