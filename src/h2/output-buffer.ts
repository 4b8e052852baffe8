// Sessions borrow their output buffers from a pool, so that an idle connection holds none and a busy one allocates none.
import { allocate, copyBytes } from './bytes.js';
import type { ByteRange, Bytes } from './protocol.js';

const EMPTY = Buffer.alloc(0);
const SMALL = 16 * 1024;
const LARGE = 320 * 1024;
const SPARES_OF_EACH_SIZE = 16;
/** Below these, a loop is quicker than a call into Node. */
const SHORT_STRING = 24;
const SHORT_BYTES = 16;

const spares: Readonly<Record<number, Buffer[] | undefined>> = { [SMALL]: [], [LARGE]: [] };

function borrow(needed: number): Buffer {
  const size = needed <= SMALL ? SMALL : needed <= LARGE ? LARGE : needed * 2;
  return spares[size]?.pop() ?? allocate(size);
}

function giveBack(buffer: Buffer): void {
  const pool = spares[buffer.length];
  if (pool !== undefined && pool.length < SPARES_OF_EACH_SIZE) pool.push(buffer);
}

export class OutputBuffer {
  bytes: Buffer = EMPTY;
  length = 0;
  #lent: Buffer = EMPTY;

  /** Makes room for `count` more bytes. `bytes` may be another buffer afterwards. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) this.#grow(this.length + count);
    return this.bytes;
  }

  #grow(needed: number): void {
    const larger = borrow(needed);
    if (this.length > 0) this.bytes.copy(larger, 0, 0, this.length);
    giveBack(this.bytes);
    this.bytes = larger;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  uint16(value: number): void {
    this.length = this.reserve(2).writeUInt16BE(value, this.length);
  }

  uint32(value: number): void {
    this.length = this.reserve(4).writeUInt32BE(value, this.length);
  }

  zeros(count: number): void {
    this.reserve(count).fill(0, this.length, this.length + count);
    this.length += count;
  }

  append(source: Bytes, start = 0, end = source.length): void {
    const count = end - start;
    const bytes = this.reserve(count);
    const at = this.length;
    if (typeof source !== 'string' && count <= SHORT_BYTES) {
      for (let index = 0; index < count; index++) bytes[at + index] = source[start + index];
    } else if (typeof source !== 'string') {
      bytes.set(count === source.length ? source : new Uint8Array(source.buffer, source.byteOffset + start, count), at);
    } else if (count < SHORT_STRING) {
      for (let index = 0; index < count; index++) bytes[at + index] = source.charCodeAt(start + index);
    } else {
      bytes.write(count === source.length ? source : source.slice(start, end), at, count, 'latin1');
    }
    this.length = at + count;
  }

  /** @internal */
  appendRange({ bytes, start, end }: ByteRange): void {
    this.length = copyBytes(bytes, start, end, this.reserve(end - start), this.length);
  }

  /** A copy of everything from `start` on. */
  copyFrom(start: number): Buffer {
    return Buffer.from(this.bytes.subarray(start, this.length));
  }

  /** Hands over what has been written, and starts afresh. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.length);
    this.#lent = this.bytes;
    this.bytes = EMPTY;
    this.length = 0;
    return taken;
  }

  /** The last `take()` is no longer in use. */
  recycle(): void {
    giveBack(this.#lent);
    this.#lent = EMPTY;
  }
}

/** Runs a writer, and returns a buffer of its own with what it wrote. */
export function collect(write: (output: OutputBuffer) => void): Buffer {
  const output = new OutputBuffer();
  write(output);
  const copy = Buffer.from(output.take());
  output.recycle();
  return copy;
}
