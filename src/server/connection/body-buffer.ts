import type { Octets } from '../../http/octets.js';

/** Gathers a request body. Most come in one piece; the others grow outside the JavaScript heap, by doubling. */
export class BodyBuffer {
  #first: Octets = '';
  #spill: Buffer | undefined;
  #length = 0;

  /** Returns by how many bytes its memory grew. */
  append(bytes: Buffer, start: number, end: number, maxLength: number): number {
    const offset = this.#length;
    this.#length += end - start;
    if (offset === 0) {
      this.#first = bytes.toString('latin1', start, end);
      return this.#length;
    }
    const before = this.#spill?.length ?? offset;
    if (this.#spill === undefined || this.#length > before) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.#length, Math.min(before * 2, maxLength)));
      if (this.#spill === undefined) larger.write(this.#first, 'latin1');
      else larger.set(this.#spill);
      this.#spill = larger;
    }
    bytes.copy(this.#spill, offset, start, end);
    return this.#spill.length - before;
  }

  toOctets(): Octets {
    return this.#spill?.toString('latin1', 0, this.#length) ?? this.#first;
  }
}
