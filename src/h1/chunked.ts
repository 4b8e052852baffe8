// RFC 9112 §7.1: the lines of the chunked coding, read and written.
import type { Fields } from '../http/message.js';
import { type Octets, quote } from '../text/octets.js';
import type { Span } from '../text/span.js';
import { Http1Error } from './error.js';
import { fieldLine, parseFieldTexts } from './field-lines.js';
import type { TextPart } from './line-reader.js';
import { CRLF } from './syntax.js';

const MAX_CHUNK_LINE_BYTES = 4096;
const WORD = String.raw`[^ \t\r;="]+`;
const QUOTED_STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const EXTENSION = String.raw`[ \t]*;[ \t]*${WORD}(?:[ \t]*=[ \t]*(?:${WORD}|${QUOTED_STRING}))?`;
const CHUNK_LINE = new RegExp(String.raw`^[0-9A-Fa-f]+(?:${EXTENSION})*\r\n$`);

/** RFC 9110 §6.5.1: merged into the head by a later hop, these would change how the message is read. */
const BARRED_TRAILERS: ReadonlySet<Octets> = new Set(['content-length', 'transfer-encoding', 'host']);

export const CHUNK_SIZE_LINE: TextPart = {
  extent: 'line',
  maxBytes: MAX_CHUNK_LINE_BYTES,
  tooLong: (): Http1Error => new Http1Error(400, `a chunk size line is over ${MAX_CHUNK_LINE_BYTES} bytes`),
};

/** The CRLF after a chunk's data. */
export const CHUNK_END_LINE: TextPart = {
  extent: 'line',
  maxBytes: CRLF.length,
  tooLong: (): Http1Error => new Http1Error(400, 'a chunk is longer than its size'),
};

/** Extensions are checked and dropped. */
export function parseChunkSize(line: Octets): number {
  const size = CHUNK_LINE.test(line) ? Number.parseInt(line, 16) : Number.NaN;
  if (Number.isSafeInteger(size)) return size;
  throw new Http1Error(400, `${quote(line.slice(0, -CRLF.length))} is not a valid chunk size`);
}

export function parseTrailers(section: Span): Fields | undefined {
  const trailers: Octets[] = [];
  parseFieldTexts(section, 0, trailers);
  for (let index = 0; index < trailers.length; index += 2) {
    if (BARRED_TRAILERS.has(trailers[index])) throw new Http1Error(400, `${trailers[index]} may not be a trailer`);
  }
  return trailers.length > 0 ? trailers : undefined;
}

/** What goes before `length` bytes of data; `CRLF` goes after them. A length of 0 would end the body. */
export function chunkStart(length: number): Octets {
  return length.toString(16) + CRLF;
}

export function lastChunk(trailers: Fields = [], spellings?: ReadonlyMap<Octets, Octets>): Octets {
  let text = chunkStart(0);
  for (let index = 0; index < trailers.length; index += 2) {
    text += fieldLine(trailers[index], trailers[index + 1], spellings);
  }
  return text + CRLF;
}

/** What goes before and after a whole body to make it chunked. */
export function chunkedEnvelope(
  length: number,
  trailers: Fields | undefined,
  spellings?: ReadonlyMap<Octets, Octets>,
): [before: Octets, after: Octets] {
  const last = lastChunk(trailers, spellings);
  return length === 0 ? ['', last] : [chunkStart(length), CRLF + last];
}
