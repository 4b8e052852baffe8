// Reads JSON as people write it, with comments and trailing commas.
import { createRequire } from 'node:module';
import type { Node, ParseError } from 'jsonc-parser';
import { quote } from '../problem.js';
import { parsePlainJson } from './plain-json.js';
import { type DocumentText, MAX_DEPTH, type Parsed, QUOTE_TEMPLATE, TOO_DEEP } from './text.js';

/** Past this, errors are mostly the echo of earlier ones. */
const MAX_SYNTAX_ERRORS = 10;
/** May be an integer whose digits `JSON.parse` would lose. */
const LONG_INTEGER = /[:,[]\s*-?\d{16}/;

const SYNTAX_ADVICE: Readonly<Record<string, string>> = {
  InvalidNumberFormat: 'this is not a number. Write it as in 12 or 0.5.',
  UnexpectedEndOfNumber: 'this number is cut short. Write it as in 12 or 0.5.',
  PropertyNameExpected: 'a key is missing. Add one in double quotes, or remove the extra comma.',
  ValueExpected: 'a value is missing. Add one, or remove the extra comma.',
  ColonExpected: 'a colon is missing. Put one after the key.',
  CommaExpected: 'a comma is missing. Put one before this.',
  CloseBraceExpected: 'an object is still open. Close it with "}".',
  CloseBracketExpected: 'a list is still open. Close it with "]".',
  EndOfFileExpected: 'the JSON has already ended. Remove this, or a bracket that closes too early.',
  UnexpectedEndOfComment: 'this comment never ends. Close it with "*/".',
  UnexpectedEndOfString: 'this string does not end on its line. Close it, and write a line break as \\n.',
  InvalidUnicode: 'this string has a broken \\u escape. Give it four hex digits, or write a backslash as \\\\.',
  InvalidEscapeCharacter: 'this string has an unknown escape. In a regex or a path, write each backslash as \\\\.',
  InvalidCharacter: 'this string holds a control character. Write a tab as \\t.',
};

const jsonc = (): typeof import('jsonc-parser') => createRequire(import.meta.url)('jsonc-parser');

/** Undefined, with the problems reported, unless the text is one JSON value. */
export function parseJson(document: DocumentText): Parsed | undefined {
  const { text, lenient } = document;
  const value = lenient || !LONG_INTEGER.test(text) ? parsePlainJson(text, MAX_DEPTH) : undefined;
  if (value !== undefined) return { value, tree: () => parseTree(document) as Node };
  const root = parseTree(document);
  if (root === undefined) return undefined;
  if (!lenient) document.check(root);
  return { value: toValue(root, document), tree: () => root };
}

function parseTree(document: DocumentText): Node | undefined {
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = jsonc().parseTree(document.text, errors, { allowTrailingComma: true });
    if (root !== undefined && depthOf(root) > MAX_DEPTH) throw new RangeError();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return document.report(0, [], TOO_DEEP);
  }
  for (const error of errors) if (document.problems.length < MAX_SYNTAX_ERRORS) reportSyntax(error, document);
  return errors.length === 0 ? root : undefined;
}

function toValue({ type, value, offset, length, children = [] }: Node, document: DocumentText): unknown {
  if (type === 'array') return children.map((child) => toValue(child, document));
  if (type === 'number') {
    const written = document.text.slice(offset, offset + length);
    return /^-?\d+$/.test(written) ? document.integerOf(written) : value;
  }
  if (type !== 'object') return value;
  const members = new Map<string, unknown>();
  for (const member of children) {
    const [key, value] = member.children as Node[];
    if (document.lenient || !members.has(key.value)) members.set(key.value, toValue(value, document));
  }
  return Object.fromEntries(members);
}

function reportSyntax({ error, offset, length }: ParseError, document: DocumentText): void {
  const { text, problems } = document;
  // The parser carries on after an error, and often trips again over the same mistake.
  if (document.positionOf(offset).line <= (problems.at(-1)?.line ?? Number.NEGATIVE_INFINITY) + 1) return;
  const token = quote(text.slice(offset, offset + length));
  const { path } = jsonc().getLocation(text, offset);
  const advice =
    SYNTAX_ADVICE[jsonc().printParseErrorCode(error)] ??
    `${token} is not JSON. Put text and keys in straight double quotes, and start a comment with //.`;
  const isTemplate = /\{\{\s*$/.test(text.slice(Math.max(offset - 8, 0), offset)) || text.startsWith('{{', offset - 1);
  document.report(
    offset,
    path.filter((step) => step !== ''),
    isTemplate ? QUOTE_TEMPLATE : advice,
  );
}

function depthOf({ type, children = [] }: Node): number {
  return children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0) + (type === 'property' ? 0 : 1);
}
