// Validates documents with ajv, and words a failure as RapidJSON does.
import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, FuncKeywordDefinition, ValidateFunction } from 'ajv';
import type { RE2JS } from 're2js';
import { canonicalJson } from '../../text/json/canonical.js';
import { escapeStep } from '../../text/json/pointer.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { type Document, pointerSteps } from './document.js';
import { translateSchema } from './draft04.js';
import { type Plain, toPlain } from './plain.js';
import { ExactNumber } from './values.js';

const require = createRequire(import.meta.url);

/** A handler may well build its schema for each request, and compiling takes milliseconds. */
const MAX_CACHED_SCHEMAS = 64;
const compiled = new Map<Octets, ValidateFunction>();

const REPORTED_KEYWORDS: Readonly<Record<string, string>> = {
  additionalItems: 'items',
  among: 'enum',
  distinctItems: 'uniqueItems',
  exclusiveMaximum: 'maximum',
  exclusiveMinimum: 'minimum',
  writtenWhole: 'type',
};

// ajv's own `enum` and `uniqueItems` trip over members named like `valueOf`, and the second takes quadratic time.
const KEYWORDS: FuncKeywordDefinition[] = [
  {
    keyword: 'among',
    errors: false,
    compile(allowed: string[]) {
      const set = new Set(allowed);
      return (value: Plain): boolean => set.has(canonicalJson(value));
    },
  },
  {
    keyword: 'distinctItems',
    type: 'array',
    errors: false,
    schema: false,
    validate: (items: Plain[]): boolean => firstRepeat(items) < 0,
  },
  {
    keyword: 'writtenWhole',
    type: 'number',
    errors: false,
    schema: false,
    validate(this: Document, _: number, place?: { instancePath: string }): boolean {
      const written = this.find(pointerSteps(toOctets(place?.instancePath ?? '')));
      return !(written instanceof ExactNumber) || written.isInteger;
    },
  },
];

export class Schema {
  readonly #validate: ValidateFunction;

  constructor(source: Document) {
    const text = source.stringify();
    this.#validate = compiled.get(text) ?? compile(source);
    if (compiled.size === MAX_CACHED_SCHEMAS) compiled.clear();
    compiled.set(text, this.#validate);
  }

  /** Why the document is invalid, if it is. */
  check(document: Document): Octets | undefined {
    const validate = this.#validate;
    // A combination lists its branches' failures first, and its own last.
    const failure = validate.call(document, toPlain(document.root)) ? undefined : validate.errors?.at(-1);
    return failure && describe(failure);
  }
}

function compile(source: Document): ValidateFunction {
  const Validator: typeof Ajv = require('ajv').Ajv;
  const ajv = new Validator({
    meta: false,
    validateSchema: false,
    strict: false,
    messages: false,
    verbose: true,
    passContext: true,
    keywords: KEYWORDS,
    code: { regExp: Object.assign(linearPattern, { code: 'linearPattern' }) },
  });
  return ajv.compile(translateSchema(source, isPattern));
}

/** Like RapidJSON's, this engine never backtracks, so no document can make a pattern hang. */
function linearPattern(pattern: string): { test(subject: string): boolean; toString(): string } {
  const Engine: typeof RE2JS = require('re2js').RE2JS;
  const regex = Engine.compile(Engine.translateRegExp(pattern));
  // ajv tells patterns apart by their text.
  return { test: (subject) => regex.test(subject), toString: () => pattern };
}

function isPattern(pattern: string): boolean {
  try {
    linearPattern(pattern);
    return true;
  } catch {
    return false;
  }
}

function firstRepeat(items: readonly Plain[]): number {
  const seen = new Set<string>();
  return items.findIndex((item, index) => seen.add(canonicalJson(item)).size <= index);
}

function describe(failure: ErrorObject): Octets {
  const { keyword, parentSchema, instancePath } = failure;
  const reported = keyword === 'anyOf' ? parentSchema?.title : (REPORTED_KEYWORDS[keyword] ?? keyword);
  const pointer = toOctets(instancePath + offendingStep(failure));
  // RFC 6901 §6
  const fragment = pointer.replace(
    /[^\w/~.-]/g,
    (char) => `%${Buffer.from(char, 'latin1').toString('hex').toUpperCase()}`,
  );
  return `invalid "${reported}" in document at pointer "#${fragment}"`;
}

/** ajv points at an object or array where RapidJSON points at the member or item that is one too many. */
function offendingStep({ keyword, params, data }: ErrorObject): string {
  if (keyword === 'additionalItems') return `/${params.limit}`;
  if (keyword === 'distinctItems') return `/${firstRepeat(data as Plain[])}`;
  if (keyword !== 'additionalProperties') return '';
  return `/${escapeStep(params.additionalProperty)}`;
}
