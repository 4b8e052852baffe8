// Writes the text of a record's head: lines, in sections. Requests in a row have mostly the same lines, so the last
// text is kept, and written over only from the first line that differs. A value that is still bytes is the kind that
// differs each time: it leaves a gap in its line, and comes after them all.
import { allocate, copyBytes } from '../../h2/bytes.js';
import { GAP } from '../../http/filled-response.js';
import type { Octets } from '../../text/octets.js';
import { type Span, writeOctets } from '../../text/span.js';

const LF = 0x0a;
const SECTION_END = '\r';

export class HeadWriter {
  #text = allocate(1024);
  /** The last lines, and the offset at which each ends in `#text`. Only the first `#validLines` are still there. */
  readonly #lines: Octets[] = [];
  readonly #ends: number[] = [];
  #validLines = 0;
  #count = 0;
  readonly #values: Span[] = [];
  #valueCount = 0;
  #valueBytes = 0;

  begin(): void {
    this.#count = 0;
    this.#valueBytes = 0;
    this.#valueCount = 0;
  }

  /** One line, or several with LF between. It holds no CR, and no NUL but a `GAP` that `fill` is called for. */
  line(line: Octets | Span): void {
    if (typeof line !== 'string') this.fill(line);
    const text = typeof line === 'string' ? line : GAP;
    if (this.#count >= this.#validLines || this.#lines[this.#count] !== text) this.#rewrite(text);
    this.#count++;
  }

  fill(value: Span): void {
    this.#values[this.#valueCount++] = value;
    this.#valueBytes += value.length + 1;
  }

  /** Ends a section, with these as its last lines. */
  section(lines?: readonly (Octets | Span)[]): void {
    if (lines !== undefined) for (let index = 0; index < lines.length; index++) this.line(lines[index]);
    this.line(SECTION_END);
  }

  get length(): number {
    return this.#ends[this.#count - 1] + this.#valueBytes;
  }

  copyTo(target: Buffer, offset: number): void {
    let at = copyBytes(this.#text, 0, this.#ends[this.#count - 1], target, offset);
    for (let index = 0; index < this.#valueCount; index++) {
      at = this.#values[index].copyTo(target, at);
      target[at++] = LF;
    }
  }

  #rewrite(line: Octets): void {
    const start = this.#count === 0 ? 0 : this.#ends[this.#count - 1];
    const end = start + line.length + 1;
    if (end > this.#text.length) {
      const larger = allocate(end * 2);
      larger.set(this.#text);
      this.#text = larger;
    }
    this.#text[writeOctets(line, this.#text, start)] = LF;
    this.#lines[this.#count] = line;
    this.#ends[this.#count] = end;
    this.#validLines = this.#count + 1;
  }
}

/** The lines of each section, with their gaps filled. */
export function readSections(text: Octets): Octets[][] {
  const sections = text.split(`${SECTION_END}\n`).map((section) => section.split('\n').slice(0, -1));
  const values = (sections.pop() as Octets[]).values();
  return sections.map((lines) => lines.map((line) => (line === GAP ? (values.next().value as Octets) : line)));
}
