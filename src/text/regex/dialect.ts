// Patterns are ECMAScript, over characters or over bytes. The latter follow Maock's C++ in two things: POSIX classes exist, and
// `\s` is ASCII alone, since JavaScript's would take the byte 0xa0 in the middle of a UTF-8 character for a space.
import type { Octets } from '../octets.js';
import { UserError } from '../user-error.js';

const SPACES = ' \\t-\\r';
const NOT_SPACES = '\\x00-\\x08\\x0e-\\x1f!-\\xff';

const POSIX_CLASSES = new Map(
  Object.entries({
    alnum: '0-9A-Za-z',
    alpha: 'A-Za-z',
    blank: ' \\t',
    cntrl: '\\x7f\\x00-\\x1f',
    d: '0-9',
    digit: '0-9',
    graph: '!-~',
    lower: 'a-z',
    print: ' -~',
    punct: '!-/:-@\\[-`{-~',
    s: SPACES,
    space: SPACES,
    upper: 'A-Z',
    w: '0-9A-Z_a-z',
    xdigit: '0-9A-Fa-f',
  }),
);

const ESCAPE_OR_CLASS = /\\.|\[(?:\[:[A-Za-z]+:\]|\[([.=])\w\1\]|\\.|[^\]\\])*\]/gs;
const CLASS_ITEM = /\\.|\[:([A-Za-z]+):\]|\[([.=])(\w)\2\]/gs;

/** The source of the equivalent `RegExp`, for a pattern that has passed `checkPattern`. */
function nativeSource(pattern: Octets): string {
  return pattern.replace(ESCAPE_OR_CLASS, (token) => {
    if (token === '\\s' || token === '\\S') return `[${translateClass(token)}]`;
    return token.startsWith('[') ? `[${translateClass(token.slice(1))}` : token;
  });
}

/** What a pattern is matched against: octets, or text. */
export type Alphabet = 'bytes' | 'characters';

/** The equivalent `RegExp`. Only a pattern over characters has flags, and that has "u" unless it is too lax for it. */
export function nativeRegex(pattern: string, alphabet: Alphabet): { source: string; flags: string | undefined } {
  if (alphabet === 'bytes') return { source: nativeSource(pattern), flags: undefined };
  const source = pattern
    .replace(ESCAPE_OR_CLASS, (token) => (token.includes('[:', 1) ? `[${translateClass(token.slice(1))}` : token))
    .replace(/\\(.)/gs, (escaped, char: string) =>
      /[ !"#%&',\-:;<=>@_`~]/.test(char) ? `\\x${char.charCodeAt(0).toString(16)}` : escaped,
    );
  try {
    new RegExp(source, 'u');
    return { source, flags: 'u' };
  } catch {
    return { source, flags: '' };
  }
}

/** Throws a `UserError` that says why there is no equivalent `RegExp`. */
export function checkPattern(pattern: string, alphabet: Alphabet = 'bytes'): void {
  const { source, flags } = nativeRegex(pattern, alphabet);
  try {
    new RegExp(source, flags);
    // V8 finds that a pattern is too large only on first use, which the leading byte makes fail at once.
    new RegExp(`\\0(?:${source})`, flags).test('');
  } catch (error) {
    const { message } = error as SyntaxError;
    throw new UserError(
      `${message.slice(message.lastIndexOf(': ') + 1).trim()}. To match a symbol itself, put \\\\ before it.`,
    );
  }
}

/** Whether a class lists a character of several bytes, which it would take one at a time. */
export function hasWideCharacterInClass(pattern: Octets): boolean {
  return (pattern.match(ESCAPE_OR_CLASS) ?? []).some((token) => token.startsWith('[') && /[\x80-\xff]/.test(token));
}

function translateClass(content: string): string {
  return content.replace(CLASS_ITEM, (item, name: string | undefined, _, collated: string | undefined) => {
    // `[.a.]` and `[=a=]`, which without a locale are just the character.
    if (collated !== undefined) return collated;
    if (name === undefined) return item === '\\s' ? SPACES : item === '\\S' ? NOT_SPACES : item;
    const members = POSIX_CLASSES.get(name.toLowerCase());
    if (members === undefined) throw new UserError(`There is no class ${item}.`);
    return members;
  });
}
