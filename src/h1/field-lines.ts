// RFC 9112 §5: field lines, from text that a LineReader has already cleared of control characters.
import { isFieldName, trimBlanks } from '../http/field-syntax.js';
import { interned, type Octets, quote } from '../text/octets.js';
import { Http1Error } from './error.js';

const SPACE = 0x20;
const MAX_KNOWN_NAME_BYTES = 64;
const SLOTS = 512;

interface KnownName {
  readonly spelling: Octets;
  readonly name: Octets;
}

/** Peers repeat a few names for ever, so each is checked and lowered once. A newcomer takes over its slot. */
const knownNames = new Array<KnownName | undefined>(SLOTS).fill(undefined);

/** Appends the fields from `start` up to the empty line that ends `section`. */
export function parseFieldLines(section: Octets, start: number, fields: Octets[]): void {
  const end = section.length - 2;
  for (let lineStart = start; lineStart < end; ) {
    const lineEnd = section.indexOf('\r', lineStart);
    const colon = section.indexOf(':', lineStart);
    if (colon < 0 || colon > lineEnd) throw lineError(section.slice(lineStart, lineEnd), 'has no colon');
    const valueStart = section.charCodeAt(colon + 1) === SPACE ? colon + 2 : colon + 1;
    fields.push(nameAt(section, lineStart, colon), trimBlanks(section.slice(valueStart, lineEnd)));
    lineStart = lineEnd + 2;
  }
}

function nameAt(section: Octets, start: number, end: number): Octets {
  const slot = ((end - start) * 61 + section.charCodeAt(start) * 7 + section.charCodeAt(end - 1)) & (SLOTS - 1);
  const spelling = section.slice(start, end);
  const known = knownNames[slot];
  if (known !== undefined && known.spelling === spelling) return known.name;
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
