// protobufjs's reader and writer, applied to Lua strings. The library is loaded when the first of them is made.
import { createRequire } from 'node:module';
import type { Reader, Writer } from 'protobufjs/minimal.js';
import type { Octets } from '../../text/octets.js';

export type { Writer };

export const WireType = { Varint: 0, Fixed64: 1, Bytes: 2, GroupStart: 3, GroupEnd: 4, Fixed32: 5 } as const;

/** Each wire type's name and its letter in a format, by number. */
export const WIRE_TYPES = [
  { name: 'varint', format: 'v' },
  { name: '64bit', format: 'q' },
  { name: 'bytes', format: 's' },
  { name: 'gstart', format: '!' },
  { name: 'gend', format: '!' },
  { name: '32bit', format: 'd' },
];

/** Messages nested deeper are refused, which keeps a cycle or a hostile payload within the stack. */
export const MAX_DEPTH = 512;

let library: typeof import('protobufjs/minimal.js') | undefined;

function protobuf(): NonNullable<typeof library> {
  library ??= createRequire(import.meta.url)('protobufjs/minimal.js') as NonNullable<typeof library>;
  return library;
}

export function createWriter(): Writer {
  return protobuf().Writer.create();
}

export function writtenOctets(writer: Writer): Octets {
  return (writer.finish(true) as Buffer).toString('latin1');
}

export function writeOctets(writer: Writer, octets: Octets): void {
  // ASCII is its own UTF-8, and needs no Buffer on the way.
  if (/[\x80-\xff]/.test(octets)) writer.bytes(Buffer.from(octets, 'latin1'));
  else writer.string(octets);
}

/** Bytes being read. The reader's `len` is the end of the innermost message. */
export class Input {
  readonly octets: Octets;
  readonly reader: Reader;

  constructor(octets: Octets) {
    this.octets = octets;
    this.reader = new (protobuf().Reader)(Buffer.from(octets, 'latin1'));
  }

  get atEnd(): boolean {
    return this.reader.pos >= this.reader.len;
  }

  /** Reads a length, and returns the offset where that many bytes end. */
  readEnd(): number {
    const { reader } = this;
    const start = reader.pos;
    let length: number;
    try {
      length = reader.size();
    } catch {
      throw malformed('bytes length', start);
    }
    if (length > reader.len - reader.pos) {
      throw new Error(`un-finished bytes (len ${length} at offset ${reader.pos + 1})`);
    }
    return reader.pos + length;
  }

  readUpTo(end: number): Octets {
    const start = this.reader.pos;
    this.reader.pos = end;
    return this.octets.slice(start, end);
  }

  readTag(): number {
    const start = this.reader.pos;
    try {
      return this.reader.tag();
    } catch {
      throw malformed('tag', start);
    }
  }

  skipValue(tag: number): void {
    const start = this.reader.pos;
    try {
      this.reader.skipType(tag & 7);
    } catch {
      throw malformed(`value of unknown field ${tag >>> 3}`, start);
    }
  }
}

export function malformed(what: string, offset: number): Error {
  return new Error(`invalid ${what} at offset ${offset + 1}`);
}
