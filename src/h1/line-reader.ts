// Gathers the text parts of a message (head, chunk lines, trailers) from input cut anywhere.
// Each byte is looked at once, and faults are found in byte order, so the cuts cannot change the outcome.
// The text that comes out has no control character but tabs and the CRLF that ends each line.
import { quote } from '../text/octets.js';
import { Span, skipPrintable } from '../text/span.js';
import { Http1Error } from './error.js';

const CR = 0x0d;
const LF = 0x0a;
const TAB = 0x09;
const SPACE = 0x20;
const EMPTY = Buffer.alloc(0);

/** A part of a message that is made of lines. */
export interface TextPart {
  /** One line, or all lines up to an empty one. */
  readonly extent: 'line' | 'section';
  readonly maxBytes: number;
  tooLong(inFirstLine: boolean): Http1Error;
}

export class LineReader {
  #held = EMPTY;
  #heldBytes = 0;
  #afterCr = false;
  /** Where the current line starts, counted from the start of the part. */
  #lineStart = 0;
  #text: Span | undefined;

  get started(): boolean {
    return this.#heldBytes > 0;
  }

  /** Reads up to the end of the part or of the input, and returns where it stopped. */
  read(part: TextPart, input: Buffer, start: number): number {
    const origin = start - this.#heldBytes;
    const limit = Math.min(input.length, origin + part.maxBytes);
    let index = start;
    while (index < limit) {
      if (!this.#afterCr) {
        index = skipVisible(input, index, limit);
        if (index === limit) break;
        if (input[index] !== CR) throw controlError(input[index]);
        this.#afterCr = true;
        if (++index === limit) break;
      }
      // RFC 9112 §2.2
      if (input[index++] !== LF) throw new Http1Error(400, 'a CR is not followed by LF');
      this.#afterCr = false;
      if (part.extent === 'line' || index - origin - this.#lineStart === 2) return this.#complete(input, start, index);
      this.#lineStart = index - origin;
    }
    if (limit - origin === part.maxBytes) throw part.tooLong(this.#lineStart === 0);
    this.#hold(input, start, limit);
    return limit;
  }

  /** The whole part, with its line ends, if the last `read` completed it. It may lie in the input. */
  take(): Span | undefined {
    const text = this.#text;
    this.#text = undefined;
    return text;
  }

  #complete(input: Buffer, start: number, end: number): number {
    this.#lineStart = 0;
    if (this.#heldBytes === 0) {
      this.#text = new Span(input, start, end);
    } else {
      this.#hold(input, start, end);
      this.#text = new Span(this.#held, 0, this.#heldBytes);
      this.#held = EMPTY;
      this.#heldBytes = 0;
    }
    return end;
  }

  #hold(input: Buffer, start: number, end: number): void {
    const needed = this.#heldBytes + end - start;
    if (needed > this.#held.length) {
      const grown = Buffer.allocUnsafe(needed * 2);
      this.#held.copy(grown, 0, 0, this.#heldBytes);
      this.#held = grown;
    }
    this.#heldBytes += input.copy(this.#held, this.#heldBytes, start, end);
  }
}

function skipVisible(input: Buffer, start: number, limit: number): number {
  let index = skipPrintable(input, start, limit, SPACE);
  while (index < limit && input[index] === TAB) index = skipPrintable(input, index + 1, limit, SPACE);
  return index;
}

function controlError(byte: number): Http1Error {
  // RFC 9112 §2.2 lets a bare LF end a line, but hops that disagree on that can be made to see different messages.
  if (byte === LF) return new Http1Error(400, 'a line ends with LF instead of CRLF');
  // RFC 9110 §5.5
  return new Http1Error(400, `the control character ${quote(String.fromCharCode(byte))} is not allowed here`);
}
