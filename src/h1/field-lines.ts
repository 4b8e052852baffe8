// RFC 9112 §5: field lines, from text that a LineReader has already cleared of control characters.
import type { Octets } from '../http/octets.js';
import { Http1Error } from './error.js';
import { isToken, quote, trimmedSlice } from './syntax.js';

const MAX_KNOWN_NAMES = 512;
const MAX_KNOWN_NAME_BYTES = 64;

/** Valid names as they were spelled, and their lower-case form. Peers repeat a few names for ever. */
const knownNames = new Map<Octets, Octets>();

/** Appends the fields from `start` up to the empty line that ends `section`. */
export function parseFieldLines(section: Octets, start: number, fields: Octets[]): void {
  const end = section.length - 2;
  for (let lineStart = start; lineStart < end; ) {
    const lineEnd = section.indexOf('\r', lineStart);
    const colon = section.indexOf(':', lineStart);
    if (colon < 0 || colon > lineEnd) throw lineError(section.slice(lineStart, lineEnd), 'has no colon');
    const spelling = section.slice(lineStart, colon);
    fields.push(knownNames.get(spelling) ?? learnName(spelling), trimmedSlice(section, colon + 1, lineEnd));
    lineStart = lineEnd + 2;
  }
}

function learnName(spelling: Octets): Octets {
  // RFC 9112 §5.1
  if (!isToken(spelling)) {
    throw lineError(`${spelling}:`, /[ \t]$/.test(spelling) ? 'has a space before its colon' : 'has an invalid name');
  }
  if (spelling.length > MAX_KNOWN_NAME_BYTES) return spelling.toLowerCase();
  if (knownNames.size === MAX_KNOWN_NAMES) knownNames.clear();
  // A copy, because a slice would keep the whole head alive.
  const copy = Buffer.from(spelling, 'latin1').toString('latin1');
  const name = copy.toLowerCase();
  knownNames.set(copy, name);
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
