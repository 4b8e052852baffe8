// The representations of RFC 7541 §6, chosen one by one, and lists of fields to put in them.
import type { Fields } from '../../../h2/index.js';

/** The first bits of each kind of literal, and how many are left for the name's index. */
const LITERALS = { indexing: [0x40, 6], plain: [0x00, 4], 'never indexed': [0x10, 4] } as const;

export type LiteralKind = keyof typeof LITERALS;

/** The newest entry of the dynamic table. */
export const NEWEST = 62;

// RFC 7541 §5.1
function integer(pattern: number, prefixBits: number, value: number): Buffer {
  const mask = 2 ** prefixBits - 1;
  if (value < mask) return Buffer.of(pattern | value);
  const bytes = [pattern | mask];
  let rest = value - mask;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes.push(0x80 | (rest % 0x80));
  return Buffer.from([...bytes, rest]);
}

/** Bytes are taken to be Huffman code. */
function string(text: string | Buffer): Buffer {
  if (typeof text === 'string') return Buffer.concat([integer(0, 7, text.length), Buffer.from(text, 'latin1')]);
  return Buffer.concat([integer(0x80, 7, text.length), text]);
}

export function indexed(index: number): Buffer {
  return integer(0x80, 7, index);
}

/** A number is the index of the name. */
export function literal(name: string | number | Buffer, value: string | Buffer, kind: LiteralKind = 'plain'): Buffer {
  const [pattern, bits] = LITERALS[kind];
  const start = typeof name === 'number' ? [integer(pattern, bits, name)] : [Buffer.of(pattern), string(name)];
  return Buffer.concat([...start, string(value)]);
}

export function tableSize(bytes: number): Buffer {
  return integer(0x20, 5, bytes);
}

/** Plain literals leave the table alone, so a case depends on nothing of HPACK but what it tests. */
export function literals(fields: Fields): Buffer {
  return Buffer.concat(pairs(fields).map(([name, value]) => literal(name, value)));
}

export function pairs(fields: Fields): [name: string, value: string][] {
  return fields.flatMap((name, index) => (index % 2 === 0 ? [[name, fields[index + 1]]] : []));
}

export function without(fields: Fields, ...names: string[]): Fields {
  return pairs(fields).flatMap((pair) => (names.includes(pair[0]) ? [] : pair));
}

export function replacing(fields: Fields, name: string, value: string): Fields {
  return pairs(fields).flatMap((pair) => (pair[0] === name ? [name, value] : pair));
}
