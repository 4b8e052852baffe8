import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { cached } from '../vm/cache.js';
import { asString } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { type HostResult, isFunction, isTruthy, type LuaValue, NO_VALUES, typeName } from '../vm/values.js';
import type { Library } from './library.js';
import { Matcher } from './matcher.js';
import { compilePattern } from './pattern.js';

const SPECIAL_CHARACTER = /[\^$*+?.([%-]/;

const patternOf = cached(compilePattern);
/** In `gmatch`, a leading `^` is an ordinary character. */
const unanchoredPatternOf = cached((source) => compilePattern(source.replace(/^\^/, '%^')));

/** A replacement string as its literal pieces and the numbers of its `%0` to `%9`. */
const templateOf = cached((source): (Octets | number)[] =>
  source.split(/%([\s\S]?)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    return /\d/.test(piece) ? Number(piece) : piece || '\0';
  }),
);

function startOffset(args: Arguments, subject: Octets): number {
  const position = args.integer(3, 1);
  return Math.min(Math.max(position < 0 ? subject.length + position : position - 1, 0), subject.length);
}

function find(args: Arguments): HostResult {
  const subject = args.string(1);
  const source = args.string(2);
  const from = startOffset(args, subject);
  if (isTruthy(args.get(4)) || !SPECIAL_CHARACTER.test(source)) {
    const start = subject.indexOf(source, from);
    return start < 0 ? undefined : [start + 1, start + source.length];
  }
  const matcher = new Matcher(subject, patternOf(source));
  if (!matcher.search(from)) return undefined;
  return [matcher.start + 1, matcher.end, ...(matcher.captureCount > 0 ? matcher.captures() : NO_VALUES)];
}

function match(args: Arguments): HostResult {
  const subject = args.string(1);
  const matcher = new Matcher(subject, patternOf(args.string(2)));
  return matcher.search(startOffset(args, subject)) ? matcher.captures() : undefined;
}

function gmatch(args: Arguments): HostResult {
  const matcher = new Matcher(args.string(1), unanchoredPatternOf(args.string(2)));
  let from = 0;
  return (): HostResult => {
    if (!matcher.search(from)) return NO_VALUES;
    from = matcher.resumeAt;
    return matcher.captureCount > 1 ? matcher.captures() : matcher.capture(0);
  };
}

function expand(template: readonly (Octets | number)[], matcher: Matcher): Octets {
  let text = '';
  for (const piece of template) {
    if (typeof piece === 'string') text += piece;
    else text += piece === 0 ? matcher.matched : matcher.capture(piece - 1);
  }
  return text;
}

/** Turns the third argument of `gsub` into what gives the value for the current match. */
function replacer(args: Arguments, matcher: Matcher): () => LuaValue {
  const replacement = args.get(3);
  if (isFunction(replacement)) return () => args.apply(replacement, matcher.captures());
  if (replacement instanceof LuaTable) return () => args.index(replacement, matcher.capture(0));
  const source = asString(replacement);
  if (source === undefined) throw args.argumentError(3, 'string/function/table expected');
  const template = templateOf(source);
  return () => expand(template, matcher);
}

function gsub(args: Arguments): HostResult {
  const subject = args.string(1);
  const pattern = patternOf(args.string(2));
  const limit = Math.min(args.integer(4, Infinity), pattern.anchored ? 1 : Infinity);
  const matcher = new Matcher(subject, pattern);
  const replace = replacer(args, matcher);
  let result = '';
  let copied = 0;
  let count = 0;
  for (let from = 0; count < limit && matcher.search(from); from = matcher.resumeAt) {
    const value = replace();
    const text = isTruthy(value) ? asString(value) : matcher.matched;
    if (text === undefined) throw args.error(`invalid replacement value (a ${typeName(value)})`);
    result += subject.slice(copied, matcher.start) + text;
    copied = matcher.end;
    count++;
  }
  return [result + subject.slice(copied), count];
}

export const stringSearch: Library = { find, match, gmatch, gsub };
