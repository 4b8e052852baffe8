// What a header field may look like, for names and values that users supply.
import { skipPrintable } from '../h2/bytes.js';
import type { Octets } from '../text/octets.js';
import type { Span } from '../text/span.js';
import { checkConversion } from '../text/too-large.js';

const TOKEN = /^[!#$%&'*+\-.^_`|~0-9A-Za-z]+$/;
const CONTROL = /[^\t\x20-\x7e\x80-\xff]/;
const EVERY_CONTROL = /[^\t\x20-\x7e\x80-\xff]/g;
const SPACE = 0x20;
const TAB = 0x09;

/** RFC 9110 §5.1 */
export function isFieldName(name: Octets): boolean {
  return TOKEN.test(name);
}

/** Makes any bytes a legal value (RFC 9110 §5.5): control characters but tab become spaces, and the ends are trimmed. */
export function cleanFieldValue(value: Octets): Octets {
  if (!hasControls(value)) return trimBlanks(value);
  checkConversion(value.length);
  return trimBlanks(value.replace(EVERY_CONTROL, ' '));
}

function hasControls(value: Octets): boolean {
  return CONTROL.test(value);
}

/** A quick test that `cleanFieldValue` would leave it as it is. A tab fails it too. */
export function isCleanFieldValue({ bytes, start, end }: Span): boolean {
  if (skipPrintable(bytes, start, end, SPACE) < end) return false;
  return start === end || !(isBlank(bytes[start]) || isBlank(bytes[end - 1]));
}

/** Unlike `String.trim`, leaves the byte 0xa0 alone, which ends many UTF-8 sequences. */
export function trimBlanks(value: Octets): Octets {
  let start = 0;
  let end = value.length;
  while (start < end && isBlank(value.charCodeAt(start))) start++;
  while (start < end && isBlank(value.charCodeAt(end - 1))) end--;
  return end - start === value.length ? value : value.slice(start, end);
}

export function isBlank(code: number): boolean {
  return code === SPACE || code === TAB;
}
