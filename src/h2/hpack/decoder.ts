// Takes any octets: whether a field is valid HTTP is for the layer above. Every failure is a COMPRESSION_ERROR.
import { interned } from '../bytes.js';
import { ConnectionError } from '../errors.js';
import { DEFAULT_LIMITS } from '../limits.js';
import { DEFAULT_TABLE_SIZE, ErrorCode } from '../protocol.js';
import { decodeHuffman, huffmanScratch } from './huffman.js';
import { DynamicTable, FIRST_DYNAMIC_INDEX, Field, STATIC_TABLE } from './table.js';

const EMPTY = Buffer.alloc(0);
/** In place of an integer that the input so far does not complete. */
const INCOMPLETE = -1;

function failure(reason: string): ConnectionError {
  return new ConnectionError(ErrorCode.Compression, reason);
}

/** One direction of a connection's header compression (RFC 7541). */
export class HpackDecoder {
  readonly #table = new DynamicTable<Field>();
  readonly #maxFieldBytes: number;
  #maxTableSize = DEFAULT_TABLE_SIZE;
  /** The size that the next block must first shrink the table to, after we lowered the maximum. */
  #owedTableSize = Infinity;
  #blockHasFields = false;
  #bytes: Buffer = EMPTY;
  /** `#bytes` is the caller's, and not a copy. */
  #borrowed = false;
  #at = 0;
  #end = 0;

  constructor(maxFieldBytes: number = DEFAULT_LIMITS.fieldBytes) {
    this.#maxFieldBytes = maxFieldBytes;
  }

  /** Follows our SETTINGS_HEADER_TABLE_SIZE. */
  setMaxTableSize(size: number): void {
    this.#maxTableSize = size;
    if (size < this.#table.capacity) this.#owedTableSize = Math.min(this.#owedTableSize, size);
  }

  /** Decodes a whole block to a flat list of names and values. */
  decode(block: Buffer): string[] {
    const fields: string[] = [];
    this.feed(block, 0, block.length);
    for (let field = this.next(); field !== undefined; field = this.next()) fields.push(field.name, field.value);
    this.endBlock();
    return fields;
  }

  /** @internal Adds a fragment of the current block. It is read in place, until `retain`. */
  feed(bytes: Buffer, start: number, end: number): void {
    const leftover = this.#end - this.#at;
    this.#bytes =
      leftover === 0 ? bytes : Buffer.concat([this.#bytes.subarray(this.#at, this.#end), bytes.subarray(start, end)]);
    this.#borrowed = leftover === 0;
    this.#at = leftover === 0 ? start : 0;
    this.#end = this.#at + leftover + end - start;
  }

  /** @internal Copies what is still unread, so that the fragment's buffer can be used again. */
  retain(): void {
    if (!this.#borrowed) return;
    this.#borrowed = false;
    this.#bytes = Buffer.from(this.#bytes.subarray(this.#at, this.#end));
    this.#at = 0;
    this.#end = this.#bytes.length;
  }

  /** @internal The next field, or undefined if the fragments so far hold no more. */
  next(): Field | undefined {
    while (this.#at < this.#end) {
      const start = this.#at;
      const first = this.#bytes[start];
      if ((first & 0xe0) === 0x20) {
        if (this.#readSizeUpdate()) continue;
      } else {
        this.#blockHasFields = true;
        const field = first & 0x80 ? this.#readIndexed() : this.#readLiteral(first);
        if (field !== undefined) return field;
      }
      this.#at = start;
      break;
    }
    return undefined;
  }

  /** @internal */
  endBlock(): void {
    if (this.#at < this.#end) throw failure('the header block ends inside a field');
    // RFC 7541 §4.2
    if (this.#owedTableSize !== Infinity) throw failure('the header table was not shrunk as SETTINGS required');
    this.#blockHasFields = false;
    this.#bytes = EMPTY;
  }

  // RFC 7541 §6.1
  #readIndexed(): Field | undefined {
    const index = this.#readInteger(0x7f);
    return index === INCOMPLETE ? undefined : this.#lookUp(index);
  }

  // RFC 7541 §6.2
  #readLiteral(first: number): Field | undefined {
    const indexing = (first & 0x40) !== 0;
    const nameIndex = this.#readInteger(indexing ? 0x3f : 0x0f);
    if (nameIndex === INCOMPLETE) return undefined;
    const name = nameIndex === 0 ? this.#readString('', false)?.value : this.#lookUp(nameIndex).name;
    const field = name === undefined ? undefined : this.#readString(name, (first & 0xf0) === 0x10);
    if (field === undefined || !indexing) return field;
    const entry = new Field(nameIndex === 0 ? interned(field.name) : field.name, field.value, false);
    this.#table.add(entry);
    return entry;
  }

  // RFC 7541 §4.2, §6.3
  #readSizeUpdate(): boolean {
    if (this.#blockHasFields) throw failure('a table size update follows a field');
    const size = this.#readInteger(0x1f);
    if (size === INCOMPLETE) return false;
    if (size > this.#maxTableSize) throw failure(`table size ${size} exceeds the ${this.#maxTableSize} allowed`);
    if (size <= this.#owedTableSize) this.#owedTableSize = Infinity;
    this.#table.resize(size);
    return true;
  }

  // RFC 7541 §2.3.3
  #lookUp(index: number): Field {
    if (index === 0) throw failure('index 0 names no field');
    if (index < FIRST_DYNAMIC_INDEX) return STATIC_TABLE[index - 1];
    const field = this.#table.get(index - FIRST_DYNAMIC_INDEX);
    if (field === undefined) throw failure(`index ${index} is beyond the header table`);
    return field;
  }

  // RFC 7541 §5.1
  #readInteger(mask: number): number {
    let value = this.#bytes[this.#at++] & mask;
    if (value < mask) return value;
    for (let scale = 1; this.#at < this.#end; scale *= 128) {
      const byte = this.#bytes[this.#at++];
      value += (byte & 0x7f) * scale;
      if (value >= 2 ** 32 || scale >= 2 ** 32) throw failure('an integer exceeds 32 bits');
      if (byte < 0x80) return value;
    }
    return INCOMPLETE;
  }

  /** RFC 7541 §5.2. Gives a field with the string as its value. */
  #readString(name: string, sensitive: boolean): Field | undefined {
    if (this.#at === this.#end) return undefined;
    const huffman = this.#bytes[this.#at] >= 0x80;
    const length = this.#readInteger(0x7f);
    this.#checkLength(length);
    const start = this.#at;
    if (length === INCOMPLETE || start + length > this.#end) return undefined;
    this.#at += length;
    const field = new Field(name, undefined, sensitive);
    field.bytes = huffman ? huffmanScratch(length) : this.#bytes;
    field.start = huffman ? 0 : start;
    field.end = huffman ? decodeHuffman(this.#bytes, start, this.#at, field.bytes) : this.#at;
    this.#checkLength(field.end - field.start);
    return field;
  }

  #checkLength(length: number): void {
    if (length > this.#maxFieldBytes) throw failure(`limit fieldBytes: a name or value exceeds ${this.#maxFieldBytes}`);
  }
}
