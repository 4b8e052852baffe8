// Lists of name=value: a query, a URL-encoded form, and cookies.
import { type Octets, percentDecoded } from '../text/octets.js';
import { ContentError } from './content.js';
import { trimBlanks } from './field-syntax.js';

export type Parameter = readonly [name: Octets, value: Octets];

const MAX_PARAMETERS = 10_000;

/** Decoded, and in order. `+` is a space, and a name alone has empty text. Throws a `ContentError`. */
export function parseUrlEncoded(text: Octets): Parameter[] {
  return pairsOf(text, '&').map(([name, value]) => [percentDecoded(name, true), percentDecoded(value, true)]);
}

/** Reads a `cookie` field (RFC 6265 §4.2.1), and decodes the values. Throws a `ContentError`. */
export function parseCookies(field: Octets): Parameter[] {
  return pairsOf(field, ';').map(([name, value]) => [
    trimBlanks(name),
    percentDecoded(trimBlanks(value).replace(/^"(.*)"$/s, '$1')),
  ]);
}

function pairsOf(text: Octets, separator: string): Parameter[] {
  const items = text.split(separator, MAX_PARAMETERS + 1);
  if (items.length > MAX_PARAMETERS) throw new ContentError(413, `there are more than ${MAX_PARAMETERS} parameters`);
  const pairs: Parameter[] = [];
  for (const item of items) {
    const equals = item.indexOf('=');
    if (item !== '') pairs.push(equals < 0 ? [item, ''] : [item.slice(0, equals), item.slice(equals + 1)]);
  }
  return pairs;
}
