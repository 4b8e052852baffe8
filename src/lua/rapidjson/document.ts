// A JSON tree that is read and changed by pointer. Values are copied on the way in and on the way out.

import { parsePointer } from '../../text/json/pointer.js';
import type { Octets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { LuaTable, type LuaValue } from '../vm/index.js';
import { Encoder, notJson, tooDeep } from './encoder.js';
import { ParseFailure, parseJson } from './parser.js';
import {
  createMarks,
  ExactNumber,
  forEachMember,
  isArray,
  MAX_DEPTH,
  type Marks,
  marked,
  NULL,
  noteRounding,
} from './values.js';

/** Setting an item past an array's end fills the gap with nulls, and a pointer may come from a request. */
const MAX_GAP = 65_536;
/** RFC 6901 §4 */
const ARRAY_INDEX = /^(?:0|[1-9]\d{0,8})$/;

const OWN_MARKS = createMarks();

export class Document {
  root: LuaValue = NULL;

  /** A failure leaves the document as it was. */
  parse(text: Octets): ParseFailure | undefined {
    const parsed = parseJson(text, OWN_MARKS, true);
    if (parsed instanceof ParseFailure) return parsed;
    this.root = parsed;
    return undefined;
  }

  /** The document's own value at a place, if there is one. */
  find(steps: readonly Octets[]): LuaValue {
    let value = this.root;
    for (const step of steps) {
      if (!(value instanceof LuaTable)) return undefined;
      value = value.get(isArray(value) ? arrayPosition(step) : step);
    }
    return value;
  }

  /** A copy for a script, or undefined. */
  get(steps: readonly Octets[], marks: Marks): LuaValue {
    const value = this.find(steps);
    return value === undefined ? undefined : copy(value, marks, 0);
  }

  set(steps: readonly Octets[], value: LuaValue): void {
    if (steps.length > MAX_DEPTH) throw tooDeep(MAX_DEPTH);
    this.root = place(this.root, steps, 0, copy(value, OWN_MARKS, steps.length));
  }

  stringify(options?: LuaTable): Octets {
    return new Encoder(options, MAX_DEPTH).encode(this.root);
  }
}

/** The steps of a plain JSON pointer. Throws a `UserError` that says how to mend it. */
export function pointerSteps(pointer: Octets): Octets[] {
  return parsePointer(pointer).map((step) => {
    if (typeof step !== 'string') throw new UserError('A document has no "~#N" positions: name the member.');
    return step;
  });
}

function arrayPosition(step: Octets): number | undefined {
  return ARRAY_INDEX.test(step) ? Number(step) + 1 : undefined;
}

/** Returns what stands in the node's place afterwards: whatever cannot take the next step is replaced. */
function place(node: LuaValue, steps: readonly Octets[], depth: number, value: LuaValue): LuaValue {
  if (depth === steps.length) return value;
  const step = steps[depth];
  const table = node instanceof LuaTable ? node : undefined;
  const position = step === '-' && table && isArray(table) ? table.length + 1 : arrayPosition(step);
  if (position === undefined || (table && !isArray(table))) {
    const object = table && !isArray(table) ? table : marked(OWN_MARKS.object);
    object.set(step, place(object.get(step), steps, depth + 1, value));
    return object;
  }
  const array = table ?? marked(OWN_MARKS.array);
  if (position > array.length + MAX_GAP) throw new Error(`index ${step} is too far past the end of its array`);
  const item = place(array.get(position), steps, depth + 1, value);
  while (array.length < position) array.push(NULL);
  array.set(position, item);
  return array;
}

function copy(value: LuaValue, marks: Marks, depth: number): LuaValue {
  if (typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (value === undefined || value === NULL) return NULL;
  if (value instanceof ExactNumber) return noteRounding(value.data, value.value, marks);
  if (!(value instanceof LuaTable)) throw notJson(value);
  if (depth >= MAX_DEPTH) throw tooDeep(MAX_DEPTH);
  if (isArray(value)) {
    return marked(marks.array, new LuaTable(value.toList().map((item) => copy(item, marks, depth + 1))));
  }
  const entries: LuaValue[] = [];
  forEachMember(value, (member, name) => entries.push(name, copy(member, marks, depth + 1)));
  return marked(marks.object, new LuaTable([], entries));
}
