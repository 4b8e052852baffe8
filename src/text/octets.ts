export { interned } from '../h2/bytes.js';

/** Bytes held one to a character (latin1). Header fields, request bodies and Lua strings all take this form. */
export type Octets = string;

const NOT_ASCII = /[^\0-\x7f]/;

/** Encodes text as UTF-8. */
export function toOctets(text: string): Octets {
  return NOT_ASCII.test(text) ? Buffer.from(text, 'utf8').toString('latin1') : text;
}

/** Decodes UTF-8; a broken sequence becomes U+FFFD. */
export function toText(octets: Octets): string {
  return Buffer.from(octets, 'latin1').toString('utf8');
}

const NAMED_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

/** Makes a peer's bytes safe to print on one line: all but printable ASCII is escaped. */
export function escapeOctets(octets: Octets): string {
  return octets.replace(
    /[^\x20-\x5b\x5d-\x7e]/g,
    (char) => NAMED_ESCAPES[char] ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

const MAX_QUOTED_BYTES = 80;

/** Bytes as they appear in an error: in quotes, short and printable. */
export function quote(octets: Octets): string {
  return `"${escapeOctets(octets.slice(0, MAX_QUOTED_BYTES))}${octets.length > MAX_QUOTED_BYTES ? '...' : ''}"`;
}

/** Spells out the characters that a terminal obeys, or that end or reorder a line. Letters of any script stay. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (char) => escapeOctets(toOctets(char)));
}

/** From 13 characters on, V8 makes a slice a view that keeps the whole string alive, and a join a tree of its parts. */
export function flatCopy(octets: Octets): Octets {
  return octets.length < 13 ? octets : Buffer.from(octets, 'latin1').toString('latin1');
}

/** RFC 3986 §2.1. Each caller knows which bytes need it. */
export function percentEncodedByte(byte: Octets): Octets {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

const [SPACE, PERCENT, PLUS] = Buffer.from(' %+');
const HEX_VALUES = Array.from({ length: 256 }, (_, byte) => Number.parseInt(String.fromCharCode(byte), 16));

/** RFC 3986 §2.1. A `%` that starts no escape stays. In a form, `+` is a space. */
export function percentDecoded(octets: Octets, inForm = false): Octets {
  if (!octets.includes('%') && !(inForm && octets.includes('+'))) return octets;
  const bytes = Buffer.from(octets, 'latin1');
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const escaped = bytes[at] === PERCENT ? HEX_VALUES[bytes[at + 1]] * 16 + HEX_VALUES[bytes[at + 2]] : Number.NaN;
    bytes[length++] = escaped >= 0 ? escaped : inForm && bytes[at] === PLUS ? SPACE : bytes[at];
    if (escaped >= 0) at += 2;
  }
  return bytes.toString('latin1', 0, length);
}
