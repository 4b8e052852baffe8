import { ldexp, power } from '../vm/arithmetic.js';
import { randomFrom } from '../vm/seed.js';
import { NO_VALUES } from '../vm/values.js';
import type { Library } from './library.js';
import { binary, unary, variadic } from './numeric.js';

const SAME_IN_JAVASCRIPT = [
  'abs',
  'acos',
  'asin',
  'atan',
  'ceil',
  'cos',
  'cosh',
  'exp',
  'floor',
  'log10',
  'sin',
  'sinh',
  'sqrt',
  'tan',
  'tanh',
] as const;

function frexp(value: number): number[] {
  if (value === 0 || !Number.isFinite(value)) return [value, 0];
  let exponent = Math.floor(Math.log2(Math.abs(value)));
  if (Math.abs(ldexp(value, -exponent)) >= 1) exponent++;
  return [ldexp(value, -exponent), exponent];
}

export const math: Library = {
  ...Object.fromEntries(SAME_IN_JAVASCRIPT.map((name) => [name, unary(Math[name])])),
  deg: unary((radians) => radians * (180 / Math.PI)),
  rad: unary((degrees) => degrees * (Math.PI / 180)),
  atan2: binary(Math.atan2),
  pow: binary(power),
  fmod: binary((left, right) => left % right),
  min: variadic(Math.min),
  max: variadic(Math.max),
  ldexp: (args) => ldexp(args.number(1), args.integer(2)),
  frexp: (args) => frexp(args.number(1)),
  log: (args) =>
    args.count < 2 ? Math.log(args.number(1)) : Math.log2(args.number(1)) * (1 / Math.log2(args.number(2))),
  modf(args) {
    const value = args.number(1);
    return [Math.trunc(value), Math.abs(value) === Infinity ? 1 / value : value % 1];
  },
};

/** With all 53 bits of a double, since scripts draw subscriber numbers and ids far beyond 2^32. */
function generator(seed: string | undefined): () => number {
  if (seed === undefined) return Math.random;
  const random = randomFrom(seed);
  return () => (random.below(2 ** 21) + random.fraction()) / 2 ** 21;
}

/** Each VM has its own sequence, which is unpredictable unless the VM has a seed or the script gives one. */
export function randomFunctions(seed: string | undefined): Library {
  const initial = generator(seed);
  let generate = initial;
  return {
    random(args) {
      if (args.count === 0) return generate();
      const low = args.count > 1 ? args.number(1) : 1;
      const high = args.number(args.count > 1 ? 2 : 1);
      return Math.floor(generate() * (high - low + 1)) + low;
    },
    randomseed(args) {
      generate = args.count === 0 ? initial : generator(`${args.number(1)}`);
      return NO_VALUES;
    },
  };
}
