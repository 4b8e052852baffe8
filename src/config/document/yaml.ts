// Reads YAML 1.2, with merge keys. It uses js-yaml 4, which forgives the indentation of pasted JSON and of 3GPP's files.
import { createRequire } from 'node:module';
import type { LoadOptions, Schema, YAMLException } from 'js-yaml';
import { type DocumentText, MAX_DEPTH, type Parsed, type SyntaxNode } from './text.js';
import { checkNode, syntaxAdvice } from './yaml-advice.js';
import { TreeBuilder } from './yaml-tree.js';

type JsYaml = typeof import('js-yaml') & { types: Record<'null' | 'bool' | 'merge', import('js-yaml').Type> };

/** What aliases may add to a document. A value counts as `VALUE_SIZE`, and text as its length besides. */
const MAX_EXPANSION = 16_000_000;
const VALUE_SIZE = 32;

// YAML 1.2 §10.3.2, less the infinities, which JSON cannot hold.
const INTEGER = /^(?:[-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/;
const FLOAT = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?$/;

const jsYaml = (): JsYaml => createRequire(import.meta.url)('js-yaml');

/** Undefined, with the problems reported, unless the text is one YAML document. */
export function parseYaml(document: DocumentText): Parsed | undefined {
  let value: unknown;
  let root: SyntaxNode | undefined;
  const tree = (): SyntaxNode => {
    const builder = new TreeBuilder(document.text);
    value = load(document, builder.listener);
    return builder.root;
  };
  try {
    if (document.lenient) value = load(document);
    else root = tree();
  } catch (error) {
    if (!(error instanceof jsYaml().YAMLException)) throw error;
    const { reason, mark } = error as YAMLException;
    const offset = Math.min(mark?.position ?? 0, document.text.trimEnd().length);
    return document.report(offset, [], syntaxAdvice(reason, document.text, offset));
  }
  if (document.text.includes('*') && expandedSize(value) > MAX_EXPANSION + VALUE_SIZE * document.text.length) {
    const message =
      'its aliases repeat without end, or make it too large to load. Use fewer of them inside each other.';
    return document.report(Math.max(document.text.search(/(?<=[\s[,])\*\w/), 0), [], message);
  }
  if (root === undefined) return { value, tree };
  const checked = root;
  document.check(checked, (node, path) => checkNode(node, path, document));
  // What has been misread would only bring more errors.
  return document.problems.some(({ severity }) => severity === 'error') ? undefined : { value, tree: () => checked };
}

function load(document: DocumentText, listener?: LoadOptions['listener']): unknown {
  const limits = { maxDepth: MAX_DEPTH, maxTotalMergeKeys: MAX_EXPANSION / VALUE_SIZE };
  const all = jsYaml().loadAll(document.text, null, { schema: schemaFor(document), json: true, listener, ...limits });
  const [value = null, second] = all.filter((value) => value !== null);
  if (second !== undefined) throw new (jsYaml().YAMLException)('several documents');
  return value;
}

function schemaFor(document: DocumentText): Schema {
  const { FAILSAFE_SCHEMA, Type, types } = jsYaml();
  const integer = new Type('tag:yaml.org,2002:int', {
    kind: 'scalar',
    resolve: (text) => INTEGER.test(text),
    construct: (text) => document.integerOf(text),
  });
  const float = new Type('tag:yaml.org,2002:float', {
    kind: 'scalar',
    resolve: (text) => FLOAT.test(text) && Number.isFinite(Number(text)),
    construct: Number,
  });
  return FAILSAFE_SCHEMA.extend({ implicit: [types.null, types.bool, integer, float, types.merge] });
}

/** With every alias written out. Infinite if that is too deep, as it is when an alias is inside its own anchor. */
function expandedSize(root: unknown): number {
  const known = new Map<object, { size: number; height: number }>();
  const measure = (value: unknown, depth: number): { size: number; height: number } => {
    if (typeof value !== 'object' || value === null) return { size: VALUE_SIZE + `${value}`.length, height: 0 };
    let whole = known.get(value);
    if (whole === undefined) {
      known.set(value, { size: Number.POSITIVE_INFINITY, height: 0 });
      whole = { size: VALUE_SIZE, height: 1 };
      for (const [key, member] of depth < MAX_DEPTH ? Object.entries(value) : []) {
        const { size, height } = measure(member, depth + 1);
        whole = { size: whole.size + key.length + size, height: Math.max(whole.height, height + 1) };
      }
      known.set(value, whole);
    }
    return depth + whole.height > MAX_DEPTH ? { ...whole, size: Number.POSITIVE_INFINITY } : whole;
  };
  return measure(root, 0).size;
}
