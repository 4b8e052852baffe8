// The text that a JSON value stands for. Everything here is given JSON that is already known to be valid.
import type { Octets } from '../octets.js';
import { BACKSLASH, QUOTE, SPACE } from './tokens.js';

const ESCAPED: Readonly<Record<string, number>> = { b: 0x08, t: 0x09, n: 0x0a, f: 0x0c, r: 0x0d };

/** The escapes that compact JSON needs, by the byte that each stands for. */
const REQUIRED_ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, code) => {
  const written = JSON.stringify(String.fromCharCode(code)).slice(1, -1);
  return written.length > 1 ? written.replace(/(?<=u)\w{4}/, (hex) => hex.toUpperCase()) : undefined;
});

/** An object or array with no space between its tokens, and only the escapes that JSON needs. */
export function compactText(json: Octets): Octets {
  return rewrite(json, true);
}

/** Decodes a string, given with its quotes, to UTF-8. */
export function stringText(json: Octets, start: number, end: number): Octets {
  const content = json.slice(start + 1, end - 1);
  return content.includes('\\') ? rewrite(content, false) : content;
}

/** Resolves escapes. To `compact` is to keep those that JSON needs and to drop the space between tokens. */
function rewrite(source: Octets, compact: boolean): Octets {
  // No escape is shorter than what replaces it.
  const out = Buffer.allocUnsafe(source.length);
  let length = 0;
  let inString = !compact;
  for (let at = 0; at < source.length; ) {
    const code = source.charCodeAt(at);
    if (code === BACKSLASH) {
      const point = escapedPoint(source, at);
      at += source[at + 1] !== 'u' ? 2 : point > 0xffff ? 12 : 6;
      const kept = compact && point <= BACKSLASH ? REQUIRED_ESCAPES[point] : undefined;
      if (kept !== undefined) for (let index = 0; index < kept.length; index++) out[length++] = kept.charCodeAt(index);
      else if (point < 0x80) out[length++] = point;
      else length += out.write(String.fromCodePoint(point), length);
    } else {
      if (code === QUOTE) inString = !inString;
      if (inString || code > SPACE) out[length++] = code;
      at++;
    }
  }
  return out.toString('latin1', 0, length);
}

/** The code point of the escape at an offset, joining a surrogate pair (RFC 8259 §7). */
function escapedPoint(source: Octets, at: number): number {
  if (source[at + 1] !== 'u') return ESCAPED[source[at + 1]] ?? source.charCodeAt(at + 1);
  const high = codeUnit(source, at);
  if (high >> 10 !== 0x36 || !source.startsWith('\\u', at + 6)) return high;
  const low = codeUnit(source, at + 6);
  return low >> 10 === 0x37 ? 0x10000 + ((high & 0x3ff) << 10) + (low & 0x3ff) : high;
}

function codeUnit(source: Octets, at: number): number {
  return Number.parseInt(source.slice(at + 2, at + 6), 16);
}
