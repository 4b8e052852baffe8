// What a template can do to a value: one entry for each filter.
import type { Call, FilterArguments } from '../config/matching.js';
import { Value } from '../text/json/value.js';
import { Pattern } from '../text/regex/pattern.js';
import type { RouterContext } from './context.js';
import { readFraction } from './fraction.js';

/** Undefined is a missing value. */
export type Filter = (value: Value | undefined) => Value | undefined;

type Compile<Argument> = (argument: Argument, context: RouterContext) => Filter;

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
  { kind, argument }: Call<FilterArguments, Kind>,
  context: RouterContext,
): Filter {
  return FILTERS[kind](argument, context);
}

/** A filter that leaves a missing value missing. */
export function ifPresent(change: (value: Value) => Value | undefined): Filter {
  return (value) => value && change(value);
}
