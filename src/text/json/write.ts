// Values as JSON. Whatever their bytes, the result is valid.
import { toOctets, toText } from '../octets.js';
import { Span } from '../span.js';
import { BACKSLASH, QUOTE, SPACE } from './tokens.js';
import type { Value } from './value.js';

/** Text in quotes, and any other value as the JSON that it is. */
export function toJson(value: Value): Span {
  if (!value.isText) return value.isContainer && !isAscii(value) ? Span.of(toOctets(toText(value.octets))) : value;
  const content = escapedForJson(value);
  const quoted = Span.allocate(content.length + 2);
  quoted.bytes[quoted.start] = QUOTE;
  quoted.bytes[content.copyTo(quoted.bytes, quoted.start + 1)] = QUOTE;
  return quoted;
}

/** Fit to stand between quotes. Bytes that are not UTF-8 become U+FFFD. */
export function escapedForJson(text: Span): Span {
  const { bytes, start, end } = text;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte < SPACE || byte === QUOTE || byte === BACKSLASH || byte >= 0x80) {
      return Span.of(Buffer.from(JSON.stringify(bytes.toString('utf8', start, end)).slice(1, -1)));
    }
  }
  return text;
}

function isAscii({ bytes, start, end }: Span): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x80) return false;
  return true;
}
