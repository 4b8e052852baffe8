// Bytes as a range of a buffer. Making a string costs a call into C++, so what differs from request to request is
// compared, scanned and copied in this form, and becomes a string only for whoever asks.
import type { Octets } from './octets.js';

/** Short spans share slabs. A slab is never written over, so a span stays valid for as long as it is held. */
const SLAB_BYTES = 16 * 1024;
const MAX_SHARED_BYTES = SLAB_BYTES / 4;
/** Up to these lengths, a loop is quicker than a call into Node. */
const SHORT_STRING = 32;
const SHORT_RANGE = 96;

let slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
let slabUsed = 0;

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

  /** Room for the caller to fill. Its buffer goes on for at least a byte. */
  static allocate(length: number): Span {
    if (length > MAX_SHARED_BYTES) return new Span(Buffer.allocUnsafeSlow(length + 1), 0, length);
    if (slabUsed + length >= SLAB_BYTES) {
      slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
      slabUsed = 0;
    }
    slabUsed += length;
    return new Span(slab, slabUsed - length, slabUsed);
  }

  /** A buffer is not copied. */
  static of(source: Octets | Buffer): Span {
    if (typeof source !== 'string') return new Span(source, 0, source.length);
    const span = Span.allocate(source.length);
    const { bytes, start } = span;
    if (source.length > SHORT_STRING) bytes.write(source, start, 'latin1');
    else for (let at = 0; at < source.length; at++) bytes[start + at] = source.charCodeAt(at);
    span.known = source;
    return span;
  }

  get length(): number {
    return this.end - this.start;
  }

  get octets(): Octets {
    this.known ??= this.bytes.toString('latin1', this.start, this.end);
    return this.known;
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

  /** Whether a buffer has these bytes at an offset. */
  liesAt(target: Buffer, offset: number): boolean {
    const { bytes, start, end } = this;
    // From the end, where paths and numbers differ.
    for (let at = end - start - 1; at >= 0; at--) if (bytes[start + at] !== target[offset + at]) return false;
    return true;
  }

  /** The first offset of these bytes in a range of a buffer, or -1. */
  findIn(target: Buffer, from: number, to: number): number {
    if (to - from > SHORT_RANGE) {
      const found = target.subarray(from, to).indexOf(this.view());
      return found < 0 ? found : from + found;
    }
    for (let at = from; at + this.length <= to; at++) if (this.liesAt(target, at)) return at;
    return -1;
  }

  /** Returns the offset after the copy. */
  copyTo(target: Buffer, offset: number): number {
    const { bytes, start, end } = this;
    if (end - start > SHORT_RANGE)
      target.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), offset);
    else for (let at = start; at < end; at++) target[offset + at - start] = bytes[at];
    return offset + end - start;
  }
}

/** The first offset of a byte in a range, or else the end of the range. */
export function seek(bytes: Buffer, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}
