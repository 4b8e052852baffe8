// The loops that every request's bytes go through. In V8 a loop costs the same for each step whether that takes one
// byte or four, and a call into Node costs about forty steps. So our own buffers carry a view for reading words.

export type WordBuffer = Buffer & { readonly words?: DataView };

/** Past this, the call is quicker than the loop: with words, and without. */
const LONG_COPY = 200;
const LONG_BYTE_COPY = 32;
const SHORT_STRING = 4;
const DELETE = 0x7f;

export const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;

export function allocate(size: number): WordBuffer {
  const bytes = Buffer.allocUnsafeSlow(size);
  return withWords(bytes, new DataView(bytes.buffer));
}

/** The first bytes of a buffer, with its view. */
export function startOf(bytes: WordBuffer, length: number): WordBuffer {
  return withWords(bytes.subarray(0, length), bytes.words);
}

function withWords(bytes: Buffer & { words?: DataView }, words: DataView | undefined): WordBuffer {
  bytes.words = words;
  return bytes;
}

/** Returns the offset after the copy. */
export function copyBytes(source: WordBuffer, start: number, end: number, target: WordBuffer, offset: number): number {
  const length = end - start;
  const from = source.words;
  const to = target.words;
  if (from !== undefined && to !== undefined && length >= 4 && length <= LONG_COPY) {
    for (let at = 0; at < length - 4; at += 4) to.setInt32(offset + at, from.getInt32(start + at, true), true);
    to.setInt32(offset + length - 4, from.getInt32(end - 4, true), true);
  } else {
    copyWithoutWords(source, start, length, target, offset);
  }
  return offset + length;
}

function copyWithoutWords(source: Buffer, start: number, length: number, target: Buffer, offset: number): void {
  if (length <= LONG_BYTE_COPY) for (let at = 0; at < length; at++) target[offset + at] = source[start + at];
  else target.set(new Uint8Array(source.buffer, source.byteOffset + start, length), offset);
}

export function sameBytes(a: WordBuffer, aStart: number, b: WordBuffer, bStart: number, length: number): boolean {
  const aWords = a.words;
  const bWords = b.words;
  // From the end, where paths and numbers differ.
  let rest = length;
  if (aWords !== undefined && bWords !== undefined) {
    for (; rest >= 4; rest -= 4) {
      if (aWords.getInt32(aStart + rest - 4, true) !== bWords.getInt32(bStart + rest - 4, true)) return false;
    }
  }
  for (; rest > 0; rest--) if (a[aStart + rest - 1] !== b[bStart + rest - 1]) return false;
  return true;
}

/** The offset of the first byte that is below `least` or is DEL, or else `end`. */
export function skipPrintable(bytes: WordBuffer, start: number, end: number, least: number): number {
  const { words } = bytes;
  let at = start;
  for (; words !== undefined && at + 4 <= end; at += 4) {
    const word = words.getInt32(at, true);
    if ((below(word, least) | below(word ^ (DELETE * EACH_BYTE), 1)) !== 0) break;
  }
  while (at < end && bytes[at] >= least && bytes[at] !== DELETE) at++;
  return at;
}

/** Not 0 if a byte of the word is below `limit`, which is at most 128. The lowest bit set is in the first such byte. */
export function below(word: number, limit: number): number {
  return (word - Math.imul(limit, EACH_BYTE)) & ~word & HIGH_BITS;
}

export function latin1At(bytes: Buffer, start: number, end: number): string {
  if (end - start > SHORT_STRING) return bytes.toString('latin1', start, end);
  let text = '';
  for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at]);
  return text;
}

/** V8 keeps one copy of each property key, and compares those by address. */
export function interned(text: string): string {
  return Object.keys({ __proto__: null, [text]: true })[0];
}
