import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { Closure } from '../vm/closure.js';
import { dump } from '../vm/compiler/index.js';
import { withShortcuts } from '../vm/shortcuts.js';
import type { HostResult, LuaValue } from '../vm/values.js';
import { type Library, MAX_RESULTS } from './library.js';
import { format } from './string-format.js';
import { stringSearch } from './string-search.js';

const BEYOND_ASCII = /[\x80-\xff]/;

/** Both positions start at 1 and are included; negative ones count from the end. */
function substring(text: Octets, first: number, last: number): Octets {
  const start = first < 0 ? text.length + first : first - 1;
  const end = last < 0 ? text.length + last + 1 : last;
  return text.slice(Math.max(start, 0), Math.max(end, 0));
}

function isWhole(value: LuaValue): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

function plainSubstring(text: LuaValue, first: LuaValue, last: LuaValue): Octets | undefined {
  return typeof text === 'string' && isWhole(first) && isWhole(last) ? substring(text, first, last) : undefined;
}

function byteAt(text: LuaValue, position: LuaValue): number | undefined {
  const isInside = typeof text === 'string' && isWhole(position) && position >= 1 && position <= text.length;
  return isInside ? text.charCodeAt(position - 1) : undefined;
}

function byte(args: Arguments): HostResult {
  const text = args.string(1);
  const first = args.integer(2, 1);
  const bytes = substring(text, first, args.integer(3, first));
  if (bytes.length > MAX_RESULTS) throw args.error('string slice too long');
  const codes: number[] = [];
  for (let at = 0; at < bytes.length; at++) codes.push(bytes.charCodeAt(at));
  return codes;
}

function char(args: Arguments): Octets {
  let text = '';
  for (let position = 1; position <= args.count; position++) {
    const code = args.integer(position);
    if (code < 0 || code > 255) throw args.argumentError(position, 'invalid value');
    text += String.fromCharCode(code);
  }
  return text;
}

function rep(args: Arguments): Octets {
  const text = args.string(1);
  const count = Math.min(args.integer(2), Number.MAX_SAFE_INTEGER);
  const separator = args.string(3, '');
  return count > 0 ? (text + separator).repeat(count - 1) + text : '';
}

/** JavaScript would also change the case of the latin1 letters, which here are parts of UTF-8 sequences. */
function changeCase(text: Octets, change: (ascii: string) => string): Octets {
  return BEYOND_ASCII.test(text) ? text.replace(/[A-Za-z]+/g, change) : change(text);
}

export const string: Library = {
  ...stringSearch,
  format,
  byte: withShortcuts(byte, { with1: (text) => byteAt(text, 1), with2: byteAt }),
  char: withShortcuts(char, {
    with1: (code) => (isWhole(code) && code >= 0 && code <= 255 ? String.fromCharCode(code) : undefined),
  }),
  rep,
  dump(args) {
    const func = args.function(1);
    if (!(func instanceof Closure)) throw args.error('unable to dump given function');
    return dump(func);
  },
  len: (args) => args.string(1).length,
  sub: withShortcuts((args) => substring(args.string(1), args.integer(2), args.integer(3, -1)), {
    with2: (text, first) => plainSubstring(text, first, -1),
    with3: plainSubstring,
  }),
  lower: (args) => changeCase(args.string(1), (ascii) => ascii.toLowerCase()),
  upper: (args) => changeCase(args.string(1), (ascii) => ascii.toUpperCase()),
  reverse: (args) => Buffer.from(args.string(1), 'latin1').reverse().toString('latin1'),
};
