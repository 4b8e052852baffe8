// YAML takes most mistakes for something else, and its parser names the rule that then broke. This names the mistake.
import { type Path, quote } from '../problem.js';
import { type DocumentText, isNote, QUOTE_TEMPLATE, type SyntaxNode, TOO_DEEP } from './text.js';

const STRAIGHT_QUOTES =
  'YAML takes curly quotes for part of the text. Use straight ones, in their place or around them.';
const PLAIN_SPACES = 'this line is spaced with a character that is not a plain space. Type its spaces again.';
const NO_TABS = 'YAML cannot be indented with tabs. Use spaces.';
const QUOTED = /(?<=^|[\s[{,])(?:"(?:[^"\\]|\\.)*"|'[^']*')|(?<=^|\s)#.*/g;

/** By what the line holds outside its quotes. */
const LINE_ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^ *\t/, NO_TABS],
  [/^```/, 'this is a code fence from Markdown. Remove it, and the one at the end.'],
  [/(?:^|:)[ -]*[^\S \t]/, PLAIN_SPACES],
  [/[“”„‘’]/, STRAIGHT_QUOTES],
  [/\{\{/, QUOTE_TEMPLATE],
  [/[{[].*[^\s,:[{]\{/, 'inside { } or [ ], text with a brace in it needs quotes, as in "GET /users/{id}".'],
];

/** By the parser's reason. */
const REASON_ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^several documents/, 'this file holds several YAML documents. Keep one, and remove the "---" lines.'],
  [/^nesting exceeded/, TOO_DEEP],
  [/^merge keys exceeded|^abnormal merge/, 'merge keys make this too large to load. Use fewer.'],
  [/^tab characters/, NO_TABS],
  [/escape sequence|hexadecimal/, 'this is no escape. Put a regex or a path in single quotes, where "\\" is plain.'],
  [/alias/, 'a "*" starts an alias, and no anchor above has this name. If it is text, put it in quotes.'],
  [/tag/, 'a "!" starts a tag. If it is text, put it in quotes.'],
  [/non-printable|null byte/, 'this text holds a control character. Remove it, or escape it in double quotes.'],
];

export function syntaxAdvice(reason: string, text: string, offset: number): string {
  const known = REASON_ADVICE.find(([pattern]) => pattern.test(reason));
  if (known !== undefined) return known[1];
  const before = text.slice(Math.max(offset - 500, 0), offset).split(/\r\n?|\n/);
  const line = `${before.at(-1)}${/^.*/.exec(text.slice(offset, offset + 500))?.[0]}`;
  // A mistake is often noticed on the line after it.
  for (const suspect of [line, before.at(-2) ?? '']) {
    const found = LINE_ADVICE.find(([pattern]) => pattern.test(suspect.replace(QUOTED, '""')));
    if (found !== undefined) return found[1];
  }
  const cure = /unexpected end|missed comma/.test(reason)
    ? 'Close each quote and bracket before this, and put commas between items.'
    : 'Line it up with its neighbours, and quote any text that has ": " in it or starts with a symbol.';
  return `this is not YAML (${reason}). ${cure}`;
}

/** Reports what parses, but not as it was meant. */
export function checkNode({ type, offset, value }: SyntaxNode, path: Path, document: DocumentText): void {
  const { text } = document;
  if (type === 'object' && text.startsWith('{{', offset)) document.report(offset, path, QUOTE_TEMPLATE);
  if (type !== 'scalar' || isNote(path)) return;
  if (typeof value === 'string') {
    if (/["'|>*]/.test(text[offset])) return;
    if (/^[“”„‘’].*[“”‘’]$/s.test(value)) document.report(offset, path, STRAIGHT_QUOTES);
    else if (/^[^\S \t]/.test(value)) document.report(offset, path, PLAIN_SPACES);
    else if (value.includes('{{') && !value.includes('}}')) document.report(offset, path, QUOTE_TEMPLATE);
  } else if (typeof value === 'number' || typeof value === 'bigint') {
    const [written] = /^0\d+(?![\d.])/.exec(text.slice(offset, offset + 40)) ?? [];
    if (written === undefined) return;
    document.report(
      offset,
      path,
      `YAML reads this as the number ${value}. To keep its zeros, write ${quote(written)}.`,
      'warning',
    );
  }
}
