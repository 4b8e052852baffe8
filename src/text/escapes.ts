// Escaping by table. `String.replace` would take a call, and several words of the heap, for each byte that it changes.
import { type Octets, percentEncodedByte } from './octets.js';
import { Span } from './span.js';
import { checkConversion } from './too-large.js';

/** What stands for each byte. */
type Escapes = readonly Octets[];

const HTML_NAMES: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": '#39' };

export const HTML_ESCAPES = tableOf((char) => (char in HTML_NAMES ? `&${HTML_NAMES[char]};` : char));

/** For the inside of a string. */
export const JSON_ESCAPES = tableOf((char) => JSON.stringify(char).slice(1, -1));

/** RFC 3986 §2.3: all but the unreserved characters. */
export const URL_ESCAPES = tableOf((char) => (/[\w.~-]/.test(char) ? char : percentEncodedByte(char)));

/** Throws a `TooLargeError` if that would add too much. */
export function escapeBytes(text: Span, escapes: Escapes): Span {
  const { bytes, start, end } = text;
  let length = 0;
  for (let at = start; at < end; at++) length += escapes[bytes[at]].length;
  if (length === text.length) return text;
  checkConversion(length - text.length);
  const escaped = Span.allocate(length);
  for (let at = start, written = escaped.start; at < end; at++) {
    const spelling = escapes[bytes[at]];
    for (let index = 0; index < spelling.length; index++) escaped.bytes[written++] = spelling.charCodeAt(index);
  }
  return escaped;
}

function tableOf(escaped: (char: Octets) => Octets): Escapes {
  return Array.from({ length: 256 }, (_, byte) => escaped(String.fromCharCode(byte)));
}
