// Validation by a user's JSON Schema, which no value can make slow: its regexes are guarded as a rule's are.
import { createRequire } from 'node:module';
import type { Ajv, FuncKeywordDefinition, Options } from 'ajv';
import type { Log } from '../log.js';
import { Pattern } from '../regex/pattern.js';
import { canonicalJson } from './canonical.js';

const require = createRequire(import.meta.url);

/** ajv's own takes quadratic time on a list of objects. */
const UNIQUE_ITEMS: FuncKeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  schemaType: 'boolean',
  errors: false,
  error: { message: 'must not have duplicate items' },
  validate: (isAsked: boolean, items: unknown[]) => !isAsked || new Set(items.map(canonicalJson)).size === items.length,
};

/** ajv's own divides exactly, and 19.99 / 0.01 is not quite whole. */
const MULTIPLE_OF: FuncKeywordDefinition = {
  keyword: 'multipleOf',
  type: 'number',
  schemaType: 'number',
  errors: false,
  error: { message: ({ schema }) => `must be multiple of ${schema}` },
  validate(step: number, value: number) {
    if (Number.isInteger(step)) return value % step === 0;
    const count = Math.abs(value / step);
    return Math.abs(count - Math.round(count)) <= count * 4 * Number.EPSILON;
  },
};

/** It knows the usual formats, and ignores keywords that it does not know. `dialect` is a `$schema`; 2020-12 by default. */
export function createAjv(log: Log, options: Options, dialect = ''): Ajv {
  const build = /draft-0\d/.test(dialect) ? 'ajv' : `ajv/dist/${dialect.includes('2019') ? 2019 : 2020}`;
  const guard = (source: string) => {
    const pattern = new Pattern(source, 'search', log, 'characters');
    // ajv tells patterns apart by their text.
    return { test: (text: string) => pattern.match(text) !== undefined, toString: () => source };
  };
  const code = { regExp: Object.assign(guard, { code: 'guard' }), optimize: false };
  const lenient = { strict: false, logger: false, meta: false, validateSchema: false, ownProperties: true };
  const ajv: Ajv = new (require(build).default)({ ...lenient, code, ...options });
  require('ajv-formats')(ajv, { keywords: false });
  // The regex of "url", which no draft defines, backtracks without bound.
  ajv.addFormat('url', URL.canParse).addFormat('byte', isBase64).removeKeyword('id');
  for (const own of [UNIQUE_ITEMS, MULTIPLE_OF]) ajv.removeKeyword(own.keyword as string).addKeyword(own);
  return ajv;
}

/** ajv's regex runs out of stack on a few megabytes, and passes any text with an empty line. */
function isBase64(text: string): boolean {
  const joined = text.replace(/\r?\n/g, '');
  return joined.length % 4 === 0 && !/[^A-Za-z0-9+/]/.test(joined.replace(/==?$/, ''));
}

/** A schema as JSON text, and the files that it refers to, by their URLs. */
export interface SchemaFiles {
  readonly root: string;
  readonly files?: Readonly<Record<string, string>>;
}

/** Throws ajv's error if the schema is wrong, or refers to what is not there. */
export function compileSchema({ root, files = {} }: SchemaFiles, log: Log): (value: unknown) => boolean {
  const schema = JSON.parse(root);
  const others = Object.entries(files).map(([url, json]) => [url, JSON.parse(json)]);
  const ajv = createAjv(log, {}, String(schema.$schema ?? others[0]?.[1].$schema));
  for (const [url, other] of others) ajv.addSchema(other, url);
  const validate = ajv.compile(schema);
  if ('$async' in validate) throw new Error('"$async" is not supported');
  return validate;
}
