// How URLs, headers and times are written on a client's command line.
import { trimBlanks } from '../http/field-syntax.js';
import type { Fields } from '../http/message.js';
import { refuseOtherKinds } from '../runtime/file-kinds.js';
import { type Octets, toOctets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { type Origin, originOf } from '../upstream/origin.js';
import { AUTHORITY, prepareFields } from '../upstream/request-fields.js';

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i;
const HEADER = /^(:?[^:]+):([^\0-\x08\n-\x1f\x7f]*)$/;
const TIME = /^(\d+\.?\d*|\.\d+)(ms|s|m|h)?$/i;
const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
/** Timers count in 31 bits. */
const LONGEST_MS = 24 * 24 * MS_PER_UNIT.h;

/** Take only the scheme, host and port from it: `pathOf` gives the path. */
export function parseUrl(text: string): URL {
  if (/^https?:\/\/[^/?#]/i.test(text) && URL.canParse(text)) return new URL(text);
  refuseOtherKinds(text, 'a URL');
  throw new UserError(`${JSON.stringify(text)} is not an http:// or https:// URL.`);
}

/** Keeps the path as typed, where `URL` would resolve its dots. Only what no request line can carry is escaped. */
export function pathOf(urlOrPath: string): Octets {
  if (!ORIGIN.test(urlOrPath) && !urlOrPath.startsWith('/')) {
    throw new UserError(`${JSON.stringify(urlOrPath)} is neither a URL nor a path that starts with "/".`);
  }
  const path = urlOrPath.replace(ORIGIN, '').replace(/#.*/s, '');
  return (path.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
}

/** The name comes out in lower case. It may be a pseudo-header's, and is for the caller to check. */
export function headerFlag(text: string): [name: Octets, value: Octets] {
  const match = HEADER.exec(toOctets(text));
  if (match !== null) return [match[1].toLowerCase(), trimBlanks(match[2])];
  throw new UserError(`-H takes "NAME: VALUE", with no control character, not ${JSON.stringify(text)}.`);
}

/** The fields of a request for the URL, and where it goes. */
export function requestTo(
  url: string,
  method: string,
  headers: Fields,
  bodyLength: number,
): { fields: Fields; origin: Origin } {
  const { protocol, host, origin } = parseUrl(url);
  const given = new Set(headers.filter((_, index) => index % 2 === 0));
  const defaults = [
    [':method', method],
    [':scheme', protocol.slice(0, -1)],
    [':path', pathOf(url)],
    // This stands in for `:authority`, and a later one for it.
    ['host', host],
    ...Object.entries({ accept: '*/*', 'user-agent': 'h2mock' }).filter(([name]) => !given.has(name)),
  ];
  try {
    const fields = prepareFields([...defaults.flat(), ...headers], bodyLength);
    return { fields, origin: originOf('http', fields[AUTHORITY], origin) };
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${url}: ${error.message}.`) : error;
  }
}

/** In milliseconds. */
export function timeFlag(flag: string, text: string, bareNumber: 'seconds' | 'refused' = 'seconds'): number {
  const [, number, unit = bareNumber === 'seconds' ? 's' : ''] = TIME.exec(text) ?? [];
  // The rounding keeps 1.1s from being 1100.0000000000002 ms.
  const ms = Number((Number(number) * MS_PER_UNIT[unit.toLowerCase()]).toPrecision(15));
  if (ms <= LONGEST_MS) return ms;
  throw new UserError(
    `${flag} takes a time such as 500ms, 10s or 2m, of at most 24 days, not ${JSON.stringify(text)}.`,
  );
}
