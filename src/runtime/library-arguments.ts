// Checks for callers without types. A misspelt condition would let every request through, and their test pass.
import type { RequestFilter } from '../observe/journal/entry.js';

interface Expectation {
  readonly words: string;
  holds(value: unknown): boolean;
}

type Shape = Readonly<Record<string, Expectation>>;

const ofType = (type: string): Expectation => ({ words: `a ${type}`, holds: (value) => typeof value === type });

const upTo = (most: number): Expectation => ({
  words: `a whole number from 0 to ${most}`,
  holds: (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most,
});

const OPTIONS: Shape = { port: upTo(65_535), seed: upTo(2 ** 32 - 1), log: ofType('function') };

const FILTER: Shape = {
  method: ofType('string'),
  path: ofType('string'),
  pathPrefix: ofType('string'),
  headers: {
    words: 'a plain object of strings',
    holds: (value) => isPlainObject(value) && Object.values(value).every((each) => typeof each === 'string'),
  },
  bodyContains: ofType('string'),
  service: ofType('string'),
  matched: ofType('boolean'),
  status: upTo(999),
  limit: upTo(Number.MAX_SAFE_INTEGER),
} satisfies Record<keyof RequestFilter, Expectation>;

export function checkOptions<Options>(options: Options): Options {
  return check('option', options, OPTIONS);
}

export function checkFilter(filter: RequestFilter): RequestFilter {
  return check('filter', filter, FILTER);
}

export function checkName(name: string): string {
  if (typeof name !== 'string') throw new TypeError("A service's name must be a string.");
  return name;
}

function check<Given>(kind: string, given: Given, shape: Shape): Given {
  const known = Object.keys(shape).join(', ');
  if (!isPlainObject(given)) throw new TypeError(`The ${kind}s must be a plain object, with any of ${known}.`);
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(shape, key)) throw new TypeError(`There is no ${kind} "${key}". Use ${known}.`);
    const { holds, words } = shape[key];
    if (value !== undefined && !holds(value)) throw new TypeError(`The ${kind} ${key} must be ${words}.`);
  }
  return given;
}

/** By its tag, since some test runners give each file an `Object` of its own. */
function isPlainObject(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}
