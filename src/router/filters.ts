// What a template can do to a value: one entry for each filter.
import type { FilterArguments, Invocation } from '../config/matching.js';
import { encodeStatusMessage } from '../grpc/status.js';
import { cleanFieldValue } from '../http/field-syntax.js';
import { escapeBytes, HTML_ESCAPES, URL_ESCAPES } from '../text/escapes.js';
import { countEntries } from '../text/json/members.js';
import { isNumber } from '../text/json/number.js';
import { jsonIn } from '../text/json/reader.js';
import { Value } from '../text/json/value.js';
import { toJson } from '../text/json/write.js';
import { type Octets, toOctets, toText } from '../text/octets.js';
import { Pattern } from '../text/regex/pattern.js';
import { checkConversion } from '../text/too-large.js';
import type { RouterContext } from './context.js';
import { readFraction } from './fraction.js';

/** Undefined is a missing value. */
export type Filter = (value: Value | undefined) => Value | undefined;

type Compile<Argument> = (argument: Argument, context: RouterContext) => Filter;

/** Either alphabet, with or without padding. */
const BASE64 = /^[\w+/\r\n-]*={0,2}\s*$/;
const RFC_3339 = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,30})?)?(?:Z|[+-]\d\d:\d\d))?$/i;
const HTTP_DATE = /^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT$/;
/** The end of the year 9999, the last that either format can say. */
const LAST_TIME = 253_402_300_799_999;

const FILTERS: { [Kind in keyof FilterArguments]: Compile<FilterArguments[Kind]> } = {
  default: (json) => {
    const fallback = Value.fromJson(json);
    return (value) => value ?? fallback;
  },
  between: ([least, greatest]) =>
    ifPresent((value) => {
      const integer = least + Math.floor(readFraction(value) * (greatest - least + 1));
      return Number.isNaN(integer) ? undefined : Value.from(`${integer}`, 'number');
    }),
  match: (source, { options }) => {
    const pattern = new Pattern(source, 'group', options.log, 'characters');
    return onText((text) => pattern.match(text));
  },
  number: () => ifPresent((value) => (isNumber(value.octets) ? Value.from(value, 'number') : undefined)),
  string: () => ifPresent((value) => Value.from(value, 'string')),
  json: () => ifPresent((value) => Value.from(toJson(value))),
  'from-json': () => ifPresent((value) => (value.isText ? (jsonIn(value)?.compact() ?? value) : value)),
  length: () => ifPresent((value) => (value.isContainer ? Value.from(`${countEntries(value)}`, 'number') : undefined)),
  lower: () => onText((text) => text.toLowerCase()),
  upper: () => onText((text) => text.toUpperCase()),
  'url-encode': () => ifPresent((value) => Value.from(escapeBytes(value, URL_ESCAPES))),
  html: () => ifPresent((value) => Value.from(escapeBytes(value, HTML_ESCAPES))),
  base64: () => ifPresent((value) => Value.from(value.view().toString('base64'))),
  'base64-decode': () => onOctets((octets) => (BASE64.test(octets) ? Buffer.from(octets, 'base64') : undefined)),
  plus: (milliseconds) => onTime((time) => Value.from(new Date(time + milliseconds).toISOString())),
  unix: () => onTime((time) => Value.from(`${Math.floor(time / 1000)}`, 'number')),
  'http-date': () => onTime((time) => Value.from(new Date(time).toUTCString())),
  'grpc-message': () => onOctets(encodeStatusMessage),
  'field-value': () => onOctets(cleanFieldValue),

  regex: (source, { options }) => {
    const pattern = new Pattern(source, 'search', options.log);
    return ifPresent((value) => Value.from(pattern.match(value.octets) ?? ''));
  },
  'sub-string': ({ start, length }) =>
    ifPresent((value) => {
      if (start >= value.length) return value;
      const from = value.start + start;
      return new Value('text', value.bytes, from, length < 0 ? value.end : Math.min(from + length, value.end));
    }),
};

export function compileFilter<Kind extends keyof FilterArguments>(
  { kind, argument }: Invocation<FilterArguments, Kind>,
  context: RouterContext,
): Filter {
  return FILTERS[kind](argument, context);
}

/** A filter that leaves a missing value missing. */
function ifPresent(change: (value: Value) => Value | undefined): Filter {
  return (value) => value && change(value);
}

function onOctets(change: (octets: Octets) => Octets | Buffer | undefined): Filter {
  return ifPresent(({ octets }) => {
    const changed = change(octets);
    return changed === undefined ? undefined : Value.from(changed);
  });
}

function onText(change: (text: string) => string | undefined): Filter {
  return onOctets((octets) => {
    checkConversion(octets.length);
    const changed = change(toText(octets));
    return changed && toOctets(changed);
  });
}

/** A time is RFC 3339, an HTTP date or Unix seconds. Anything else gives a missing value. */
function onTime(change: (milliseconds: number) => Value): Filter {
  return ifPresent(({ octets }) => {
    const isDate = RFC_3339.test(octets) || HTTP_DATE.test(octets);
    const time = isDate ? Date.parse(octets) : isNumber(octets) ? Number(octets) * 1000 : Number.NaN;
    return Math.abs(time) <= LAST_TIME ? change(time) : undefined;
  });
}
