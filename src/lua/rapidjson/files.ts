import { readFileSync, writeFileSync } from 'node:fs';
import { type Octets, toOctets } from '../../text/octets.js';
import { pathBytes } from '../stdlib/library.js';

/** How a JSON file starts in each wide encoding, with a byte order mark or without (RFC 4627 §3). */
const WIDE_ENCODINGS = [
  { start: /^\0\0/, width: 4, bigEndian: true },
  { start: /^..\0\0/s, width: 4, bigEndian: false },
  { start: /^(?:\xfe\xff|\0)/, width: 2, bigEndian: true },
  { start: /^(?:\xff\xfe|.\0)/s, width: 2, bigEndian: false },
];
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

/** The file's text as UTF-8, from that or from UTF-16 or UTF-32. Throws Node's error if it cannot be read. */
export function readJsonFile(path: Octets): Octets {
  const bytes = readFileSync(pathBytes(path));
  const octets = bytes.toString('latin1');
  const wide = WIDE_ENCODINGS.find(({ start, width }) => bytes.length % width === 0 && start.test(octets));
  return (wide ? toOctets(decodeWide(bytes, wide.width, wide.bigEndian)) : octets).replace(BYTE_ORDER_MARK, '');
}

export function writeJsonFile(path: Octets, json: Octets): void {
  writeFileSync(pathBytes(path), json, 'latin1');
}

function decodeWide(bytes: Buffer, width: number, bigEndian: boolean): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += width) {
    const unit = bigEndian ? bytes.readUIntBE(at, width) : bytes.readUIntLE(at, width);
    text += String.fromCodePoint(unit > 0x10ffff ? 0xfffd : unit);
  }
  return text;
}
