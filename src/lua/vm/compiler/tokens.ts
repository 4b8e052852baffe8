// Makes fengari's lexer give LuaJIT's tokens. Words are read here, and all else is left to it.
import { createRequire } from 'node:module';
import type { Octets } from '../../../text/octets.js';
import { cached } from '../cache.js';

export interface FengariString {
  realstring: Uint8Array;
}

interface Lexer {
  /** The byte after the last token, or -1. */
  current: number;
  linenumber: number;
  lastline: number;
  readonly t: { token: number; seminfo: { ts: FengariString } };
  readonly lookahead: { readonly token: number };
  /** How many bytes have been read, and how many are left. */
  readonly z: { off: number; n: number };
  /** The last token's text. */
  readonly buff: { buffer: Uint8Array; n: number };
  readonly envn: FengariString;
}

const require = createRequire(import.meta.url);
// fengari's files import each other, and load only in the order that this one sets.
require('fengari/src/lua.js');
const lexing: {
  RESERVED: Record<string, number>;
  luaX_next(lexer: Lexer): void;
  luaX_syntaxerror(lexer: Lexer, message: Uint8Array): never;
} = require('fengari/src/llex.js');
const strings: { luaS_new(state: null, bytes: Uint8Array): FengariString } = require('fengari/src/lstring.js');

/** The upvalue through which 5.3 reaches the globals, under a name that no script can write. */
export const ENVIRONMENT = '(globals)';
const ENVIRONMENT_BYTES = Buffer.from(ENVIRONMENT);

const { RESERVED, luaX_next: readOwnToken } = lexing;
const tokensOf = (names: string): number[] => names.split(' ').map((name) => RESERVED[`TK_${name}`]);
const KEYWORDS = new Map(
  Object.entries(RESERVED)
    .filter(([, token]) => token <= RESERVED.TK_WHILE)
    .map(([name, token]) => [name.slice('TK_'.length).toLowerCase(), token]),
);
const LATER_OPERATORS = new Set([...Buffer.from('&|~'), ...tokensOf('IDIV SHL SHR')]);
const BEFORE_STATEMENT = new Set([
  ...Buffer.from('\0)]};'),
  ...tokensOf('NAME STRING FLT DOTS NIL TRUE FALSE DBCOLON DO THEN ELSE REPEAT BREAK END'),
]);

const SPACE_OR_COMMENT = /[\t-\r ]+|--\[(=*)\[[\s\S]*?\]\1\]|--(?!\[=*\[)[^\r\n]*/y;
const LINE_BREAK = /\r\n?|\n\r?/g;
/** Any byte beyond ASCII is a letter. */
const WORD = /[A-Za-z_\x80-\xff][\w\x80-\xff]*/y;

const stringOf = cached((word) => strings.luaS_new(null, Buffer.from(word, 'latin1')));

/** For one source. Returns what undoes it. */
export function adaptLexer(source: Octets): () => void {
  lexing.luaX_next = (lexer) => readToken(lexer, source);
  return () => {
    lexing.luaX_next = readOwnToken;
  };
}

function readToken(lexer: Lexer, source: Octets): void {
  lexer.envn.realstring = ENVIRONMENT_BYTES;
  const offset = lexer.current < 0 ? source.length : lexer.z.off - 1;
  const word = lexer.lookahead.token === RESERVED.TK_EOS ? wordAfter(source, offset) : undefined;
  if (word) takeWord(lexer, source, offset, word);
  else readOwnToken(lexer);
  if (LATER_OPERATORS.has(lexer.t.token)) lexing.luaX_syntaxerror(lexer, Buffer.from('Lua 5.1 has no such operator'));
}

function wordAfter(source: Octets, offset: number): RegExpExecArray | null {
  WORD.lastIndex = offset;
  SPACE_OR_COMMENT.lastIndex = offset;
  while (SPACE_OR_COMMENT.test(source)) WORD.lastIndex = SPACE_OR_COMMENT.lastIndex;
  return WORD.exec(source);
}

function takeWord(lexer: Lexer, source: Octets, offset: number, { 0: word, index }: RegExpExecArray): void {
  const { t: taken, z: input, buff: text } = lexer;
  const end = index + word.length;
  // `goto` is an ordinary name, unless it starts a statement and another name follows.
  const isName = word === 'goto' && !(BEFORE_STATEMENT.has(taken.token) && wordAfter(source, end));
  taken.token = (isName ? undefined : KEYWORDS.get(word)) ?? RESERVED.TK_NAME;
  taken.seminfo.ts = stringOf(word);
  if (text.buffer.length < word.length) text.buffer = new Uint8Array(word.length);
  text.buffer.set(taken.seminfo.ts.realstring);
  text.n = word.length;

  lexer.lastline = lexer.linenumber;
  if (index > offset) lexer.linenumber += source.slice(offset, index).match(LINE_BREAK)?.length ?? 0;
  lexer.current = end < source.length ? source.charCodeAt(end) : -1;
  input.off = end + 1;
  input.n = source.length - input.off;
}
