// Values as JSON. Whatever their bytes, the result is valid. Each function may throw a `TooLargeError`.
import { isUtf8 } from 'node:buffer';
import { escapeBytes, JSON_ESCAPES } from '../escapes.js';
import { Span } from '../span.js';
import { checkConversion } from '../too-large.js';
import { BACKSLASH, QUOTE, SPACE } from './tokens.js';
import type { Value } from './value.js';

/** Below this, a loop is quicker than a call into Node. */
const SHORT_TEXT_BYTES = 256;

/** Text in quotes, and any other value as the JSON that it is. */
export function toJson(value: Value): Span {
  if (!value.isText) return value.isContainer ? wellFormed(value) : value;
  const content = escapedForJson(value);
  const quoted = Span.allocate(content.length + 2);
  quoted.bytes[quoted.start] = QUOTE;
  quoted.bytes[content.copyTo(quoted.bytes, quoted.start + 1)] = QUOTE;
  return quoted;
}

/** Fit to stand between quotes. */
export function escapedForJson(text: Span): Span {
  const { bytes, start, end } = text;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte < SPACE || byte === QUOTE || byte === BACKSLASH || byte >= 0x80) {
      return escapeBytes(wellFormed(text), JSON_ESCAPES);
    }
  }
  return text;
}

/** Bytes that are not UTF-8 become U+FFFD. */
function wellFormed(text: Span): Span {
  if (text.length < SHORT_TEXT_BYTES && !text.has((byte) => byte >= 0x80)) return text;
  const bytes = text.view();
  if (isUtf8(bytes)) return text;
  checkConversion(bytes.length);
  return Span.of(Buffer.from(bytes.toString()));
}
