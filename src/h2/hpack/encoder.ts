import { collect, type OutputBuffer } from '../output-buffer.js';
import { type ByteRange, DEFAULT_TABLE_SIZE, type Fields, type FilledFields } from '../protocol.js';
import { EncoderTable, isVolatile } from './encoder-table.js';
import { encodeHuffman, HUFFMAN_OVERRUN } from './huffman.js';
import { isAuthorization, neverIndexedNames } from './never-indexed.js';

export interface HpackEncoderOptions {
  /** The most table memory to use, however much the peer offers. 4096 by default. */
  readonly tableSize?: number;
  /** Picks the fields that must never be indexed. By default: credentials, and cookies short enough to guess. */
  readonly isSensitive?: (name: string, value: string) => boolean;
  /** @internal False saves the time of Huffman-coding values that keep changing, for a quarter more bytes. */
  readonly compressVolatile?: boolean;
}

type Gaps = Pick<FilledFields, 'places' | 'values'>;

const NO_GAPS: Gaps = { places: [], values: [] };
const LONGEST_INTEGER = 6;

// RFC 7541 §7.1.3
function isCredential(name: string, value: string): boolean {
  return isAuthorization(name) || (name === 'cookie' && value.length < 20);
}

/** One direction of a connection's header compression (RFC 7541). It keeps field order, and takes any octets. */
export class HpackEncoder {
  readonly #table = new EncoderTable();
  readonly #isSensitive: (name: string, value: string) => boolean;
  readonly #compressVolatile: boolean;
  #wantedTableSize: number;
  #maxTableSize = DEFAULT_TABLE_SIZE;
  /** The smallest size that the table has had since the last block, if it was resized at all. */
  #smallestUnsignalled = Infinity;
  #signalledTableSize = DEFAULT_TABLE_SIZE;
  /** The last list encoded. If it is frozen and comes again, its block is kept until the table changes. */
  #lastFields: Fields | undefined;
  /** That block, cut wherever a value is filled in. */
  #lastPieces: Buffer[] | undefined;

  constructor(options: HpackEncoderOptions = {}) {
    const { tableSize = DEFAULT_TABLE_SIZE, isSensitive = isCredential, compressVolatile = true } = options;
    this.#isSensitive = isSensitive;
    this.#compressVolatile = compressVolatile;
    this.#wantedTableSize = tableSize;
    this.#resize();
  }

  /** Follows the peer's SETTINGS_HEADER_TABLE_SIZE. */
  setMaxTableSize(size: number): void {
    this.#maxTableSize = size;
    this.#resize();
  }

  /** Uses a table of this size, as far as the peer allows. The next block signals it. */
  setTableSize(size: number): void {
    this.#wantedTableSize = size;
    this.#resize();
  }

  encode(fields: Fields): Buffer {
    return collect((output) => this.write(output, fields));
  }

  /** @internal A value that is filled in goes as it is: it may never repeat, so no table or code would pay. */
  write(output: OutputBuffer, fields: Fields, { places, values }: Gaps = NO_GAPS): void {
    const pieces = fields === this.#lastFields ? this.#lastPieces : undefined;
    if (pieces === undefined) {
      this.#writeAfresh(output, fields, { places, values });
      return;
    }
    for (let gap = 0; gap < values.length; gap++) {
      output.append(pieces[gap]);
      writeValue(output, values[gap]);
    }
    output.append(pieces[values.length]);
  }

  #writeAfresh(output: OutputBuffer, fields: Fields, { places, values }: Gaps): void {
    if (this.#smallestUnsignalled !== Infinity) this.#signalTableSize(output);
    const pieces: Buffer[] | undefined = fields === this.#lastFields && Object.isFrozen(fields) ? [] : undefined;
    const version = this.#table.version;
    const neverIndexed = neverIndexedNames(fields);
    let start = output.length;
    for (let index = 0, gap = 0; index < fields.length; index += 2) {
      const name = fields[index];
      if (gap === places.length || places[gap] !== index + 1) {
        this.#writeField(output, name, fields[index + 1], neverIndexed?.has(name) === true);
        continue;
      }
      this.#writeGapName(output, name);
      pieces?.push(output.copyFrom(start));
      writeValue(output, values[gap++]);
      start = output.length;
    }
    pieces?.push(output.copyFrom(start));
    this.#lastPieces = version === this.#table.version ? pieces : undefined;
    this.#lastFields = fields;
  }

  /** @internal Whether this very list has been encoded before, and cannot have changed since. */
  knows(fields: Fields): boolean {
    return fields === this.#lastFields && this.#lastPieces !== undefined;
  }

  /** @internal Lets go of a list that will not come again, as its values may keep a large body alive. */
  rest(): void {
    if (this.#lastPieces === undefined && !Object.isFrozen(this.#lastFields)) this.#lastFields = undefined;
  }

  #resize(): void {
    const size = Math.min(this.#wantedTableSize, this.#maxTableSize);
    if (size === this.#table.capacity) return;
    this.#table.resize(size);
    this.#smallestUnsignalled = Math.min(this.#smallestUnsignalled, size);
    this.#lastPieces = undefined;
  }

  // RFC 7541 §4.2
  #signalTableSize(output: OutputBuffer): void {
    const final = this.#table.capacity;
    const smallest = this.#smallestUnsignalled;
    if (smallest < Math.min(final, this.#signalledTableSize)) writeInteger(output, 0x20, 0x1f, smallest);
    writeInteger(output, 0x20, 0x1f, final);
    this.#signalledTableSize = final;
    this.#smallestUnsignalled = Infinity;
  }

  // RFC 7541 §6.2.2, §6.2.3
  #writeGapName(output: OutputBuffer, name: string): void {
    const nameIndex = this.#table.findName(this.#table.lookUp(name));
    writeInteger(output, this.#isSensitive(name, '') ? 0x10 : 0x00, 0x0f, nameIndex);
    if (nameIndex === 0) writeString(output, name);
  }

  // RFC 7541 §6.1, §6.2
  #writeField(output: OutputBuffer, name: string, value: string, neverIndexed: boolean): void {
    const sensitive = neverIndexed || this.#isSensitive(name, value);
    const namesakes = this.#table.lookUp(name);
    const index = sensitive ? 0 : this.#table.find(namesakes, value);
    if (index !== 0) {
      writeInteger(output, 0x80, 0x7f, index);
      return;
    }
    const nameIndex = this.#table.findName(namesakes);
    if (sensitive) writeInteger(output, 0x10, 0x0f, nameIndex);
    else if (this.#table.offer(namesakes, name, value)) writeInteger(output, 0x40, 0x3f, nameIndex);
    else writeInteger(output, 0x00, 0x0f, nameIndex);
    if (nameIndex === 0) writeString(output, name);
    if (this.#compressVolatile || !isVolatile(namesakes)) writeString(output, value);
    else writePlainString(output, value);
  }
}

// RFC 7541 §5.1
function writeInteger(output: OutputBuffer, pattern: number, mask: number, value: number): void {
  const bytes = output.reserve(LONGEST_INTEGER);
  bytes[output.length++] = pattern | Math.min(value, mask);
  if (value < mask) return;
  let rest = value - mask;
  for (; rest >= 0x80; rest >>>= 7) bytes[output.length++] = rest | 0x80;
  bytes[output.length++] = rest;
}

function writeValue(output: OutputBuffer, value: ByteRange): void {
  writeInteger(output, 0x00, 0x7f, value.length);
  output.appendRange(value);
}

function writePlainString(output: OutputBuffer, text: string): void {
  writeInteger(output, 0x00, 0x7f, text.length);
  output.append(text);
}

// RFC 7541 §5.2
function writeString(output: OutputBuffer, text: string): void {
  // The length comes first but is known last, so the code goes where a one-byte length would leave it.
  const start = output.length + 1;
  const bytes = output.reserve(LONGEST_INTEGER + text.length + HUFFMAN_OVERRUN);
  const end = encodeHuffman(text, bytes, start);
  if (end < 0) {
    writePlainString(output, text);
  } else if (end - start < 0x7f) {
    bytes[start - 1] = 0x80 | (end - start);
    output.length = end;
  } else {
    const code = Buffer.from(bytes.subarray(start, end));
    writeInteger(output, 0x80, 0x7f, code.length);
    output.append(code);
  }
}
