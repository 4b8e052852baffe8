// Steps inward from a value. The leading names are found in the pass that checks a text's JSON; whatever follows them,
// which is rare, by walking what they lead to.
import { childrenOf } from '../text/json/members.js';
import type { JsonStep } from '../text/json/pointer.js';
import type { JsonReader } from '../text/json/reader.js';
import type { Target } from '../text/json/target.js';
import type { Value } from '../text/json/value.js';
import type { Octets } from '../text/octets.js';
import type { RouterContext } from './context.js';
import type { RequestValues, ValueReader } from './request-values.js';

/** The most that `*` may come to. */
const MAX_VALUES = 100_000;

export interface Descent {
  /** The same for all values that start from the same text. */
  readonly textName: string;
  readonly steps: readonly JsonStep[];
  /** Whether a step may go on into a JSON string, by reading that as JSON too. */
  readonly entersStrings: boolean;
}

/** With no steps, it gives the JSON that each text is. `id` says what is read, and those with the same share the work. */
export function stepInward(id: string, start: ValueReader, descent: Descent, context: RouterContext): ValueReader {
  let reader = context.sharedValues.get(id);
  if (reader === undefined) {
    const walk = new Walk(start, descent, context);
    reader = (values) => walk.read(values);
    context.sharedValues.set(id, reader);
  }
  return reader;
}

class Walk {
  readonly #start: ValueReader;
  readonly #steps: readonly JsonStep[];
  readonly #entersStrings: boolean;
  readonly #context: RouterContext;
  readonly #reader: JsonReader;
  /** Where the leading names lead, and how many they are. */
  readonly #target: Target;
  readonly #names: number;
  /** The last request that was read, and where it keeps the result. */
  #serial = 0;
  #slot = 0;

  constructor(start: ValueReader, { textName, steps, entersStrings }: Descent, context: RouterContext) {
    const other = steps.findIndex((step) => typeof step !== 'string');
    this.#start = start;
    this.#steps = steps;
    this.#entersStrings = entersStrings;
    this.#context = context;
    this.#names = other < 0 ? steps.length : other;
    this.#reader = context.jsonReader(textName);
    this.#target = this.#reader.target(steps.slice(0, this.#names) as Octets[]);
  }

  read(values: RequestValues): readonly Value[] {
    if (this.#serial === values.serial) return values.kept(this.#slot) as Value[];
    const starts = this.#start(values);
    let found: readonly Value[];
    if (starts.length === 1) found = this.#from(starts[0], values);
    else found = starts.flatMap((start) => this.#from(start, values));
    this.#serial = values.serial;
    this.#slot = values.keep(found);
    return found;
  }

  #from(start: Value, values: RequestValues): Value[] {
    if (!start.isText) return this.#walk(start, 0, values, []);
    if (!this.#isJson(start, this.#reader, values)) return [];
    let taken = this.#names;
    let target = this.#target;
    let value = this.#reader.valueAt(target, start);
    if (value !== undefined && taken === this.#steps.length) return [value.compact()];
    // The names may have stopped at a string.
    for (; value === undefined; taken--) {
      target = target.parent as Target;
      value = this.#reader.valueAt(target, start);
    }
    return taken === this.#names || value.isText ? this.#walk(value, taken, values, []) : [];
  }

  #walk(value: Value, taken: number, values: RequestValues, found: Value[]): Value[] {
    if (taken === this.#steps.length) {
      if (found.push(value.compact()) > MAX_VALUES) values.refuse(413, `a "*" gives more than ${MAX_VALUES} values`);
      return found;
    }
    const container = value.isText && this.#entersStrings ? this.#jsonIn(value, values) : value;
    for (const child of container === undefined ? [] : childrenOf(container, this.#steps[taken])) {
      if (this.#walk(child, taken + 1, values, found).length > MAX_VALUES) break;
    }
    return found;
  }

  #jsonIn(text: Value, values: RequestValues): Value | undefined {
    const reader = this.#context.jsonReader('inner text');
    const root = reader.target([]);
    return this.#isJson(text, reader, values) ? reader.valueAt(root, text) : undefined;
  }

  #isJson(text: Value, reader: JsonReader, values: RequestValues): boolean {
    const verdict = reader.read(text);
    if (verdict === 'too-deep') {
      values.refuse(
        413,
        `the body's JSON is nested deeper than limits.json-depth (${this.#context.options.jsonDepth})`,
      );
    }
    return verdict === 'valid';
  }
}
