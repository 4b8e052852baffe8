/// <reference lib="es2024.arraybuffer" />
import { Value } from '../../text/json/value.js';
import type { Octets } from '../../text/octets.js';

/**
 * Larger buffers are resizable, so that shrinking one to nothing gives its memory back at once. The garbage collector
 * lets hundreds of megabytes pile up first, none of which the memory budget would know of.
 */
const MAX_PLAIN_BYTES = 2 * 1024 * 1024;
/** It may yet become a string, and V8 lets its heap grow to several times what is alive in it. */
const HEAP_WEIGHT = 3;

/** Gathers a request body. Most come in one piece; the others grow outside the JavaScript heap, by doubling. */
export class BodyBuffer {
  #first: Octets | Value = '';
  #spill: Buffer | undefined;
  #length = 0;

  /** Returns what to charge for the memory that it grew by. */
  append(bytes: Buffer, start: number, end: number, maxLength: number): number {
    const offset = this.#length;
    this.#length += end - start;
    if (offset === 0) {
      this.#first = Value.copied(bytes, start, end);
      return this.#length * HEAP_WEIGHT;
    }
    const before = this.#spill?.length ?? offset;
    if (this.#spill === undefined || this.#length > before) {
      const larger = allocate(Math.max(this.#length, Math.min(before * 2, maxLength)));
      if (this.#spill === undefined) Value.from(this.#first).copyTo(larger, 0);
      else this.#spill.copy(larger, 0, 0, offset);
      this.free();
      this.#spill = larger;
    }
    bytes.copy(this.#spill, offset, start, end);
    return this.#spill.length - before;
  }

  /** What it gives outlasts `free`. */
  take(): Octets | Value {
    const spill = this.#spill;
    if (spill === undefined) return this.#first;
    return spill.length > MAX_PLAIN_BYTES
      ? spill.toString('latin1', 0, this.#length)
      : new Value('text', spill, 0, this.#length);
  }

  releaseSlabs(): void {
    this.#first = this.#first.toString();
  }

  free(): void {
    if (this.#spill !== undefined && this.#spill.length > MAX_PLAIN_BYTES)
      (this.#spill.buffer as ArrayBuffer).resize(0);
    this.#spill = undefined;
    this.#first = '';
  }
}

function allocate(size: number): Buffer {
  if (size <= MAX_PLAIN_BYTES) return Buffer.allocUnsafeSlow(size);
  return Buffer.from(new ArrayBuffer(size, { maxByteLength: size }), 0, size);
}
