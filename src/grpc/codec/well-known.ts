// The well-known types whose JSON is not an object of their fields. `Any` is one too, but needs the whole codec.
import { type JsonTree, parseTree, quoteJson } from '../../text/json/tree.js';
import type { Octets } from '../../text/octets.js';
import { jsonNameOf } from '../schema/parse.js';

export interface WellKnown {
  readonly expected: string;
  /** From the JSON of each field, in order of number. An absent one is undefined. Throws if they are out of range. */
  show(fields: readonly (Octets | undefined)[]): Octets;
  /** To the values of its fields, in order of number. Undefined for a value that does not fit. */
  read(value: JsonTree): readonly (JsonTree | undefined)[] | undefined;
}

export const VALUE = 'google.protobuf.Value';
export const NULL_VALUE = 'google.protobuf.NullValue';

const [FIRST_SECOND, LAST_SECOND] = [-62_135_596_800, 253_402_300_799];
const MAX_DURATION_SECONDS = 315_576_000_000;
const RFC_3339 = /^(\d{4}-\d\d-\d\d)T((?:[01]\d|2[0-3]):\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;

const TIMESTAMP: WellKnown = {
  expected: 'a time like "2025-01-15T09:30:00Z"',
  show(fields) {
    const [seconds, nanos] = secondsAndNanos(fields);
    if (seconds < FIRST_SECOND || seconds > LAST_SECOND || nanos < 0) throw new Error('the time is out of range');
    return `"${new Date(seconds * 1000).toISOString().slice(0, 19)}${fraction(nanos)}Z"`;
  },
  read(value) {
    const [, day, time, digits = '', zone] = (typeof value === 'string' && RFC_3339.exec(value)) || [];
    const seconds = Date.parse(`${day}T${time}${zone}`) / 1000;
    // Date.parse takes February 30th for a day in March.
    const exists = seconds >= FIRST_SECOND && seconds <= LAST_SECOND && new Date(day).toISOString().startsWith(day);
    return exists ? [seconds, Number(digits.padEnd(9, '0'))] : undefined;
  },
};

const DURATION: WellKnown = {
  expected: 'a duration like "1.5s"',
  show(fields) {
    const [seconds, nanos] = secondsAndNanos(fields);
    if (Math.abs(seconds) > MAX_DURATION_SECONDS || seconds * nanos < 0)
      throw new Error('the duration is out of range');
    return `"${seconds < 0 || nanos < 0 ? '-' : ''}${Math.abs(seconds)}${fraction(Math.abs(nanos))}s"`;
  },
  read(value) {
    const [, sign, whole, digits = ''] =
      (typeof value === 'string' && /^(-?)(\d+)(?:\.(\d{1,9}))?s$/.exec(value)) || [];
    if (!(Number(whole) <= MAX_DURATION_SECONDS)) return undefined;
    return [Number(sign + whole), Number(sign + digits.padEnd(9, '0'))];
  },
};

function secondsAndNanos([seconds = '"0"', nanos = '0']: readonly (Octets | undefined)[]): [number, number] {
  if (Math.abs(Number(nanos)) >= 1e9) throw new Error('nanos is out of range');
  return [Number(seconds.slice(1, -1)), Number(nanos)];
}

/** With 0, 3, 6 or 9 digits. */
function fraction(nanos: number): string {
  return nanos === 0 ? '' : `.${String(nanos).padStart(9, '0')}`.replace(/(?:000){1,2}$/, '');
}

const FIELD_MASK: WellKnown = {
  expected: 'field names with commas between them',
  show: ([paths = '[]']) => quoteJson((parseTree(paths) as Octets[]).map(jsonNameOf).join()),
  read(value) {
    if (typeof value !== 'string') return undefined;
    return [value === '' ? [] : value.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`).split(',')];
  },
};

/** Its fields are, in order: null, a number, a string, a boolean, an object and a list. */
const ANY_JSON: WellKnown = {
  expected: 'JSON',
  show: (fields) => fields.find((json) => json !== undefined) ?? 'null',
  read(value) {
    const type = typeof value === 'bigint' ? 'number' : typeof value;
    const kinds = [value === null, type === 'number', type === 'string', type === 'boolean', value instanceof Map];
    return [...kinds, Array.isArray(value)].map((fits) => (fits ? value : undefined));
  },
};

/** A type whose JSON is that of its only field. */
function wrapper(zeroJson: Octets): WellKnown {
  return { expected: 'a value', show: ([json = zeroJson]) => json, read: (value) => [value] };
}

export const WELL_KNOWN: ReadonlyMap<string, WellKnown> = new Map(
  Object.entries({
    Timestamp: TIMESTAMP,
    Duration: DURATION,
    FieldMask: FIELD_MASK,
    Value: ANY_JSON,
    Struct: wrapper('{}'),
    ListValue: wrapper('[]'),
    DoubleValue: wrapper('0'),
    FloatValue: wrapper('0'),
    Int32Value: wrapper('0'),
    UInt32Value: wrapper('0'),
    Int64Value: wrapper('"0"'),
    UInt64Value: wrapper('"0"'),
    BoolValue: wrapper('false'),
    StringValue: wrapper('""'),
    BytesValue: wrapper('""'),
  }).map(([name, form]) => [`google.protobuf.${name}`, form]),
);
