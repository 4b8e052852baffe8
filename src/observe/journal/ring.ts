// Byte records in order, of which the oldest make way for new ones. They are copied into segments outside the
// JavaScript heap, so the limit is exact, and no record keeps alive the string that it was cut from.
import { allocate } from '../../h2/bytes.js';
import { Span } from '../../text/span.js';

const MAX_SEGMENT_BYTES = 256 * 1024;
/** Room is made a segment at a time, so a small ring has small segments. */
const LEAST_SEGMENTS = 16;
const LENGTH_BYTES = 4;

interface Segment {
  readonly bytes: Buffer;
  used: number;
  records: number;
}

export class Ring {
  /** How many records have been pushed out, or never fitted. */
  dropped = 0;
  /** How many records it has ever held. */
  added = 0;
  readonly #maxBytes: number;
  readonly #segmentBytes: number;
  readonly #segments: Segment[] = [];
  #heldBytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
    this.#segmentBytes = Math.min(MAX_SEGMENT_BYTES, Math.floor(maxBytes / LEAST_SEGMENTS));
  }

  /** Adds a record, for the caller to fill. Gives nothing if it is larger than the whole ring. */
  add(length: number): Span | undefined {
    const needed = LENGTH_BYTES + length;
    if (needed > this.#maxBytes) {
      this.dropped++;
      return undefined;
    }
    let segment = this.#segments.at(-1);
    if (segment === undefined || segment.used + needed > segment.bytes.length) segment = this.#grow(needed);
    const start = segment.bytes.writeUInt32LE(length, segment.used);
    segment.used += needed;
    segment.records++;
    this.added++;
    return new Span(segment.bytes, start, segment.used);
  }

  /** The latest `count`, the oldest of them first. A record is valid until the next `add`. */
  *records(count = Infinity): Generator<Buffer> {
    let unwanted = this.#segments.reduce((sum, { records }) => sum + records, -count);
    for (const { bytes, used, records } of this.#segments) {
      const skipped = unwanted;
      unwanted -= records;
      for (let offset = 0, index = 0; skipped < records && offset < used; index++) {
        const start = offset + LENGTH_BYTES;
        offset = start + bytes.readUInt32LE(offset);
        if (index >= skipped) yield bytes.subarray(start, offset);
      }
    }
  }

  clear(): void {
    this.#segments.length = 0;
    this.#heldBytes = 0;
    this.dropped = 0;
  }

  #grow(needed: number): Segment {
    const size = Math.max(needed, this.#segmentBytes);
    let spare: Buffer | undefined;
    while (this.#heldBytes + size > this.#maxBytes) {
      const { bytes, records } = this.#segments.shift() as Segment;
      this.#heldBytes -= bytes.length;
      this.dropped += records;
      if (bytes.length === size) spare = bytes;
    }
    const segment = { bytes: spare ?? allocate(size), used: 0, records: 0 };
    this.#segments.push(segment);
    this.#heldBytes += size;
    return segment;
  }
}
