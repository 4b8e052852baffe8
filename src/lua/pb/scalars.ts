// Protobuf's field types in one table, with how each scalar crosses between Lua and the wire.
import type { Long, Reader } from 'protobufjs/minimal.js';
import type { Octets } from '../../text/octets.js';
import { asNumber, isTruthy, type LuaValue } from '../vm/index.js';
import { octetsOf } from './bytes.js';
import { fromLong, type Int64Mode, type Integer, low32, showInteger, toInteger, toLong } from './integers.js';
import { type Input, malformed, WireType, type Writer, writeOctets } from './wire.js';

export interface Scalar<Value = unknown> {
  /** The Lua type to ask for in an error. */
  readonly expected: 'number' | 'string' | 'boolean';
  readonly zero: LuaValue;
  /** Undefined for a value of the wrong type, and `zero` for one that proto3 leaves out. */
  convert(value: LuaValue): Value | undefined;
  write(writer: Writer, value: Value): void;
  read(input: Input, mode: Int64Mode): LuaValue;
  /** The value of a declared default. */
  parse(text: Octets, mode: Int64Mode): LuaValue;
}

export interface FieldType {
  readonly name: string;
  /** Its letter in a `pack` format. */
  readonly format: string;
  readonly wireType: number;
  readonly scalar?: Scalar;
}

type Read<Value> = (reader: Reader) => Value;
type Write<Value> = (writer: Writer, value: Value) => void;

function readChecked<Value>({ reader }: Input, what: string, read: Read<Value>): Value {
  const start = reader.pos;
  try {
    return read(reader);
  } catch {
    throw malformed(`${what} value`, start);
  }
}

function integer(read: Scalar['read'], write: Write<Integer>): Scalar<Integer> {
  const parse = (text: Octets, mode: Int64Mode): LuaValue =>
    /^-?\d+$/.test(text) ? showInteger(BigInt(text), mode) : asNumber(text);
  return { expected: 'number', zero: 0, convert: toInteger, read, write, parse };
}

function narrow(what: string, read: Read<number>, write: Write<number>): Scalar<Integer> {
  return integer(
    (input) => readChecked(input, what, read),
    (writer, value) => write(writer, low32(value)),
  );
}

function wide(what: string, read: Read<Long>, write: Write<number | Long>, unsigned = false): Scalar<Integer> {
  return integer(
    (input, mode) => fromLong(readChecked(input, what, read), mode),
    (writer, value) => write(writer, toLong(value, unsigned)),
  );
}

function real(what: string, read: Read<number>, write: Write<number>): Scalar<number> {
  const readReal = (input: Input): number => readChecked(input, what, read);
  return { expected: 'number', zero: 0, convert: asNumber, read: readReal, write, parse: asNumber };
}

const readBool: Read<boolean> = (reader) => reader.bool();

const BOOL: Scalar<boolean> = {
  expected: 'boolean',
  zero: false,
  convert: isTruthy,
  read: (input) => readChecked(input, 'varint', readBool),
  write: (writer, value) => writer.bool(value),
  parse: (text) => text === 'true',
};

export const BYTES: Scalar<Octets> = {
  expected: 'string',
  zero: '',
  convert: octetsOf,
  read: (input) => input.readUpTo(input.readEnd()),
  write: writeOctets,
  parse: (text) => text,
};

// biome-ignore format: one row for each type
export const NUMBERS = {
  double: real('fixed64', (r) => r.double(), (w, v) => w.double(v)),
  float: real('fixed32', (r) => r.float(), (w, v) => w.float(v)),
  int32: narrow('varint', (r) => r.int32(), (w, v) => w.int32(v)),
  uint32: narrow('varint', (r) => r.uint32(), (w, v) => w.uint32(v)),
  sint32: narrow('varint', (r) => r.sint32(), (w, v) => w.sint32(v)),
  fixed32: narrow('fixed32', (r) => r.fixed32(), (w, v) => w.fixed32(v)),
  sfixed32: narrow('fixed32', (r) => r.sfixed32(), (w, v) => w.sfixed32(v)),
  int64: wide('varint', (r) => r.int64(), (w, v) => w.int64(v)),
  uint64: wide('varint', (r) => r.uint64(), (w, v) => w.uint64(v), true),
  sint64: wide('varint', (r) => r.sint64(), (w, v) => w.sint64(v)),
  fixed64: wide('fixed64', (r) => r.fixed64(), (w, v) => w.fixed64(v), true),
  sfixed64: wide('fixed64', (r) => r.sfixed64(), (w, v) => w.sfixed64(v)),
};

export const GROUP: FieldType = { name: 'group', format: 'g', wireType: WireType.GroupStart };
export const MESSAGE: FieldType = { name: 'message', format: 'S', wireType: WireType.Bytes };
export const ENUM: FieldType = { name: 'enum', format: 'v', wireType: WireType.Varint };

/** In the order of FieldDescriptorProto.Type, which counts from 1. */
export const FIELD_TYPES: readonly FieldType[] = [
  { name: 'double', format: 'F', wireType: WireType.Fixed64, scalar: NUMBERS.double },
  { name: 'float', format: 'f', wireType: WireType.Fixed32, scalar: NUMBERS.float },
  { name: 'int64', format: 'I', wireType: WireType.Varint, scalar: NUMBERS.int64 },
  { name: 'uint64', format: 'U', wireType: WireType.Varint, scalar: NUMBERS.uint64 },
  { name: 'int32', format: 'i', wireType: WireType.Varint, scalar: NUMBERS.int32 },
  { name: 'fixed64', format: 'X', wireType: WireType.Fixed64, scalar: NUMBERS.fixed64 },
  { name: 'fixed32', format: 'x', wireType: WireType.Fixed32, scalar: NUMBERS.fixed32 },
  { name: 'bool', format: 'b', wireType: WireType.Varint, scalar: BOOL },
  { name: 'string', format: 't', wireType: WireType.Bytes, scalar: BYTES },
  GROUP,
  MESSAGE,
  { name: 'bytes', format: 's', wireType: WireType.Bytes, scalar: BYTES },
  { name: 'uint32', format: 'u', wireType: WireType.Varint, scalar: NUMBERS.uint32 },
  ENUM,
  { name: 'sfixed32', format: 'y', wireType: WireType.Fixed32, scalar: NUMBERS.sfixed32 },
  { name: 'sfixed64', format: 'Y', wireType: WireType.Fixed64, scalar: NUMBERS.sfixed64 },
  { name: 'sint32', format: 'j', wireType: WireType.Varint, scalar: NUMBERS.sint32 },
  { name: 'sint64', format: 'J', wireType: WireType.Varint, scalar: NUMBERS.sint64 },
];

export function fieldTypeNamed(name: string): FieldType | undefined {
  return FIELD_TYPES.find((type) => type.name === name);
}
