// JSON Patch (RFC 6902) and merge patch (RFC 7396), from text to compact text.
//
// While a document is a tree, its strings and names carry a mark, and its huge numbers are strings with another.
// So no name can reach a JavaScript prototype, and no 64-bit integer is rounded.
import { createRequire } from 'node:module';
import type { Operation } from 'fast-json-patch';
import { type Octets, toOctets, toText } from '../octets.js';
import { UserError } from '../user-error.js';

type Tree = null | boolean | number | string | Tree[] | Members;
type Members = { [name: string]: Tree };

/** The patch is well formed, but does not fit the document. Any other `UserError` here means malformed input. */
export class PatchConflict extends UserError {}

const require = createRequire(import.meta.url);

/** Each `copy` can double a document. */
const MAX_COPIED_BYTES = 16 * 1024 * 1024;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;
const STRING_OR_NUMBER = new RegExp(`${STRING.source}|-?\\d[\\d.eE+-]*`, 'g');
/** These go unmarked, since they may be steps into an array. */
const ARRAY_STEP = /^(?:0|[1-9]\d{0,8}|-)$/;
const OPERATIONS = ['add', 'remove', 'replace', 'move', 'copy', 'test'];

export function jsonPatch(document: Octets, patch: Octets): Octets {
  return rewrite(document, patch, (root, operations) => {
    if (!Array.isArray(operations)) throw new UserError('a JSON Patch must be a list of operations');
    const patcher = new Patcher(root);
    for (const operation of operations.map(readOperation)) patcher.apply(operation);
    return patcher.root;
  });
}

export function mergePatch(document: Octets, patch: Octets): Octets {
  return rewrite(document, patch, merge);
}

function merge(target: Tree | undefined, patch: Tree): Tree {
  if (!isObject(patch)) return patch;
  const merged = isObject(target) ? target : {};
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) delete merged[name];
    else merged[name] = merge(merged[name], value);
  }
  return merged;
}

interface Step {
  readonly op: string;
  readonly path: string;
  readonly from: string;
  readonly value: Tree;
  readonly label: string;
}

function readOperation(tree: Tree, index: number): Step {
  const members = isObject(tree) ? tree : {};
  const text = (name: string): string | undefined => /^\.(.*)/s.exec(String(members[mark(name)]))?.[1];
  const refuse = (problem: string): never => {
    throw new UserError(`operation ${index + 1} needs ${problem}`);
  };
  const pointer = (name: string): string => {
    const written = typeof members[mark(name)] === 'string' ? text(name) : undefined;
    if (written === undefined || /^[^/]|~(?![01])/.test(written)) return refuse(`a "${name}" such as "/items/0/id"`);
    return `/root${written.replace(/(?<=\/)[^/]*/g, mark)}`;
  };
  const op = OPERATIONS.find((name) => members['.op'] === mark(name)) ?? refuse(`an "op": ${OPERATIONS.join(', ')}`);
  const value = members['.value'];
  if (value === undefined && (op === 'add' || op === 'replace' || op === 'test')) refuse('a "value"');
  const from = op === 'move' || op === 'copy' ? pointer('from') : '';
  const label = `operation ${index + 1} (${op} ${JSON.stringify(text('path'))})`;
  return { op, path: pointer('path'), from, value, label };
}

class Patcher {
  readonly #library: typeof import('fast-json-patch') = require('fast-json-patch');
  /** One level up, so that the root is a member like any other. */
  readonly #holder: Members;
  #copiedBytes = 0;

  constructor(root: Tree) {
    this.#holder = { root };
  }

  get root(): Tree {
    return this.#holder.root ?? null;
  }

  /** The library checks neither end of a `move` or a `copy` fully, so those are spelled out (RFC 6902 §4.4, §4.5). */
  apply({ op, path, from, value, label }: Step): void {
    const run = (operation: object) => this.#library.applyOperation(this.#holder, operation as Operation, true);
    try {
      if (op === 'move') run({ op: 'add', path, value: run({ op: 'remove', path: from }).removed });
      else if (op === 'copy') run({ op: 'add', path, value: this.#copy(from) });
      else run({ op, path, value });
    } catch (error) {
      if (error instanceof UserError || error instanceof RangeError) throw error;
      const differs = (error as Error).name === 'TEST_OPERATION_FAILED';
      throw new PatchConflict(`${label} failed: ${differs ? 'the value differs' : 'the document has no such place'}`);
    }
  }

  #copy(from: string): Tree {
    const json = JSON.stringify(this.#library.getValueByPointer(this.#holder, from));
    this.#copiedBytes += json.length;
    if (this.#copiedBytes > MAX_COPIED_BYTES) throw new PatchConflict('the patch copies more than 16 MiB');
    return JSON.parse(json);
  }
}

function rewrite(document: Octets, patch: Octets, change: (document: Tree, patch: Tree) => Tree): Octets {
  try {
    const json = JSON.stringify(change(parse(document, 'document'), parse(patch, 'patch')));
    return toOctets(json.replace(STRING, unmarkToken));
  } catch (error) {
    throw error instanceof RangeError ? new UserError('the JSON is nested too deeply') : error;
  }
}

function parse(json: Octets, name: string): Tree {
  const text = toText(json);
  try {
    JSON.parse(text);
  } catch (error) {
    throw new UserError(`the ${name} is not JSON: ${(error as Error).message}`);
  }
  return JSON.parse(text.replace(STRING_OR_NUMBER, markToken));
}

function markToken(token: string): string {
  if (token[0] === '"') return JSON.stringify(mark(JSON.parse(token)));
  return Math.abs(Number(token)) > Number.MAX_SAFE_INTEGER ? `"#${token}"` : token;
}

function unmarkToken(token: string): string {
  if (token[1] === '#') return token.slice(2, -1);
  return token[1] === '.' ? `"${token.slice(2)}` : token;
}

function mark(text: string): string {
  return ARRAY_STEP.test(text) ? text : `.${text}`;
}

function isObject(tree: Tree | undefined): tree is Members {
  return typeof tree === 'object' && tree !== null && !Array.isArray(tree);
}
