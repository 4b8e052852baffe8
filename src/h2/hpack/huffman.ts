// The Huffman code of RFC 7541 Appendix B. It is canonical, so the code lengths define it.
import { allocate } from '../bytes.js';
import { ConnectionError } from '../errors.js';
import { ErrorCode } from '../protocol.js';

// biome-ignore format: sixteen symbols to a line
const CODE_LENGTHS = Uint8Array.of(
  13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28,
  28, 28, 28, 28, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 28,
   6, 10, 10, 12, 13,  6,  8, 11, 10, 10,  8, 11,  8,  6,  6,  6,
   5,  5,  5,  6,  6,  6,  6,  6,  6,  6,  7,  8, 15,  6, 12, 10,
  13,  6,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,
   7,  7,  7,  7,  7,  7,  7,  7,  8,  7,  8, 13, 19, 13, 14,  6,
  15,  5,  6,  5,  6,  5,  6,  6,  6,  5,  7,  7,  6,  6,  6,  5,
   6,  7,  6,  5,  5,  6,  7,  7,  7,  7,  7, 15, 11, 14, 13, 28,
  20, 22, 20, 20, 22, 22, 22, 23, 22, 23, 23, 23, 23, 23, 24, 23,
  24, 24, 22, 23, 24, 23, 23, 23, 23, 21, 22, 23, 22, 23, 23, 24,
  22, 21, 20, 22, 22, 23, 23, 21, 23, 22, 22, 24, 21, 22, 23, 23,
  21, 21, 22, 21, 23, 22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23,
  26, 26, 20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25,
  19, 21, 26, 27, 27, 26, 27, 24, 21, 21, 26, 26, 28, 27, 27, 27,
  20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25, 25, 24, 24, 26, 23,
  26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27, 27, 27, 27, 26,
  30,
);
const EOS = 256;
const SHORTEST_CODE = 5;
const LONGEST_CODE = 30;

const SYMBOLS_IN_CODE_ORDER = Uint16Array.from(CODE_LENGTHS.keys()).sort(
  (a, b) => CODE_LENGTHS[a] - CODE_LENGTHS[b] || a - b,
);
const CODES = new Int32Array(CODE_LENGTHS.length);
/** For each length: one past its last code, and what to add to a code to get its place in code order. */
const CODE_END = new Int32Array(LONGEST_CODE + 1);
const ORDER_OFFSET = new Int32Array(LONGEST_CODE + 1);
/** For each next byte of input: `symbol << 4 | length` of the code that it starts with, or 0 if that is longer. */
const SHORT_CODES = new Uint16Array(256);

for (let length = SHORTEST_CODE, code = 0, order = 0; length <= LONGEST_CODE; length++, code *= 2) {
  ORDER_OFFSET[length] = order - code;
  for (; CODE_LENGTHS[SYMBOLS_IN_CODE_ORDER[order]] === length; order++, code++) {
    const symbol = SYMBOLS_IN_CODE_ORDER[order];
    CODES[symbol] = code;
    if (length <= 8) SHORT_CODES.fill((symbol << 4) | length, code << (8 - length), (code + 1) << (8 - length));
  }
  CODE_END[length] = code;
}

const PAIR_BITS = 12;
const PAIR_MASK = (1 << PAIR_BITS) - 1;
/** For each next twelve bits, the one or two short codes in them: `second << 16 | first << 8 | count << 4 | length`. */
const PAIRS = new Int32Array(PAIR_MASK + 1);

for (let bits = 0; bits <= PAIR_MASK; bits++) {
  const first = SHORT_CODES[bits >> (PAIR_BITS - 8)];
  const second = SHORT_CODES[((bits << (first & 0xf)) & PAIR_MASK) >> (PAIR_BITS - 8)];
  const length = (first & 0xf) + (second & 0xf);
  if (first === 0) continue;
  const rest = second !== 0 && length <= PAIR_BITS ? ((second >> 4) << 16) | 0x20 | length : 0x10 | (first & 0xf);
  PAIRS[bits] = ((first >> 4) << 8) | rest;
}

const scratch = allocate(4096);

/** Room for whatever so many bytes of code come to. It is the same room each time, unless they are many. */
export function huffmanScratch(codeBytes: number): Buffer {
  const longest = Math.ceil((codeBytes * 8) / SHORTEST_CODE) + 1;
  return longest <= scratch.length ? scratch : Buffer.allocUnsafe(longest);
}

/** Writes at the start of `target`, and returns the length. */
export function decodeHuffman(source: Buffer, start: number, end: number, target: Buffer): number {
  let count = 0;
  let at = start;
  let bits = 0;
  let held = 0;
  for (;;) {
    // Most of a string goes here, two symbols at a time.
    while (held >= PAIR_BITS || at + 1 < end) {
      if (held < PAIR_BITS) {
        bits = (bits << 16) | (source[at] << 8) | source[at + 1];
        at += 2;
        held += 16;
      }
      const pair = PAIRS[(bits >> (held - PAIR_BITS)) & PAIR_MASK];
      if (pair === 0) break;
      target[count] = pair >> 8;
      target[count + 1] = pair >> 16;
      count += (pair >> 4) & 3;
      held -= pair & 0xf;
    }
    if (held < 8 && at + 1 < end) {
      bits = ((bits & 0xff) << 16) | (source[at++] << 8) | source[at++];
      held += 16;
    } else if (held < 8 && at < end) {
      bits = ((bits & 0xff) << 8) | source[at++];
      held += 8;
    }
    // Past the end, the input reads as ones, like its padding.
    const next = held >= 8 ? (bits >> (held - 8)) & 0xff : ((bits << (8 - held)) | (0xff >> held)) & 0xff;
    const short = SHORT_CODES[next];
    if (short !== 0) {
      held -= short & 0xf;
      if (held < 0) throw invalid('has invalid padding');
      target[count++] = short >> 4;
      continue;
    }
    if (held < 8) {
      // RFC 7541 §5.2
      if (next !== 0xff) throw invalid('has invalid padding');
      return count;
    }
    // Long codes are rare, and go bit by bit.
    let code = next;
    let length = 8;
    held -= 8;
    do {
      if (held === 0) {
        if (at === end) throw invalid('has more than 7 bits of padding');
        bits = source[at++];
        held = 8;
      }
      code = (code << 1) | ((bits >> --held) & 1);
    } while (code >= CODE_END[++length]);
    const symbol = SYMBOLS_IN_CODE_ORDER[code + ORDER_OFFSET[length]];
    if (symbol === EOS) throw invalid('contains EOS');
    target[count++] = symbol;
  }
}

function invalid(fault: string): ConnectionError {
  return new ConnectionError(ErrorCode.Compression, `a Huffman string ${fault}`);
}

/** Bytes that `encodeHuffman` may write beyond the text's own length before it gives up. */
export const HUFFMAN_OVERRUN = 4;

/** Writes at `start` and returns the end, or gives up with -1 once the code is no shorter than the text. */
export function encodeHuffman(text: string, target: Buffer, start: number): number {
  const limit = start + text.length;
  let at = start;
  let bits = 0;
  let held = 0;
  for (let index = 0; index < text.length && at < limit; index++) {
    const symbol = text.charCodeAt(index) & 0xff;
    const code = CODES[symbol];
    let length = CODE_LENGTHS[symbol];
    if (length > 24) {
      // With 7 bits already held, the whole code would not fit in 32.
      length -= 8;
      bits = (bits << 8) | (code >> length);
      target[at++] = bits >> held;
    }
    bits = (bits << length) | (code & ((1 << length) - 1));
    held += length;
    while (held >= 8) {
      held -= 8;
      target[at++] = bits >> held;
    }
  }
  if (held > 0 && at < limit) target[at++] = (bits << (8 - held)) | (0xff >> held);
  return at < limit ? at : -1;
}
