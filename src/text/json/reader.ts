// Reads JSON without building it. The pointers of interest are known beforehand, so one pass both validates the text
// and notes where each of them leads. Memory is bounded by the pointers and the depth limit, whatever the text.
import type { Octets } from '../octets.js';
import type { Span } from '../span.js';
import { Target } from './target.js';
import { stringText } from './text.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  INVALID,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipColon,
  skipPlain,
  skipScalar,
  skipSpace,
  skipStringRest,
} from './tokens.js';
import { Value } from './value.js';

export type JsonValidity = 'valid' | 'invalid' | 'too-deep';

/** Numbers the readings of all readers, so that a value can say which one it has had. */
let readings = 0;

/** An object or array that is open. */
interface Container {
  closer: number;
  target: Target | undefined;
  elements: number;
}

export class JsonReader {
  readonly #maxDepth: number;
  readonly #root = new Target('', undefined);
  readonly #containers: Container[] = [];
  #reading = -1;
  /** The target of the value that comes next, if a pointer leads there. */
  #next: Target | undefined;

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth;
  }

  /** Adds a place to those that readings look for. */
  target(names: readonly Octets[]): Target {
    this.#reading = -1;
    return names.reduce((target, name) => target.descend(name), this.#root);
  }

  /** Costs nothing for the text that was read last. */
  read(text: Value): JsonValidity {
    if (text.reading === this.#reading) return 'valid';
    if (typeof text.reading === 'string') return text.reading;
    this.#reading = ++readings;
    const verdict = this.#scanEnded(text);
    text.reading = verdict === 'valid' ? this.#reading : verdict;
    return verdict;
  }

  /** What is at a target in the text that was just read, and found valid. */
  valueAt(target: Target, text: Value): Value | undefined {
    return target.reading === this.#reading ? Value.at(text.bytes, target.start, target.end) : undefined;
  }

  /** Puts a NUL after the text for as long as the scan takes, or scans a copy if there is no room for one. */
  #scanEnded(text: Span): JsonValidity {
    const { start, end } = text;
    let { bytes } = text;
    if (end === bytes.length) {
      bytes = Buffer.allocUnsafe(end + 1);
      text.copyTo(bytes, start);
    }
    const displaced = bytes[end];
    bytes[end] = 0;
    const verdict = this.#scan(bytes, start, end);
    bytes[end] = displaced;
    return verdict;
  }

  #scan(bytes: Buffer, start: number, end: number): JsonValidity {
    let at = skipSpace(bytes, start);
    let depth = 0;
    this.#next = this.#root;
    for (;;) {
      // A value starts here.
      let target = this.#claim(at);
      const first = bytes[at];
      if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
        if (depth === this.#maxDepth) return 'too-deep';
        const closer = first === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
        at = skipSpace(bytes, at + 1);
        if (bytes[at] !== closer) {
          at = this.#startItem(bytes, at, this.#open(depth++, closer, target));
          if (at === INVALID) return 'invalid';
          continue;
        }
        at++;
      } else {
        at = skipScalar(bytes, at);
        if (at === INVALID) return 'invalid';
      }

      // It has ended, and so may the containers around it.
      for (;;) {
        if (target !== undefined) target.end = at;
        at = skipSpace(bytes, at);
        if (depth === 0) return at === end ? 'valid' : 'invalid';
        const container = this.#containers[depth - 1];
        const punctuation = bytes[at++];
        if (punctuation === COMMA) {
          at = this.#startItem(bytes, skipSpace(bytes, at), container);
          break;
        }
        if (punctuation !== container.closer) return 'invalid';
        target = container.target;
        depth--;
      }
      if (at === INVALID) return 'invalid';
    }
  }

  /** Gives the next target its start, unless an earlier member of the same name has. */
  #claim(start: number): Target | undefined {
    const target = this.#next;
    if (target === undefined || target.reading === this.#reading) return undefined;
    target.reading = this.#reading;
    target.start = start;
    return target;
  }

  #open(depth: number, closer: number, target: Target | undefined): Container {
    if (depth === this.#containers.length) this.#containers.push({ closer, target, elements: 0 });
    const container = this.#containers[depth];
    container.closer = closer;
    container.target = target;
    container.elements = 0;
    return container;
  }

  /** Moves to the value of the next element or member, and looks up its target. */
  #startItem(bytes: Buffer, at: number, container: Container): number {
    const parent = container.target?.isLeaf === false ? container.target : undefined;
    if (container.closer === CLOSE_ARRAY) {
      this.#next = parent?.child(`${container.elements++}`);
      return at;
    }
    if (bytes[at] !== QUOTE) return INVALID;
    const plainEnd = skipPlain(bytes, at + 1);
    if (bytes[plainEnd] === QUOTE) {
      this.#next = parent?.childAt(bytes, at + 1, plainEnd);
      return skipColon(bytes, plainEnd + 1);
    }
    const end = skipStringRest(bytes, plainEnd);
    if (end === INVALID) return INVALID;
    this.#next = parent?.child(stringText(bytes.toString('latin1', at, end), 0, end - at));
    return skipColon(bytes, end);
  }
}

const MAX_INNER_DEPTH = 512;
let innerReader: JsonReader | undefined;

/** The JSON that a text is, if it is that. */
export function jsonIn(text: Span): Value | undefined {
  innerReader ??= new JsonReader(MAX_INNER_DEPTH);
  const [root, value] = [innerReader.target([]), Value.from(text)];
  return innerReader.read(value) === 'valid' ? innerReader.valueAt(root, value) : undefined;
}
