// RFC 9112 §5: field lines, from text that a LineReader has already cleared of control characters.
import { isBlank, isFieldName } from '../http/field-syntax.js';
import { Value } from '../text/json/value.js';
import { interned, type Octets, quote } from '../text/octets.js';
import { type Span, seek } from '../text/span.js';
import { Http1Error } from './error.js';

const CR = 0x0d;
const COLON = 0x3a;
const MAX_KNOWN_NAME_BYTES = 64;
const SLOTS = 512;

interface KnownName {
  readonly spelling: Octets;
  readonly name: Octets;
}

/** Peers repeat a few names for ever, so each is checked and lowered once. A newcomer takes over its slot. */
const knownNames = new Array<KnownName | undefined>(SLOTS).fill(undefined);

/** Appends the fields from `offset` up to the empty line that ends `section`. Their values are parts of it. */
export function parseFieldLines({ bytes, start, end }: Span, offset: number, fields: (Octets | Value)[]): void {
  for (let lineStart = start + offset; lineStart < end - 2; ) {
    let colon = lineStart;
    while (bytes[colon] !== COLON && bytes[colon] !== CR) colon++;
    if (bytes[colon] === CR) throw lineError(bytes.toString('latin1', lineStart, colon), 'has no colon');
    const lineEnd = seek(bytes, CR, colon, end);
    let valueStart = colon + 1;
    let valueEnd = lineEnd;
    while (isBlank(bytes[valueStart])) valueStart++;
    while (valueEnd > valueStart && isBlank(bytes[valueEnd - 1])) valueEnd--;
    fields.push(nameAt(bytes, lineStart, colon), new Value('text', bytes, valueStart, valueEnd));
    lineStart = lineEnd + 2;
  }
}

/** The same, with strings for values. */
export function parseFieldTexts(section: Span, offset: number, fields: (Octets | Value)[]): void {
  const first = fields.length + 1;
  parseFieldLines(section, offset, fields);
  for (let index = first; index < fields.length; index += 2) {
    const { start, end } = fields[index] as Value;
    fields[index] = section.octets.slice(start - section.start, end - section.start);
  }
}

/** Whether a range of bytes is this text. */
export function spells(text: Octets, bytes: Buffer, start: number, end: number): boolean {
  if (text.length !== end - start) return false;
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) !== bytes[start + at]) return false;
  return true;
}

function nameAt(bytes: Buffer, start: number, end: number): Octets {
  const slot = ((end - start) * 61 + bytes[start] * 7 + bytes[Math.max(start, end - 1)]) & (SLOTS - 1);
  const known = knownNames[slot];
  if (known !== undefined && spells(known.spelling, bytes, start, end)) return known.name;
  const spelling = bytes.toString('latin1', start, end);
  // RFC 9112 §5.1
  if (!isFieldName(spelling)) {
    throw lineError(`${spelling}:`, /[ \t]$/.test(spelling) ? 'has a space before its colon' : 'has an invalid name');
  }
  const name = spelling.toLowerCase();
  if (name.length <= MAX_KNOWN_NAME_BYTES) knownNames[slot] = { spelling: interned(spelling), name: interned(name) };
  return name;
}

function lineError(line: Octets, fault: string): Http1Error {
  // RFC 9112 §5.2
  const cause = /^[ \t]/.test(line) ? 'starts with a space (obsolete line folding)' : fault;
  return new Http1Error(400, `the field line ${quote(line)} ${cause}`);
}

export function fieldLine(name: Octets, value: Octets, spellings?: ReadonlyMap<Octets, Octets>): Octets {
  return `${spellings?.get(name) ?? name}: ${value}\r\n`;
}
