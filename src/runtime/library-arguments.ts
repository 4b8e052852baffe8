// Checks for callers without types. A misspelt condition would let every request through, and their test pass.
import { ConfigError } from '../config/problem.js';
import type { RequestFilter } from '../observe/journal/entry.js';
import type { LoadedFilter } from '../observe/journal/filter.js';
import type { RequestSearch } from './control/request-search.js';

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
  where: {
    words: 'a plain object, with no undefined, RegExp or function in it',
    holds: (value) => isPlainObject(value) && isData(value),
  },
  limit: upTo(Number.MAX_SAFE_INTEGER),
} satisfies Record<keyof RequestFilter, Expectation>;

export function checkOptions<Options>(options: Options): Options {
  return check('option', options, OPTIONS);
}

export function checkWaitOptions<Options>(options: Options): Options {
  return check('option', options, { timeoutMs: upTo(2 ** 31 - 1) });
}

export function checkFilter(filter: RequestFilter, search: RequestSearch): LoadedFilter {
  try {
    return search.load(check('filter', filter, FILTER));
  } catch (error) {
    throw error instanceof ConfigError ? new TypeError(`The filter is wrong: ${error.message}`) : error;
  }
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

/** JSON would drop an undefined value or a function, and with it a condition. */
function isData(value: unknown): boolean {
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).every(isData);
  return value === null || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}
