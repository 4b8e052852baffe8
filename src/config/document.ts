// Parses JSON as people write it, with comments and trailing commas, and keeps the position of every value.
import { createRequire } from 'node:module';
import type { Node, ParseError } from 'jsonc-parser';
import { decodeText, EncodingError } from '../text/decode.js';
import { LineIndex, type Position } from '../text/position.js';
import { parsePlainJson } from './plain-json.js';
import { ConfigError, formatPath, type Path, type Problem, quote } from './problem.js';

type Jsonc = typeof import('jsonc-parser');

interface Document {
  readonly value: unknown;
  readonly problems: readonly Problem[];
  locate(path: Path, part: 'key' | 'value'): Position;
}

/** Past this, errors are mostly the echo of earlier ones. */
const MAX_SYNTAX_ERRORS = 10;
const MAX_DEPTH = 200;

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

/** Throws a `ConfigError`, which lists `files`, unless the bytes hold one JSON value. */
export function parseDocument(bytes: Buffer, file: string, files: readonly string[]): Document {
  let text: string;
  try {
    text = decodeText(bytes, file);
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
    throw new ConfigError(
      [{ severity: 'error', file, ...error.position, key: '', message: EncodingError.ADVICE }],
      files,
    );
  }
  const value = parsePlainJson(text, MAX_DEPTH);
  if (value === undefined) return parseWithPositions(text, file, files);
  let positioned: Document | undefined;
  const locate: Document['locate'] = (path, part) => {
    positioned ??= parseWithPositions(text, file, files);
    return positioned.locate(path, part);
  };
  return { value, problems: [], locate };
}

function parseWithPositions(text: string, file: string, files: readonly string[]): Document {
  const parser = new Parser(text, file);
  const root = parser.parse();
  if (root === undefined) throw new ConfigError(parser.problems, files);
  return {
    value: parser.toValue(root),
    problems: parser.problems,
    locate: (path, part) => parser.positionOf(nodeAt(root, path, part).offset),
  };
}

class Parser {
  readonly problems: Problem[] = [];
  readonly #jsonc: Jsonc = createRequire(import.meta.url)('jsonc-parser');
  readonly #text: string;
  readonly #file: string;
  #lines: LineIndex | undefined;

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
  }

  parse(): Node | undefined {
    if (this.#text.trim() === '') return this.#error(0, [], 'there is nothing here. Start with { "Service": [] }.');
    const errors: ParseError[] = [];
    let root: Node | undefined;
    try {
      root = this.#jsonc.parseTree(this.#text, errors, { allowTrailingComma: true });
      if (root !== undefined && depthOf(root) > MAX_DEPTH) throw new RangeError();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return this.#error(0, [], `this is nested more than ${MAX_DEPTH} deep. Check its brackets.`);
    }
    for (const error of errors) if (this.problems.length < MAX_SYNTAX_ERRORS) this.#syntaxError(error);
    return errors.length === 0 ? root : undefined;
  }

  toValue(node: Node): unknown {
    const { type, children = [] } = node;
    if (type === 'array') return children.map((child) => this.toValue(child));
    if (type !== 'object') return node.value;
    const members = new Map<string, unknown>();
    for (const member of children) {
      const [key, value] = member.children as Node[];
      if (members.has(key.value)) this.#duplicate(node, key);
      else members.set(key.value, this.toValue(value));
    }
    return Object.fromEntries(members);
  }

  positionOf(offset: number): Position {
    this.#lines ??= new LineIndex(this.#text);
    return this.#lines.positionOf(offset);
  }

  #duplicate(object: Node, key: Node): void {
    const path = [...this.#jsonc.getNodePath(object), key.value];
    if (path.some((step) => `${step}`.startsWith('_'))) return;
    const first = this.positionOf(nodeAt(object, [key.value], 'key').offset);
    this.#error(key.offset, path, `this key is also on line ${first.line}. Remove one, or start it with "_".`);
  }

  #syntaxError({ error, offset, length }: ParseError): void {
    // The parser carries on after an error, and often trips again over the same mistake.
    const previous = this.problems.at(-1)?.line ?? Number.NEGATIVE_INFINITY;
    if (this.positionOf(offset).line <= previous + 1) return;
    const name = this.#jsonc.printParseErrorCode(error);
    const token = quote(this.#text.slice(offset, offset + length));
    const path = this.#jsonc.getLocation(this.#text, offset).path.filter((step) => step !== '');
    this.#error(
      offset,
      path,
      SYNTAX_ADVICE[name] ??
        `${token} is not JSON. Put text and keys in straight double quotes, and start a comment with //.`,
    );
  }

  #error(offset: number, path: Path, message: string): undefined {
    this.problems.push({
      severity: 'error',
      file: this.#file,
      ...this.positionOf(offset),
      key: formatPath(path),
      message,
    });
    return undefined;
  }
}

function depthOf({ type, children = [] }: Node): number {
  return children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0) + (type === 'property' ? 0 : 1);
}

/** The node at a path, or the last one on the way to it. */
function nodeAt(root: Node, path: Path, part: 'key' | 'value'): Node {
  let node = root;
  for (const [index, step] of path.entries()) {
    const member =
      node.type === 'object' ? node.children?.find(({ children }) => children?.[0].value === step) : undefined;
    if (member !== undefined && part === 'key' && index === path.length - 1) return member;
    const next = typeof step === 'number' && node.type === 'array' ? node.children?.[step] : member?.children?.[1];
    if (next === undefined) break;
    node = next;
  }
  return node;
}
