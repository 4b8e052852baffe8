// The `random` value: a fraction with nine decimals, written and read without making a string.
import { Value } from '../text/json/value.js';
import { Span } from '../text/span.js';

const DECIMALS = 9;
const ZERO = 0x30;
const POINT = 0x2e;

export const FRACTIONS = 10 ** DECIMALS;

/** The number `parts / FRACTIONS`. */
export function fractionValue(parts: number): Value {
  const { bytes, start, end } = Span.allocate(DECIMALS + 2);
  for (let at = end - 1, rest = parts | 0; at >= start; at--, rest = (rest / 10) | 0) bytes[at] = ZERO + (rest % 10);
  bytes[start + 1] = POINT;
  return new Value('number', bytes, start, end);
}

/** NaN unless it is written as `0.` and digits. */
export function readFraction({ bytes, start, end }: Span): number {
  if (end - start < 3 || bytes[start] !== ZERO || bytes[start + 1] !== POINT) return Number.NaN;
  let parts = 0;
  let whole = 1;
  for (let at = start + 2; at < Math.min(end, start + 2 + DECIMALS); at++, whole *= 10) {
    if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return Number.NaN;
    parts = parts * 10 + bytes[at] - ZERO;
  }
  return parts / whole;
}
