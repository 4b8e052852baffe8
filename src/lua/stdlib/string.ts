import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import type { HostResult } from '../vm/values.js';
import type { Library } from './library.js';
import { format } from './string-format.js';
import { stringSearch } from './string-search.js';

const BEYOND_ASCII = /[\x80-\xff]/;

/** Both positions start at 1 and are included; negative ones count from the end. */
function substring(text: Octets, first: number, last: number): Octets {
  const start = first < 0 ? text.length + first : first - 1;
  const end = last < 0 ? text.length + last + 1 : last;
  return text.slice(Math.max(start, 0), Math.max(end, 0));
}

function byte(args: Arguments): HostResult {
  const text = args.string(1);
  const first = args.integer(2, 1);
  const bytes = substring(text, first, args.integer(3, first));
  return bytes.length === 1 ? bytes.charCodeAt(0) : [...Buffer.from(bytes, 'latin1')];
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
  byte,
  char,
  rep,
  len: (args) => args.string(1).length,
  sub: (args) => substring(args.string(1), args.integer(2), args.integer(3, -1)),
  lower: (args) => changeCase(args.string(1), (ascii) => ascii.toLowerCase()),
  upper: (args) => changeCase(args.string(1), (ascii) => ascii.toUpperCase()),
  reverse: (args) => Buffer.from(args.string(1), 'latin1').reverse().toString('latin1'),
};
