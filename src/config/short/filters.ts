// The filters of a placeholder, as they are written.
import { didYouMean } from '../../text/nearest.js';
import { checkPattern } from '../../text/regex/dialect.js';
import { UserError } from '../../text/user-error.js';
import type { FilterConfig } from '../matching.js';
import { quote } from '../problem.js';

/** One of a filter's arguments: quoted text, a number, `true`, `false` or `null`. */
export interface Literal {
  readonly json: string;
  readonly value: unknown;
}

interface Syntax {
  readonly example: string;
  /** Undefined if the arguments are wrong. */
  parse(given: readonly Literal[]): FilterConfig | undefined;
}

const PLAIN_FILTERS = [
  'number',
  'string',
  'json',
  'length',
  'lower',
  'upper',
  'url-encode',
  'html',
  'base64',
  'base64-decode',
  'unix',
  'http-date',
] as const;

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const SPAN = /(\d+(?:\.\d+)?) ?(ms|[smhd]) ?/g;
const LONGEST_MS = 1000 * 365 * UNIT_MS.d;

const FILTERS: Readonly<Record<string, Syntax>> = {
  default: {
    example: 'default: 20, or default: "text"',
    parse: (given) => (given.length === 1 ? { kind: 'default', argument: given[0].json } : undefined),
  },
  match: {
    example: 'match: "imsi-(\\d+)"',
    parse: ([regex, extra]) =>
      typeof regex?.value === 'string' && !extra ? { kind: 'match', argument: checkedRegex(regex.value) } : undefined,
  },
  between: {
    example: 'between: 1, 6, with whole numbers and the least first',
    parse: (given) => {
      const [least, greatest] = given.map(({ value }) => value as number);
      const isRange = given.length === 2 && [least, greatest].every(Number.isSafeInteger) && least <= greatest;
      return isRange ? { kind: 'between', argument: [least, greatest] } : undefined;
    },
  },
  plus: {
    example: 'plus: "1h30m", or plus: "-2d", in ms, s, m, h or d',
    parse: (given) => {
      const milliseconds = given.length === 1 ? parseSpan(`${given[0].value}`) : Number.NaN;
      return Math.abs(milliseconds) <= LONGEST_MS ? { kind: 'plus', argument: milliseconds } : undefined;
    },
  },
  ...Object.fromEntries(
    PLAIN_FILTERS.map((kind): [string, Syntax] => [
      kind,
      { example: `${kind} alone`, parse: (given) => (given.length === 0 ? { kind, argument: undefined } : undefined) },
    ]),
  ),
};

/** An argument that is no literal is undefined. Throws a `UserError`. */
export function parseFilter(name: string, given: readonly (Literal | undefined)[]): FilterConfig {
  if (!Object.hasOwn(FILTERS, name)) {
    const names = Object.keys(FILTERS);
    throw new UserError(
      `${quote(name)} is not a filter. ${didYouMean(name, names).trim() || `Use one of ${names.join(', ')}.`}`,
    );
  }
  const filter = given.includes(undefined) ? undefined : FILTERS[name].parse(given as Literal[]);
  if (filter === undefined)
    throw new UserError(`the filter ${quote(name)} has the wrong arguments. Write ${FILTERS[name].example}.`);
  return filter;
}

/** For a regex over characters. Throws a `UserError`. */
export function checkedRegex(source: string): string {
  try {
    checkPattern(source, 'characters');
    return source;
  } catch (error) {
    throw new UserError(`${quote(source)} is not an ECMAScript regex. ${(error as Error).message}`);
  }
}

function parseSpan(text: string): number {
  if (!/\d/.test(text) || !/^[-+]?$/.test(text.replace(SPAN, '')) || /.[-+]/.test(text)) return Number.NaN;
  const parts = Array.from(text.matchAll(SPAN), ([, amount, unit]) => Number(amount) * UNIT_MS[unit]);
  return Math.round(parts.reduce((sum, part) => sum + part)) * (text.startsWith('-') ? -1 : 1);
}
