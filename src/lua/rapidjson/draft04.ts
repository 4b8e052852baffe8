// Rewrites a draft-04 schema, as RapidJSON reads it, into the draft that ajv speaks.
// - Only draft-04's keywords count, and only with a value of the right type. `format` and later keywords are ignored.
// - `title` names the keyword to report, where RapidJSON blames the outer one and ajv an inner one.

import { canonicalJson } from '../../text/json/canonical.js';
import { toOctets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { LuaTable, type LuaValue } from '../vm/index.js';
import { type Document, pointerSteps } from './document.js';
import { isObject, type Plain, type PlainObject, toPlain } from './plain.js';

type Translation = Record<string, unknown>;

const TYPES: readonly Plain[] = ['null', 'boolean', 'object', 'array', 'string', 'number', 'integer'];
const COUNTS = ['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties'];
const BOUNDS = { minimum: 'exclusiveMinimum', maximum: 'exclusiveMaximum' };

/** A pattern that `isPattern` refuses is left out, as RapidJSON leaves out one that it cannot compile. */
export function translateSchema(source: Document, isPattern: (pattern: string) => boolean): Translation {
  return new Translator(source, isPattern).root();
}

class Translator {
  readonly #source: Document;
  readonly #isPattern: (pattern: string) => boolean;
  /** What references lead to. Each is translated once, which is what ends a recursive schema. */
  readonly #targets: LuaValue[] = [];

  constructor(source: Document, isPattern: (pattern: string) => boolean) {
    this.#source = source;
    this.#isPattern = isPattern;
  }

  root(): Translation {
    const root = this.#schema(toPlain(this.#source.root));
    const definitions: Translation = {};
    for (const [index, target] of this.#targets.entries()) definitions[index] = this.#schema(toPlain(target));
    return { ...root, definitions };
  }

  #schema(schema: Plain): Translation {
    if (!isObject(schema)) return {};
    const reference = typeof schema.$ref === 'string' ? this.#reference(schema.$ref) : undefined;
    if (reference) return reference;
    const checks = [...this.#dependencies(schema.dependencies), ...this.#combinations(schema)];
    const own = { ...scalarKeywords(schema), ...this.#objectKeywords(schema), ...this.#arrayKeywords(schema) };
    if (typeof schema.pattern === 'string' && this.#isPattern(schema.pattern)) own.pattern = schema.pattern;
    // ajv would run the combinations first, and RapidJSON runs them last.
    return checks.length === 0 ? own : { allOf: [own, ...checks] };
  }

  /** Only a pointer into this schema can be followed. */
  #reference(uri: string): Translation | undefined {
    const target = uri.startsWith('#') ? this.#resolve(uri) : undefined;
    if (!(target instanceof LuaTable)) return undefined;
    if (!this.#targets.includes(target)) this.#targets.push(target);
    return { $ref: `#/definitions/${this.#targets.indexOf(target)}` };
  }

  #resolve(fragment: string): LuaValue {
    try {
      return this.#source.find(pointerSteps(toOctets(fragment)));
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  #objectKeywords({ properties, patternProperties, additionalProperties, required }: PlainObject): Translation {
    const patterns = entriesOf(patternProperties).filter(([pattern]) => this.#isPattern(pattern));
    const names = strings(required);
    return {
      required: names,
      // RapidJSON never counts a required member as additional.
      properties: Object.fromEntries([
        ...(additionalProperties === undefined ? [] : names.map((name) => [name, true])),
        ...entriesOf(properties).map(([name, schema]) => [name, this.#schema(schema)]),
      ]),
      patternProperties: Object.fromEntries(
        patterns.map(([pattern, schema]) => [pattern, reportedAs('patternProperties', this.#schema(schema))]),
      ),
      additionalProperties: this.#additional(additionalProperties),
    };
  }

  #arrayKeywords({ items, additionalItems, uniqueItems }: PlainObject): Translation {
    const distinct = uniqueItems === true ? { distinctItems: true } : {};
    if (!Array.isArray(items) || items.length === 0) return { ...distinct, items: this.#schema(items) };
    return { ...distinct, items: this.#schemas(items), additionalItems: this.#additional(additionalItems) };
  }

  #additional(schema: Plain): Translation | boolean {
    return isObject(schema) ? this.#schema(schema) : schema !== false;
  }

  #dependencies(dependencies: Plain): Translation[] {
    return entriesOf(dependencies).map(([name, needs]) =>
      reportedAs('dependencies', {
        dependencies: { [name]: Array.isArray(needs) ? strings(needs) : this.#schema(needs) },
      }),
    );
  }

  #combinations(schema: PlainObject): Translation[] {
    const checks: Translation[] = [];
    if (Array.isArray(schema.enum) && schema.enum.length > 0) checks.push({ among: schema.enum.map(canonicalJson) });
    for (const keyword of ['allOf', 'anyOf', 'oneOf']) {
      const schemas = this.#schemas(schema[keyword]);
      if (schemas.length > 0) checks.push(reportedAs(keyword, { [keyword]: schemas }));
    }
    if (isObject(schema.not)) checks.push({ not: this.#schema(schema.not) });
    return checks;
  }

  #schemas(list: Plain): Translation[] {
    return Array.isArray(list) ? list.map((schema) => this.#schema(schema)) : [];
  }
}

function scalarKeywords(schema: PlainObject): Translation {
  const keywords = typeKeywords(schema.type);
  for (const keyword of COUNTS) {
    const count = schema[keyword];
    if (typeof count === 'number' && Number.isInteger(count) && count >= 0) keywords[keyword] = count;
  }
  for (const [inclusive, exclusive] of Object.entries(BOUNDS)) {
    const keyword = schema[exclusive] === true ? exclusive : inclusive;
    if (typeof schema[inclusive] === 'number') keywords[keyword] = schema[inclusive];
  }
  if (typeof schema.multipleOf === 'number' && schema.multipleOf > 0) keywords.multipleOf = schema.multipleOf;
  return keywords;
}

function typeKeywords(type: Plain): Translation {
  if (type === undefined) return {};
  const types = [type].flat().filter((name) => TYPES.includes(name));
  if (types.length === 0) return reportedAs('type', false);
  // Draft-04 §3.5: a number with a fraction or an exponent is no integer, whatever its value.
  return types.includes('integer') && !types.includes('number') ? { type: types, writtenWhole: true } : { type: types };
}

function reportedAs(keyword: string, schema: Translation | false): Translation {
  return { anyOf: [schema], title: keyword };
}

function entriesOf(value: Plain): [string, Plain][] {
  return isObject(value) ? Object.entries(value) : [];
}

function strings(list: Plain): string[] {
  return Array.isArray(list) ? list.filter((item) => typeof item === 'string') : [];
}
