// How each scalar type crosses between the wire and JSON (protobuf.dev, "ProtoJSON Format").
import { isUtf8 } from 'node:buffer';
import { type JsonTree, quoteJson } from '../../text/json/tree.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { type FieldTypeName, type Input, integerOf, longOf, type Writer, writeOctets } from './wire.js';

export interface Scalar<Value = unknown> {
  /** What to ask for in an error. */
  readonly expected: string;
  readonly zeroJson: Octets;
  /** What `convert` gives for a value that proto3 leaves out. */
  readonly zero: Value;
  read(input: Input, field: { readonly checksUtf8: boolean }): Octets;
  /** Undefined for a value that does not fit. */
  convert(value: JsonTree): Value | undefined;
  write(writer: Writer, value: Value): void;
}

const NUMBER = /^-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;

/** A bigint only where a double would not be exact. */
function toInteger(value: JsonTree, least: number | bigint, most: number | bigint): number | bigint | undefined {
  let number = typeof value === 'string' && NUMBER.test(value) ? Number(value) : value;
  if (typeof number === 'number' && !Number.isSafeInteger(number)) {
    if (!Number.isInteger(number)) return undefined;
    number = BigInt(typeof value === 'string' && /^-?\d{1,20}$/.test(value) ? value : number);
  }
  if (typeof number !== 'number' && typeof number !== 'bigint') return undefined;
  return number >= least && number <= most ? number || 0 : undefined;
}

function narrow(type: 'int32' | 'uint32' | 'sint32' | 'fixed32' | 'sfixed32'): Scalar<number> {
  const [least, most] = /^[uf]/.test(type) ? [0, 2 ** 32 - 1] : [-(2 ** 31), 2 ** 31 - 1];
  return {
    expected: `an integer from ${least} to ${most}`,
    zeroJson: '0',
    zero: 0,
    read: ({ reader }) => `${reader[type]()}`,
    convert: (value) => toInteger(value, least, most) as number | undefined,
    write: (writer, value) => writer[type](value),
  };
}

function wide(type: 'int64' | 'uint64' | 'sint64' | 'fixed64' | 'sfixed64'): Scalar<number | bigint> {
  const unsigned = /^[uf]/.test(type);
  const [least, most] = unsigned ? [0n, 2n ** 64n - 1n] : [-(2n ** 63n), 2n ** 63n - 1n];
  return {
    expected: `an integer from ${least} to ${most}`,
    zeroJson: '"0"',
    zero: 0,
    read: ({ reader }) => `"${integerOf(reader[type]())}"`,
    convert: (value) => toInteger(value, least, most),
    write: (writer, value) => writer[type](longOf(value, unsigned)),
  };
}

function real(type: 'float' | 'double'): Scalar<number> {
  const round = type === 'float' ? Math.fround : Number;
  return {
    expected: `a number that fits a ${type}`,
    zeroJson: '0',
    zero: 0,
    read({ reader }) {
      const number = reader[type]();
      if (!Number.isFinite(number)) return `"${number}"`;
      return Object.is(number, -0) ? '-0' : `${type === 'float' ? shortestFloat(number) : number}`;
    },
    convert(value) {
      if (typeof value === 'string' && NOT_FINITE.test(value)) return Number(value);
      const isNumber = typeof value === 'string' ? NUMBER.test(value) : /^(?:number|bigint)$/.test(typeof value);
      return isNumber && Number.isFinite(round(Number(value))) ? Number(value) : undefined;
    },
    write: (writer, value) => writer[type](value),
  };
}

/** The double with the fewest digits that rounds to this float: 0.1, not 0.10000000149011612. */
function shortestFloat(float: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return Number(float.toPrecision(9));
}

const isText = (octets: Octets): boolean => !/[\x80-\xff]/.test(octets) || isUtf8(Buffer.from(octets, 'latin1'));

const STRING: Scalar<Octets> = {
  expected: 'text in UTF-8',
  zeroJson: '""',
  zero: '',
  read(input, field) {
    const text = input.readUpTo(input.readEnd());
    if (isText(text)) return quoteJson(text);
    if (field.checksUtf8) throw new Error('the text is not UTF-8');
    return quoteJson(toOctets(toText(text)));
  },
  convert: (value) => (typeof value === 'string' && isText(value) ? value : undefined),
  write: writeOctets,
};

const BYTES: Scalar<string> = {
  expected: 'bytes in base64',
  zeroJson: '""',
  zero: '',
  read(input) {
    const end = input.readEnd();
    const { reader } = input;
    const base64 = (reader.buf as Buffer).toString('base64', reader.pos, end);
    reader.pos = end;
    return `"${base64}"`;
  },
  convert(value) {
    const digits = typeof value === 'string' ? value.replace(/==?$/, '') : '=';
    return /[^\w+/-]/.test(digits) || digits.length % 4 === 1 ? undefined : digits;
  },
  write: (writer, base64) => writer.bytes(Buffer.from(base64, 'base64')),
};

const BOOL: Scalar<boolean> = {
  expected: 'true or false',
  zeroJson: 'false',
  zero: false,
  read: ({ reader }) => `${reader.bool()}`,
  convert: (value) => (typeof value === 'boolean' ? value : undefined),
  write: (writer, value) => writer.bool(value),
};

/** An enum is an `int32` once its name is looked up. */
export const SCALARS: Readonly<Record<Exclude<FieldTypeName, 'message' | 'group'>, Scalar>> = {
  double: real('double'),
  float: real('float'),
  int32: narrow('int32'),
  uint32: narrow('uint32'),
  sint32: narrow('sint32'),
  fixed32: narrow('fixed32'),
  sfixed32: narrow('sfixed32'),
  enum: narrow('int32'),
  int64: wide('int64'),
  uint64: wide('uint64'),
  sint64: wide('sint64'),
  fixed64: wide('fixed64'),
  sfixed64: wide('sfixed64'),
  bool: BOOL,
  string: STRING,
  bytes: BYTES,
};

const NOT_FINITE_DEFAULTS: Readonly<Record<string, Octets>> = {
  inf: '"Infinity"',
  '-inf': '"-Infinity"',
  nan: '"NaN"',
};

/** Takes a default as a descriptor has it. */
export function declaredJson(type: FieldTypeName, text: Octets): Octets {
  if (type === 'bytes') return `"${btoa(text)}"`;
  if (type === 'bool') return `${text === 'true'}`;
  if (type === 'string' || type === 'enum' || type.endsWith('64')) return quoteJson(toOctets(toText(text)));
  return Number.isFinite(Number(text))
    ? `${Number(text)}`
    : Object.hasOwn(NOT_FINITE_DEFAULTS, text)
      ? NOT_FINITE_DEFAULTS[text]
      : '0';
}
