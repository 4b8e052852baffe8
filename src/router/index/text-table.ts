// Finds the texts that a value has in one place, by their hashes. Texts with the same hash share an item.
import { canonicalNumber } from '../../text/json/number.js';
import type { Octets } from '../../text/octets.js';
import { Span } from '../../text/span.js';
import type { Clue } from './clue.js';

const MULTIPLIER = 0x01000193;
/** So that a hash is a small integer to V8. */
const HASH_BITS = 0x3fffffff;
/** A pass over a value for the texts of one length costs about what searching it for so many texts does. */
const TEXTS_FOR_A_PASS = 16;

export interface Finder<Item> {
  found(item: Item): void;
}

export class TextTable<Item> {
  readonly items = new Map<number, Item>();
  readonly #place: Clue['place'];
  /** Of all the texts that it has had, shortest first. */
  readonly #lengths: number[] = [];

  constructor(place: Clue['place']) {
    this.#place = place;
  }

  /** The key of a text's item, which it will look for from now on. */
  keyOf(text: Octets): number {
    if (!this.#lengths.includes(text.length)) {
      this.#lengths.push(text.length);
      this.#lengths.sort((a, b) => a - b);
    }
    const step = this.#place === 'end' ? -1 : 1;
    let hash = 0;
    for (let at = step < 0 ? text.length - 1 : 0; at >= 0 && at < text.length; at += step) {
      hash = (Math.imul(hash, MULTIPLIER) + text.charCodeAt(at)) | 0;
    }
    return hash & HASH_BITS;
  }

  /** May find an item twice, or one whose text is not there. */
  search(value: Span, finder: Finder<Item>): void {
    if (this.#place === 'whole') this.#searchWhole(value, finder);
    else if (this.#place === 'start') this.#searchFrom(value, value.start, 1, finder);
    else if (this.#place === 'end') this.#searchFrom(value, value.end - 1, -1, finder);
    else if (this.#place === 'number')
      this.#searchWhole(Span.of(canonicalNumber(value.octets) ?? value.octets), finder);
    else if (this.items.size > TEXTS_FOR_A_PASS * this.#lengths.length) this.#searchInside(value, finder);
    else for (const item of this.items.values()) finder.found(item);
  }

  #searchWhole({ bytes, start, end }: Span, finder: Finder<Item>): void {
    if (end - start > this.#lengths[this.#lengths.length - 1]) return;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, MULTIPLIER) + bytes[at]) | 0;
    this.#try(hash, finder);
  }

  #searchFrom({ bytes, length }: Span, first: number, step: number, finder: Finder<Item>): void {
    const lengths = this.#lengths;
    for (let index = 0, taken = 0, hash = 0; index < lengths.length && lengths[index] <= length; index++) {
      for (; taken < lengths[index]; taken++) hash = (Math.imul(hash, MULTIPLIER) + bytes[first + taken * step]) | 0;
      this.#try(hash, finder);
    }
  }

  /** Rabin and Karp's rolling hash. */
  #searchInside({ bytes, start, end }: Span, finder: Finder<Item>): void {
    for (const length of this.#lengths) {
      let hash = 0;
      let weightOfOldest = 1;
      for (let at = start; at < end; at++) {
        hash = (Math.imul(hash, MULTIPLIER) + bytes[at]) | 0;
        if (at - start < length) weightOfOldest = Math.imul(weightOfOldest, MULTIPLIER);
        else hash = (hash - Math.imul(bytes[at - length], weightOfOldest)) | 0;
        if (at - start + 1 >= length) this.#try(hash, finder);
      }
    }
  }

  #try(hash: number, finder: Finder<Item>): void {
    const item = this.items.get(hash & HASH_BITS);
    if (item !== undefined) finder.found(item);
  }
}
