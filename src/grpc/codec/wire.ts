// protobufjs's reader and writer, applied to octets. The library is loaded when the first of them is made.
import { createRequire } from 'node:module';
import type { Long, Reader, Writer } from 'protobufjs/minimal.js';
import type { Octets } from '../../text/octets.js';

export type { Writer };

export const WireType = { Varint: 0, Fixed64: 1, Bytes: 2, GroupStart: 3, GroupEnd: 4, Fixed32: 5 } as const;

/** The wire type of each field type, in the order of FieldDescriptorProto.Type, which counts from 1. */
export const WIRE_TYPE_OF = {
  double: WireType.Fixed64,
  float: WireType.Fixed32,
  int64: WireType.Varint,
  uint64: WireType.Varint,
  int32: WireType.Varint,
  fixed64: WireType.Fixed64,
  fixed32: WireType.Fixed32,
  bool: WireType.Varint,
  string: WireType.Bytes,
  group: WireType.GroupStart,
  message: WireType.Bytes,
  bytes: WireType.Bytes,
  uint32: WireType.Varint,
  enum: WireType.Varint,
  sfixed32: WireType.Fixed32,
  sfixed64: WireType.Fixed64,
  sint32: WireType.Varint,
  sint64: WireType.Varint,
} as const;

export type FieldTypeName = keyof typeof WIRE_TYPE_OF;

export function isFieldType(name: string): name is FieldTypeName {
  return Object.hasOwn(WIRE_TYPE_OF, name);
}

export function isPackable(wireType: number): boolean {
  return wireType !== WireType.Bytes && wireType !== WireType.GroupStart;
}

let library: typeof import('protobufjs/minimal.js') | undefined;

function protobuf(): NonNullable<typeof library> {
  library ??= createRequire(import.meta.url)('protobufjs/minimal.js') as NonNullable<typeof library>;
  return library;
}

export function createWriter(): Writer {
  return protobuf().Writer.create();
}

export function writtenOctets(writer: Writer): Octets {
  return (writer.buf as Buffer).toString('latin1', 0, writer.pos);
}

export function writeOctets(writer: Writer, octets: Octets): void {
  // ASCII is its own UTF-8, and needs no Buffer on the way.
  if (/[\x80-\xff]/.test(octets)) writer.bytes(Buffer.from(octets, 'latin1'));
  else writer.string(octets);
}

/** A 64-bit integer as protobufjs reads it, as a number if that is exact. */
export function integerOf({ low, high, unsigned }: Long): number | bigint {
  const upper = unsigned ? high >>> 0 : high;
  const number = upper * 2 ** 32 + (low >>> 0);
  return Number.isSafeInteger(number) ? number : (BigInt(upper) << 32n) + BigInt(low >>> 0);
}

/** The form that protobufjs writes. */
export function longOf(integer: number | bigint, unsigned: boolean): number | Long {
  if (typeof integer === 'number') return integer;
  return { low: Number(BigInt.asIntN(32, integer)), high: Number(BigInt.asIntN(32, integer >> 32n)), unsigned };
}

/** Bytes being read. The reader's `len` is the end of the innermost message. */
export class Input {
  readonly octets: Octets;
  readonly reader: Reader;

  /** `bytes` starts with the same octets. */
  constructor(octets: Octets, bytes = Buffer.from(octets, 'latin1')) {
    this.octets = octets;
    this.reader = new (protobuf().Reader)(bytes);
    this.reader.len = octets.length;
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

  /** Reads to the end, and gives the bytes of each length-delimited field with this number. */
  readAll(number: number): Octets[] {
    const found: Octets[] = [];
    while (!this.atEnd) {
      const tag = this.readTag();
      if (tag === number * 8 + WireType.Bytes) found.push(this.readUpTo(this.readEnd()));
      else this.skipValue(tag);
    }
    return found;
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
