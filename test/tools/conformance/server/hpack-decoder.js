// HPACK for the model server, with each rule named after the cases that test it.
import { HpackDecoder } from '../../../../dist/h2/index.js';

const STATIC = Array.from({ length: 61 }, (_, index) => new HpackDecoder().decode(Buffer.of(0x81 + index)));
const sizeOf = (table) => table.reduce((sum, [name, value]) => sum + name.length + value.length + 32, 0);

class Undecodable extends Error {}

export class ModelDecoder {
  table = [];
  size = 4096;

  constructor(limit, breaks) {
    this.limit = limit;
    this.breaks = breaks;
  }

  /** Gives each representation, or undefined for an error. With that rule broken, it stops at the flaw. */
  decode(block) {
    const items = [];
    [this.block, this.at] = [block, 0];
    try {
      if (this.size > this.limit && block[0] >> 5 !== 1 && this.limitBinds) this.flaw('hpack-table-size-missing', true);
      while (this.at < block.length) items.push(this.#next(items));
    } catch (error) {
      if (!(error instanceof Undecodable)) throw error;
      if (!this.breaks(error.message)) return undefined;
    }
    return items;
  }

  flaw(cases, harmless = false) {
    if (!harmless || !this.breaks(cases)) throw new Undecodable(cases);
  }

  #next(items) {
    const first = this.block[this.at];
    if (first >> 5 === 1) {
      if (items.some(({ field }) => field)) this.flaw('hpack-table-size-after-field', true);
      this.size = this.#integer(5);
      if (this.size > this.limit) this.flaw('hpack-table-size-too-large', true);
      this.size = Math.min(this.size, this.limit);
      if (!this.breaks('hpack-index-after-shrinking')) this.#evict();
      return { kind: 'size', size: this.size };
    }
    if (first >= 0x80) {
      const index = this.#integer(7);
      if (index === 0) this.flaw('hpack-index-0 hpack-error-in-trailers');
      return { kind: 'indexed', index, field: this.#lookUp(index, 'hpack-index-beyond-tables') };
    }
    const kind = first >= 0x40 ? 'indexing' : first >= 0x10 ? 'never-indexed' : 'plain';
    const index = this.#integer(kind === 'indexing' ? 6 : 4);
    if (kind === 'indexing' && this.breaks('hpack-name-of-evicted-entry') && index > 61) this.table.pop();
    const name = index === 0 ? this.#string() : this.#lookUp(index, `hpack-${kind}-name-beyond-tables`)[0];
    const isHuffman = this.block[this.at] >= 0x80;
    const field = [name, this.#string()];
    if (kind === 'indexing' || (name === 'x-h2mock' && this.breaks(`hpack-index-of-${kind}-literal`))) this.#add(field);
    return { kind, index, field, isHuffman };
  }

  #add(field) {
    const isOversized = sizeOf([field]) > this.size;
    if (isOversized && this.breaks('hpack-entry-larger-than-table')) this.flaw('');
    if (isOversized && this.breaks('hpack-index-after-oversized-entry')) return;
    if (this.breaks('hpack-duplicate-entries') && this.table.some((entry) => `${entry}` === `${field}`)) return;
    if (this.breaks('hpack-eviction') && sizeOf([field, ...this.table]) > this.size) this.flaw('');
    this.table[this.breaks('hpack-dynamic-order') ? 'push' : 'unshift'](field);
    if (!this.breaks('hpack-index-of-evicted-entry')) this.#evict();
  }

  #evict() {
    while (sizeOf(this.table) > this.size) this.table.pop();
  }

  #lookUp(index, cases) {
    return STATIC[index - 1] ?? this.table[index - 62] ?? this.flaw(cases);
  }

  #integer(bits) {
    if (this.at === this.block.length) this.flaw('hpack-truncated-field');
    const mask = 2 ** bits - 1;
    let value = BigInt(this.block[this.at++] & mask);
    for (let shift = 0n, more = value === BigInt(mask); more; shift += 7n) {
      if (this.at === this.block.length) this.flaw('hpack-truncated-integer');
      value += BigInt(this.block[this.at] & 0x7f) << shift;
      more = this.block[this.at++] >= 0x80;
    }
    const width = [32, 64].find((width) => this.breaks(`hpack-index-over-${width}-bits`));
    return Number(width ? BigInt.asUintN(width, value) : value);
  }

  #string() {
    const start = this.at;
    const length = this.#integer(7);
    this.at += length;
    if (this.at > this.block.length) this.flaw('hpack-truncated-string');
    if (this.block[start] < 0x80) return this.block.toString('latin1', this.at - length, this.at);
    try {
      return new HpackDecoder().decode(Buffer.concat([Buffer.of(1), this.block.subarray(start, this.at)]))[1];
    } catch ({ message }) {
      return this.flaw(message.includes('EOS') ? 'hpack-huffman-eos' : 'hpack-huffman-*padding*');
    }
  }
}
