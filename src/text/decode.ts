// Text files as editors and shells save them. Every text file that a user names is read through here.
import { isUtf8 } from 'node:buffer';
import { LineIndex, type Position } from './position.js';
import { UserError } from './user-error.js';

const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** A file in a legacy code page. Which one cannot be told, and a guess would misread it silently. */
export class EncodingError extends UserError {
  static readonly ADVICE = 'this character is not in UTF-8, and its code page is unknown. Save the file as UTF-8.';
  readonly position: Position;

  constructor(name: string, position: Position) {
    super(`${name}:${position.line}:${position.column}: ${EncodingError.ADVICE}`);
    this.position = position;
  }
}

/** The text of a file in UTF-8, UTF-16 or UTF-32. Throws an `EncodingError`, which calls the file `name`. */
export function decodeText(bytes: Buffer, name: string): string {
  const utf8 = toUtf8(bytes);
  const text = utf8.toString();
  if (isUtf8(utf8)) return text;
  const repaired = Buffer.from(text);
  const firstBad = utf8.findIndex((byte, index) => byte !== repaired[index]);
  const offset = text.indexOf('\ufffd', utf8.toString('utf8', 0, firstBad < 0 ? undefined : firstBad).length - 1);
  throw new EncodingError(name, new LineIndex(text).positionOf(offset));
}

/**
 * For a language whose strings are bytes, such as Lua, where any byte is legal.
 * Converts UTF-16 and UTF-32 to UTF-8, and drops a byte-order mark. Other bytes are left as they are.
 * Without a mark, the zeros around a first character in ASCII tell the encoding (RFC 4627 §3).
 */
export function toUtf8(bytes: Buffer): Buffer {
  const wide = decodeWide(bytes);
  let utf8 = wide === undefined ? bytes : Buffer.from(wide);
  while (utf8.subarray(0, UTF8_MARK.length).equals(UTF8_MARK)) utf8 = utf8.subarray(UTF8_MARK.length);
  return utf8;
}

function decodeWide(bytes: Buffer): string | undefined {
  if (bytes.length < 4 || bytes.length % 2 !== 0) return undefined;
  if (bytes.length % 4 === 0 && opensText(bytes.readUInt32LE())) return decodeUtf32(bytes);
  if (bytes.length % 4 === 0 && opensText(bytes.readUInt32BE())) return decodeUtf32(Buffer.from(bytes).swap32());
  if (opensText(bytes.readUInt16LE())) return bytes.toString('utf16le');
  if (opensText(bytes.readUInt16BE())) return Buffer.from(bytes).swap16().toString('utf16le');
  return undefined;
}

function opensText(codePoint: number): boolean {
  return codePoint === 0xfeff || (codePoint > 0 && codePoint < 0x80);
}

function decodeUtf32(littleEndian: Buffer): string {
  let text = '';
  for (let offset = 0; offset < littleEndian.length; offset += 4) {
    const codePoint = littleEndian.readUInt32LE(offset);
    text += codePoint > 0x10ffff ? '\ufffd' : String.fromCodePoint(codePoint);
  }
  return text;
}
