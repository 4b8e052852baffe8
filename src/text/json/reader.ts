// Reads JSON without building it. The pointers of interest are known beforehand, so one pass both validates the text
// and notes where each of them leads. Memory is bounded by the pointers and the depth limit, whatever the text.
import type { Octets } from '../octets.js';
import { memberAt } from './members.js';
import type { PositionStep, Step } from './pointer.js';
import { Target } from './target.js';
import { stringText, valueText } from './text.js';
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
  toBytes,
} from './tokens.js';

export type Verdict = 'valid' | 'invalid' | 'too-deep';

/** A pointer that a reader looks out for. */
export interface Query {
  readonly target: Target;
  /** A position may count from the end, so it is found afterwards, and what follows it is read from that member. */
  readonly rest: { readonly step: PositionStep; readonly reader: JsonReader; readonly query: Query } | undefined;
}

/** An object or array that is open. */
interface Container {
  closer: number;
  target: Target | undefined;
  elements: number;
}

export class JsonReader {
  readonly #maxDepth: number;
  readonly #root = new Target('');
  readonly #containers: Container[] = [];
  #json: Octets = '';
  #reading = 0;
  #valid = false;
  /** The target of the value that comes next, if a pointer leads there. */
  #next: Target | undefined;

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth;
  }

  /** Adds a pointer to those that later readings look for. */
  query(steps: readonly Step[]): Query {
    let target = this.#root;
    for (const [index, step] of steps.entries()) {
      if (typeof step !== 'string') {
        const reader = new JsonReader(this.#maxDepth);
        return { target, rest: { step, reader, query: reader.query(steps.slice(index + 1)) } };
      }
      target = target.descend(step);
    }
    return { target, rest: undefined };
  }

  read(json: Octets): Verdict {
    this.#json = json;
    this.#reading++;
    const verdict = this.#scan(toBytes(json));
    this.#valid = verdict === 'valid';
    return verdict;
  }

  /** The text that a pointer leads to in the last reading; empty if there is none, or that was not valid JSON. */
  text({ target, rest }: Query): Octets {
    if (!this.#valid || target.reading !== this.#reading) return '';
    if (rest === undefined) return valueText(this.#json, target.start, target.end);
    const member = memberAt(this.#json.slice(target.start, target.end), rest.step);
    if (member === undefined) return '';
    rest.reader.read(member);
    const text = rest.reader.text(rest.query);
    rest.reader.#json = '';
    return text;
  }

  #scan(bytes: Uint8Array): Verdict {
    let at = skipSpace(bytes, 0);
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
        if (depth === 0) return at === this.#json.length ? 'valid' : 'invalid';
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
  #startItem(bytes: Uint8Array, at: number, container: Container): number {
    const parent = container.target?.isLeaf === false ? container.target : undefined;
    if (container.closer === CLOSE_ARRAY) {
      this.#next = parent?.child(`${container.elements++}`);
      return at;
    }
    if (bytes[at] !== QUOTE) return INVALID;
    const plainEnd = skipPlain(bytes, at + 1);
    if (bytes[plainEnd] === QUOTE) {
      this.#next = parent?.childAt(bytes, this.#json, at + 1, plainEnd);
      return skipColon(bytes, plainEnd + 1);
    }
    const end = skipStringRest(bytes, plainEnd);
    if (end === INVALID) return INVALID;
    this.#next = parent?.child(stringText(this.#json, at, end));
    return skipColon(bytes, end);
  }
}
