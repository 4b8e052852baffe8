// Bytes as a range of a buffer. Making a string costs a call into C++, so what differs from request to request is
// compared, scanned and copied in this form, and becomes a string only for whoever asks.
import { allocate, below, copyBytes, EACH_BYTE, latin1At, sameBytes, type WordBuffer } from '../h2/bytes.js';
import type { Octets } from './octets.js';

export { skipPrintable } from '../h2/bytes.js';

/** Short spans share slabs. A slab is never written over, so a span stays valid for as long as it is held. */
const SLAB_BYTES = 32 * 1024;
const MAX_SHARED_BYTES = 4096;
/** Up to these lengths, a loop is quicker than a call into Node. */
const SHORT_STRING = 32;
const SHORT_RANGE = 96;

class Slabs {
  bytes = allocate(SLAB_BYTES);
  used = 0;

  /** The buffer goes on for at least a byte. */
  take(length: number): Span {
    if (length > MAX_SHARED_BYTES) return new Span(allocate(length + 1), 0, length);
    if (this.used + length >= SLAB_BYTES) {
      this.bytes = allocate(SLAB_BYTES);
      this.used = 0;
    }
    this.used += length;
    return new Span(this.bytes, this.used - length, this.used);
  }
}

/** A span keeps its whole slab alive, so those of the config lie apart from those of requests. */
const passing = new Slabs();
const lasting = new Slabs();

export class Span {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  /** Its string, once that has been made. */
  known: Octets | undefined;

  constructor(bytes: Buffer, start: number, end: number, known?: Octets) {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.known = known;
  }

  /** Room for the caller to fill. */
  static allocate(length: number): Span {
    return passing.take(length);
  }

  /** A buffer is not copied. */
  static of(source: Octets | Buffer): Span {
    return typeof source === 'string' ? written(source, passing) : new Span(source, 0, source.length);
  }

  /** As `of`, for what is kept for as long as a service is. */
  static constant(source: Octets | Buffer): Span {
    return typeof source === 'string' ? written(source, lasting) : Span.of(source);
  }

  static copyOf(source: Buffer, start: number, end: number): Span {
    const copy = passing.take(end - start);
    copyBytes(source, start, end, copy.bytes, copy.start);
    return copy;
  }

  /** Whether holding it keeps other bytes alive. */
  get isShared(): boolean {
    return this.bytes.length > 2 * this.length + 1;
  }

  get length(): number {
    return this.end - this.start;
  }

  get octets(): Octets {
    this.known ??= latin1At(this.bytes, this.start, this.end);
    return this.known;
  }

  toString(): Octets {
    return this.octets;
  }

  /** The same memory, for functions that take a buffer. */
  view(): Buffer {
    return this.bytes.subarray(this.start, this.end);
  }

  equals(other: Span): boolean {
    return this.length === other.length && other.liesAt(this.bytes, this.start);
  }

  startsWith(other: Span): boolean {
    return this.length >= other.length && other.liesAt(this.bytes, this.start);
  }

  endsWith(other: Span): boolean {
    return this.length >= other.length && other.liesAt(this.bytes, this.end - other.length);
  }

  includes(other: Span): boolean {
    return other.findIn(this.bytes, this.start, this.end) >= 0;
  }

  has(isWanted: (byte: number) => boolean): boolean {
    for (let at = this.start; at < this.end; at++) if (isWanted(this.bytes[at])) return true;
    return false;
  }

  /** Whether a buffer has these bytes at an offset. */
  liesAt(target: Buffer, offset: number): boolean {
    return sameBytes(this.bytes, this.start, target, offset, this.end - this.start);
  }

  /** The first offset of these bytes in a range of a buffer, or -1. */
  findIn(target: Buffer, from: number, to: number): number {
    if (to - from > SHORT_RANGE) {
      const found = target.subarray(from, to).indexOf(this.view());
      return found < 0 ? found : from + found;
    }
    if (this.length === 0) return from <= to ? from : -1;
    const first = this.bytes[this.start];
    for (let at = from; at + this.length <= to; at++) if (target[at] === first && this.liesAt(target, at)) return at;
    return -1;
  }

  /** Returns the offset after the copy. */
  copyTo(target: Buffer, offset: number): number {
    return copyBytes(this.bytes, this.start, this.end, target, offset);
  }
}

function written(text: Octets, slabs: Slabs): Span {
  const span = slabs.take(text.length);
  writeOctets(text, span.bytes, span.start);
  span.known = text;
  return span;
}

/** Returns the offset after the copy. */
export function writeOctets(text: Octets, target: Buffer, offset: number): number {
  if (text.length > SHORT_STRING) target.write(text, offset, 'latin1');
  else for (let at = 0; at < text.length; at++) target[offset + at] = text.charCodeAt(at);
  return offset + text.length;
}

/** The first offset of a byte in a range, or else the end of the range. */
export function seek(bytes: WordBuffer, byte: number, start: number, end: number): number {
  const { words } = bytes;
  const wanted = Math.imul(byte, EACH_BYTE);
  let at = start;
  while (words !== undefined && at + 4 <= end && below(words.getInt32(at, true) ^ wanted, 1) === 0) at += 4;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}
