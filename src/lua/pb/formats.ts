// The format strings of `pack` and `unpack`: a letter for each value, and a few signs that move about.

import { createWriter, type Input, malformed, writtenOctets } from '../../grpc/codec/wire.js';
import type { Octets } from '../../text/octets.js';
import { type Arguments, type LuaValue, typeName } from '../vm/index.js';
import { fromStart, octetsAt } from './bytes.js';
import type { Int64Mode } from './integers.js';
import { BYTES, FIELD_TYPES, NUMBERS, type Scalar } from './scalars.js';

/** By letter. A wire type's letter wins over a field type's; it writes any 64 bits, and reads them as signed. */
const CODECS = new Map<string, { readonly name: string; readonly scalar?: Scalar }>([
  ...FIELD_TYPES.map((type) => [type.format, type] as const),
  ['S', { name: 'message', scalar: BYTES }],
  ['v', { name: 'varint', scalar: { ...NUMBERS.int64, write: NUMBERS.uint64.write } }],
  ['d', { name: '32bit', scalar: NUMBERS.fixed32 }],
  ['q', { name: '64bit', scalar: { ...NUMBERS.sfixed64, write: NUMBERS.fixed64.write } }],
]);

export function isFormat(text: Octets): boolean {
  return text !== '' && [...text].every((letter) => CODECS.has(letter) || 'c#()@*+'.includes(letter));
}

/** Returns `before` with the values appended. They are the arguments after the format. */
export function pack(args: Arguments, formatPosition: number, before: Octets): Octets {
  const opened: number[] = [];
  let position = formatPosition + 1;
  let octets = before;
  for (const letter of args.string(formatPosition)) {
    if (letter === '(') opened.push(octets.length);
    else if (letter === ')') {
      const start = opened.pop();
      if (start === undefined) throw args.argumentError(formatPosition, "unexpected ')' in format");
      octets = withLength(octets, start);
    } else if (letter === '#') {
      const start = args.integer(position);
      if (start < 0 || start > octets.length) throw args.argumentError(position, 'offset is outside the buffer');
      octets = withLength(octets, start);
      position++;
    } else if (letter === 'c') octets += octetsAt(args, position++);
    else octets += packValue(args, position++, letter, scalarFor(args, formatPosition, letter));
  }
  if (opened.length > 0) throw args.argumentError(formatPosition, "unmatch '(' in format");
  return octets;
}

/** Reads by the format in argument 2. Positions count from `origin`. A value past the end is nil, and the last. */
export function unpack(args: Arguments, input: Input, origin: number, mode: Int64Mode): LuaValue[] {
  const { reader } = input;
  const values: LuaValue[] = [];
  let position = 3;
  for (const letter of args.string(2)) {
    if (letter === '@') values.push(reader.pos - origin + 1);
    else if (letter === '*' || letter === '+') {
      const amount = args.integer(position++);
      const target = letter === '+' ? reader.pos + amount : origin + fromStart(amount, reader.len - origin) - 1;
      reader.pos = Math.min(Math.max(target, origin), reader.len);
    } else if (input.atEnd) return [...values, undefined];
    else if (letter === 'c') {
      const end = reader.pos + args.integer(position++);
      if (end < reader.pos || end > reader.len) throw malformed('sub string', reader.pos);
      values.push(input.readUpTo(end));
    } else values.push(scalarFor(args, 2, letter).read(input, mode));
  }
  return values;
}

function scalarFor(args: Arguments, formatPosition: number, letter: string): Scalar {
  const scalar = CODECS.get(letter)?.scalar;
  if (!scalar) throw args.argumentError(formatPosition, `invalid formater: '${letter}'`);
  return scalar;
}

function packValue(args: Arguments, position: number, letter: string, scalar: Scalar): Octets {
  const value = args.get(position);
  const converted = scalar.convert(value);
  if (converted === undefined) {
    const problem = `${scalar.expected} expected for type '${CODECS.get(letter)?.name}', got ${typeName(value)}`;
    throw args.argumentError(position, problem);
  }
  const writer = createWriter();
  scalar.write(writer, converted);
  return writtenOctets(writer);
}

/** Makes everything from an offset on a length-delimited value. */
function withLength(octets: Octets, start: number): Octets {
  return octets.slice(0, start) + writtenOctets(createWriter().uint32(octets.length - start)) + octets.slice(start);
}
