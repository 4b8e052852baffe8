// Protobuf's field types in one table, with how each scalar crosses between Lua and the wire.
import type { Long, Reader } from 'protobufjs/minimal.js';
import {
  type FieldTypeName,
  type Input,
  integerOf,
  malformed,
  WIRE_TYPE_OF,
  type Writer,
  writeOctets,
} from '../../grpc/codec/wire.js';
import type { Octets } from '../../text/octets.js';
import { asNumber, isTruthy, type LuaValue } from '../vm/index.js';
import { octetsOf } from './bytes.js';
import { type Int64Mode, type Integer, low32, showInteger, toInteger, toLong } from './integers.js';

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
    (input, mode) => showInteger(integerOf(readChecked(input, what, read)), mode),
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

/** Each wire type's name and its letter in a format, by number. */
export const WIRE_TYPES = [
  { name: 'varint', format: 'v' },
  { name: '64bit', format: 'q' },
  { name: 'bytes', format: 's' },
  { name: 'gstart', format: '!' },
  { name: 'gend', format: '!' },
  { name: '32bit', format: 'd' },
];

/** Each field type's letter, and how it converts. */
const CONVERSIONS: Readonly<Record<FieldTypeName, readonly [format: string, scalar?: Scalar]>> = {
  double: ['F', NUMBERS.double],
  float: ['f', NUMBERS.float],
  int64: ['I', NUMBERS.int64],
  uint64: ['U', NUMBERS.uint64],
  int32: ['i', NUMBERS.int32],
  fixed64: ['X', NUMBERS.fixed64],
  fixed32: ['x', NUMBERS.fixed32],
  bool: ['b', BOOL],
  string: ['t', BYTES],
  group: ['g'],
  message: ['S'],
  bytes: ['s', BYTES],
  uint32: ['u', NUMBERS.uint32],
  enum: ['v'],
  sfixed32: ['y', NUMBERS.sfixed32],
  sfixed64: ['Y', NUMBERS.sfixed64],
  sint32: ['j', NUMBERS.sint32],
  sint64: ['J', NUMBERS.sint64],
};

/** In the order of FieldDescriptorProto.Type, which counts from 1. */
export const FIELD_TYPES: readonly FieldType[] = Object.entries(WIRE_TYPE_OF).map(([name, wireType]) => {
  const [format, scalar] = CONVERSIONS[name as FieldTypeName];
  return { name, format, wireType, scalar };
});

export const [GROUP, MESSAGE, ENUM] = ['group', 'message', 'enum'].map(fieldTypeNamed) as FieldType[];

export function fieldTypeNamed(name: string): FieldType | undefined {
  return FIELD_TYPES.find((type) => type.name === name);
}
