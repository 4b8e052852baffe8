import { latin1At } from '../bytes.js';
import { DEFAULT_TABLE_SIZE } from '../protocol.js';

/** RFC 7541 §4.1 */
const ENTRY_OVERHEAD = 32;

export function fieldSize(name: string, value: string): number {
  return name.length + value.length + ENTRY_OVERHEAD;
}

const NO_BYTES = Buffer.alloc(0);

export class Field {
  readonly name: string;
  /** It came as a literal that must never be indexed. */
  readonly sensitive: boolean;
  /** Kept for the layer above, so that a field in the table is examined only once. -1 until then. */
  traits = -1;
  /** Its value, if that is not a string yet. They last until the next field is decoded. */
  bytes: Buffer = NO_BYTES;
  start = 0;
  end = 0;
  known: string | undefined;

  constructor(name: string, value: string | undefined, sensitive: boolean) {
    this.name = name;
    this.known = value;
    this.sensitive = sensitive;
  }

  get value(): string {
    this.known ??= latin1At(this.bytes, this.start, this.end);
    return this.known;
  }

  get valueLength(): number {
    return this.known === undefined ? this.end - this.start : this.known.length;
  }

  get size(): number {
    return this.name.length + this.valueLength + ENTRY_OVERHEAD;
  }

  /** Of its value. */
  byteAt(index: number): number {
    return this.known === undefined ? this.bytes[this.start + index] : this.known.charCodeAt(index);
  }
}

// biome-ignore format: a table
const STATIC_ENTRIES: readonly (readonly [name: string, ...values: string[]])[] = [
  [':authority'], [':method', 'GET', 'POST'], [':path', '/', '/index.html'], [':scheme', 'http', 'https'],
  [':status', '200', '204', '206', '304', '400', '404', '500'], ['accept-charset'], ['accept-encoding', 'gzip, deflate'],
  ['accept-language'], ['accept-ranges'], ['accept'], ['access-control-allow-origin'], ['age'], ['allow'],
  ['authorization'], ['cache-control'], ['content-disposition'], ['content-encoding'], ['content-language'],
  ['content-length'], ['content-location'], ['content-range'], ['content-type'], ['cookie'], ['date'], ['etag'],
  ['expect'], ['expires'], ['from'], ['host'], ['if-match'], ['if-modified-since'], ['if-none-match'], ['if-range'],
  ['if-unmodified-since'], ['last-modified'], ['link'], ['location'], ['max-forwards'], ['proxy-authenticate'],
  ['proxy-authorization'], ['range'], ['referer'], ['refresh'], ['retry-after'], ['server'], ['set-cookie'],
  ['strict-transport-security'], ['transfer-encoding'], ['user-agent'], ['vary'], ['via'], ['www-authenticate'],
];

/** RFC 7541 Appendix A. The field with index 1 comes first. */
export const STATIC_TABLE: readonly Field[] = STATIC_ENTRIES.flatMap(([name, ...values]) =>
  (values.length > 0 ? values : ['']).map((value) => new Field(name, value, false)),
);

export const FIRST_DYNAMIC_INDEX = STATIC_TABLE.length + 1;

/** A first-in, first-out table (RFC 7541 §4) on a ring that grows with use, whatever capacity is announced. */
export class DynamicTable<Entry extends { readonly name: string; readonly value: string }> {
  capacity = DEFAULT_TABLE_SIZE;
  /** Entries ever added. The newest has the serial number `added - 1`. */
  added = 0;
  count = 0;
  #size = 0;
  #ring: (Entry | undefined)[] = [];
  readonly #onEvict: ((entry: Entry) => void) | undefined;

  constructor(onEvict?: (entry: Entry) => void) {
    this.#onEvict = onEvict;
  }

  /** Age 0 is the newest. */
  get(age: number): Entry | undefined {
    return age < this.count ? this.#ring[(this.added - 1 - age) & (this.#ring.length - 1)] : undefined;
  }

  add(entry: Entry): void {
    const size = fieldSize(entry.name, entry.value);
    this.#evictDownTo(this.capacity - size);
    // RFC 7541 §4.4: an entry that is too large just empties the table.
    if (size > this.capacity) return;
    if (this.count === this.#ring.length) this.#growRing();
    this.#ring[this.added++ & (this.#ring.length - 1)] = entry;
    this.count++;
    this.#size += size;
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.#evictDownTo(capacity);
  }

  #evictDownTo(size: number): void {
    while (this.#size > size && this.count > 0) {
      const slot = (this.added - this.count--) & (this.#ring.length - 1);
      const oldest = this.#ring[slot] as Entry;
      this.#ring[slot] = undefined;
      this.#size -= fieldSize(oldest.name, oldest.value);
      this.#onEvict?.(oldest);
    }
  }

  #growRing(): void {
    const ring = new Array<Entry | undefined>(Math.max(8, this.#ring.length * 2)).fill(undefined);
    for (let age = 0; age < this.count; age++) ring[(this.added - 1 - age) & (ring.length - 1)] = this.get(age);
    this.#ring = ring;
  }
}
