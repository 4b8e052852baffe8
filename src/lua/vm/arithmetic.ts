// The arithmetic in which JavaScript differs from LuaJIT.

/** Within this, a base near 1 cannot overflow on the way. */
const MAX_EXACT_EXPONENT = 1024;
const POWERS_OF_TWO = Float64Array.from({ length: 65 }, (_, exponent) => 2 ** exponent);
const SPLITTER = 2 ** 27 + 1;

/** A number with twice the digits of a double: the second part is what the first one lost. */
type Wide = readonly [high: number, low: number];

export function modulo(left: number, right: number): number {
  return left - Math.floor(left / right) * right;
}

/** C's `pow`. JavaScript's differs at 1, is slow, and is often off by one in the last place, even for `10 ** -4`. */
export function power(base: number, exponent: number): number {
  if (base === 2 && exponent >= 0 && exponent <= 64 && (exponent | 0) === exponent) return POWERS_OF_TWO[exponent];
  if (exponent === 2) return base * base;
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (exponent === 0.5 && base > 0) return Math.sqrt(base);
  const rough = base ** exponent;
  if (!Number.isInteger(exponent) || base === 0 || !Number.isFinite(base)) return rough;
  if (exponent >= 0 && Number.isInteger(base) && Number.isSafeInteger(rough)) return rough;
  const scale = Math.round(Math.log2(Math.abs(base)));
  if (Math.abs(base) === 2 ** scale) return ldexp(Math.sign(base) ** exponent, scale * exponent);
  if (Math.abs(exponent) > MAX_EXACT_EXPONENT) return rough;
  const wide = widePower(ldexp(base, -scale), Math.abs(exponent));
  return ldexp(exponent < 0 ? reciprocal(wide) : wide[0], scale * exponent);
}

/** In two steps, since the power alone may be out of range when the product is not. */
export function ldexp(value: number, exponent: number): number {
  const half = Math.trunc(exponent / 2);
  return value === 0 ? value : value * 2 ** half * 2 ** (exponent - half);
}

function widePower(base: number, exponent: number): Wide {
  let result: Wide = [1, 0];
  let square: Wide = [base, 0];
  for (let bits = exponent; bits > 0; bits >>= 1) {
    if (bits & 1) result = multiply(result, square);
    if (bits > 1) square = multiply(square, square);
  }
  return result;
}

function reciprocal(wide: Wide): number {
  const guess = 1 / wide[0];
  const [high, low] = multiply(wide, [guess, 0]);
  return guess + guess * (1 - high - low);
}

/** Dekker's product: the halves of two doubles multiply without rounding. */
function multiply([left, leftLow]: Wide, [right, rightLow]: Wide): Wide {
  const [a, c] = [upperHalf(left), upperHalf(right)];
  const [b, d] = [left - a, right - c];
  const product = left * right;
  const lost = a * c - product + a * d + b * c + b * d + (left * rightLow + leftLow * right);
  const high = product + lost;
  return [high, lost - (high - product)];
}

function upperHalf(value: number): number {
  const shifted = value * SPLITTER;
  return shifted - (shifted - value);
}
