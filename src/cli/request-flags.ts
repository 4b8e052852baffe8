// How headers and times are written on a client's command line.
import { trimBlanks } from '../http/field-syntax.js';
import { type Octets, toOctets } from '../http/octets.js';
import { UserError } from '../text/user-error.js';

const HEADER = /^(:?[^:]+):([^\0-\x08\n-\x1f\x7f]*)$/;
const TIME = /^(\d+\.?\d*|\.\d+)(ms|s|m|h)?$/i;
const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** The name comes out in lower case. It may be a pseudo-header's, and is for the caller to check. */
export function headerFlag(text: string): [name: Octets, value: Octets] {
  const match = HEADER.exec(toOctets(text));
  if (match !== null) return [match[1].toLowerCase(), trimBlanks(match[2])];
  throw new UserError(`-H takes "NAME: VALUE", with no control character, not ${JSON.stringify(text)}.`);
}

/** In milliseconds. A bare number is seconds. */
export function timeFlag(flag: string, text: string): number {
  const [, number, unit = 's'] = TIME.exec(text) ?? [];
  if (number !== undefined) return Math.ceil(Number(number) * MS_PER_UNIT[unit.toLowerCase()]);
  throw new UserError(`${flag} takes a time such as 500ms, 10s or 2m, not ${JSON.stringify(text)}.`);
}
