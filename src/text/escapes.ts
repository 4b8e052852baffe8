// Escaping by table. `String.replace` would take a call, and several words of the heap, for each byte that it changes.
import type { Octets } from './octets.js';

/** What stands for each byte. */
type Escapes = readonly Octets[];

const HTML_NAMES: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": '#39' };

export const HTML_ESCAPES = tableOf((char) => (char in HTML_NAMES ? `&${HTML_NAMES[char]};` : char));

/** RFC 3986 §2.3: all but the unreserved characters. */
export const URL_ESCAPES = tableOf((char) =>
  /[\w.~-]/.test(char) ? char : `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
);

export function escapeBytes(octets: Octets, escapes: Escapes): Buffer {
  let length = 0;
  for (let at = 0; at < octets.length; at++) length += escapes[octets.charCodeAt(at)].length;
  const escaped = Buffer.allocUnsafe(length);
  for (let at = 0, written = 0; at < octets.length; at++) {
    const text = escapes[octets.charCodeAt(at)];
    for (let index = 0; index < text.length; index++) escaped[written++] = text.charCodeAt(index);
  }
  return escaped;
}

function tableOf(escaped: (char: Octets) => Octets): Escapes {
  return Array.from({ length: 256 }, (_, byte) => escaped(String.fromCharCode(byte)));
}
