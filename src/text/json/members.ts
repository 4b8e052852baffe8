// Walks the inside of objects and arrays, in JSON that is already known to be valid.
import type { Octets } from '../octets.js';
import { Span } from '../span.js';
import type { JsonStep } from './pointer.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipColon,
  skipScalar,
  skipSpace,
  skipStringRest,
} from './tokens.js';
import { Value } from './value.js';
import { toJson } from './write.js';

/** An object whose members are text, and may repeat: a form or a query. Its own bytes are the text that it came from. */
export class Form extends Value {
  readonly fields = new Map<Octets, Value[]>();

  constructor({ bytes, start, end }: Span, members: Iterable<readonly [name: Octets, value: Octets | Buffer]>) {
    super('object', bytes, start, end);
    for (const [name, text] of members) {
      const value = Value.from(text);
      if (this.fields.get(name)?.push(value) === undefined) this.fields.set(name, [value]);
    }
  }

  /** The same with JSON for its bytes, in which a member that repeats is a list. */
  override compact(): Value {
    const quoted = (value: Value): Octets => toJson(value).octets;
    const members = Array.from(this.fields, ([name, values]) => {
      return `${quoted(Value.from(name))}:${values.length === 1 ? quoted(values[0]) : `[${values.map(quoted)}]`}`;
    });
    return Object.assign(new Form(Span.of(`{${members}}`), []), { fields: this.fields });
  }
}

/** An object's members in document order, or an array's items with no names. Nothing for any other value. */
export function* entriesOf(container: Value): Generator<readonly [name: Value | undefined, value: Value]> {
  if (container instanceof Form) {
    for (const [name, values] of container.fields) for (const value of values) yield [Value.from(name), value];
    return;
  }
  if (!container.isContainer) return;
  const { bytes, start, end, kind } = container;
  for (let at = skipSpace(bytes, start + 1); at < end - 1; ) {
    const nameEnd = kind === 'object' ? skipStringRest(bytes, at + 1) : at;
    const valueStart = kind === 'object' ? skipColon(bytes, nameEnd) : at;
    const valueEnd = skipValue(bytes, valueStart);
    yield [kind === 'object' ? Value.at(bytes, at, nameEnd) : undefined, Value.at(bytes, valueStart, valueEnd)];
    at = skipSpace(bytes, valueEnd);
    if (at < end - 1) at = skipSpace(bytes, at + 1);
  }
}

/** What one step inward leads to. Of an object's members with the same name, the first counts. */
export function* childrenOf(container: Value, step: JsonStep): Generator<Value> {
  if (typeof step === 'string' && container instanceof Form) {
    yield* container.fields.get(step) ?? [];
  } else if (typeof step === 'string') {
    const child = childNamed(container, step);
    if (child !== undefined) yield child;
  } else if ('every' in step) {
    for (const [, value] of entriesOf(container)) yield value;
  } else if (container.kind === 'object') {
    let toSkip = step.position > 0 ? step.position - 1 : countEntries(container) + step.position;
    for (const [name, value] of entriesOf(container)) {
      if (toSkip-- === 0) return yield step.part === 'name' ? (name as Value) : value;
    }
  }
}

function childNamed(container: Value, wanted: Octets): Value | undefined {
  let index = 0;
  for (const [name, value] of entriesOf(container)) {
    if (name === undefined ? `${index++}` === wanted : name.length === wanted.length && name.octets === wanted) {
      return value;
    }
  }
  return undefined;
}

export function countEntries(container: Value): number {
  let count = 0;
  for (const _ of entriesOf(container)) count++;
  return count;
}

function skipValue(bytes: Buffer, start: number): number {
  if (bytes[start] !== OPEN_OBJECT && bytes[start] !== OPEN_ARRAY) return skipScalar(bytes, start);
  let at = start;
  let depth = 0;
  do {
    const code = bytes[at++];
    if (code === QUOTE) at = skipStringRest(bytes, at);
    else if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth++;
    else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) depth--;
  } while (depth > 0);
  return at;
}
