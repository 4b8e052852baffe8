// Turns the schemas of OpenAPI 2.0, 3.0 and 3.1 into one dialect. A schema is converted once for each direction that
// it is used in, since `readOnly` and `writeOnly` make it mean two things.

import { isObject, type Json, type JsonObject, type Schema, type SchemaTable } from '../../config/openapi.js';
import { UserError } from '../../text/user-error.js';
import type { Part } from './documents.js';
import { plainKeywords } from './keywords.js';
import { keepUsablePatterns } from './patterns.js';

export type Direction = 'request' | 'answer';

const ONE_SCHEMA = ['items', 'contains', 'propertyNames', 'unevaluatedItems'];
const BY_NAME = ['properties', 'patternProperties', 'dependentSchemas'];
const FOR_THE_REST = ['additionalProperties', 'unevaluatedProperties'];
/** These apply to the same value as the schema that holds them. */
const CONDITIONS = ['not', 'if', 'then', 'else'];
const COMBINATIONS = ['allOf', 'anyOf', 'oneOf'];
/** Each link of a long chain would look through all the rest. */
const MAX_CONJUNCTS = 100;

export class SchemaReader {
  readonly #table: { name: string; schema: Schema }[] = [];
  readonly #places = { request: new Map<unknown, number>(), answer: new Map<unknown, number>() };
  /** References are followed from a list, so a long chain of them needs no stack. */
  readonly #pending: (() => void)[] = [];
  readonly #warn: (message: string) => void;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  get table(): SchemaTable {
    return this.#table;
  }

  read(part: Part, direction: Direction): Schema {
    const schema = this.#convert(part, direction);
    while (this.#pending.length > 0) this.#pending.pop()?.();
    return schema;
  }

  /** `whole` is the outermost schema for the same value, where a required member may be declared. */
  #convert(part: Part, direction: Direction, whole = part): Schema {
    const { value } = part;
    if (!isObject(value)) return value === false ? { not: {} } : {};
    const isReference = typeof value.$ref === 'string';
    // Before 3.1, what stands beside a reference has no effect.
    const keepsOwn = !isReference || String(part.root.at('openapi').value).startsWith('3.1');
    let schema: Schema = keepsOwn ? { ...plainKeywords(value), ...this.#subschemas(part, direction, whole) } : {};
    keepUsablePatterns(schema, part, this.#warn);
    if (isReference) Object.assign(schema, this.#reference(part, direction));
    schema.required &&= schema.required.filter((name) => accessOf(declarations(whole, name), direction) !== 'foreign');
    if (isObject(value.discriminator)) this.#discriminate(schema, part, direction);
    if (value.nullable === true || value['x-nullable'] === true) schema = orNull(schema);
    const access = accessOf([value], direction);
    return access === undefined ? schema : { ...schema, access };
  }

  #subschemas(part: Part, direction: Direction, whole: Part): Schema {
    const inner = (child: Part): Schema => this.#convert(child, direction);
    const beside = (child: Part): Schema => this.#convert(child, direction, whole);
    const schema: Record<string, unknown> = {};
    for (const [keyword, value] of Object.entries(part.value as JsonObject)) {
      const child = part.at(keyword);
      if (Array.isArray(value)) {
        if (value.length === 0) continue;
        if (COMBINATIONS.includes(keyword)) schema[keyword] = child.children().map(beside);
        else if (keyword === 'items' || keyword === 'prefixItems') schema.prefixItems = child.children().map(inner);
      } else if (BY_NAME.includes(keyword)) {
        schema[keyword] = Object.fromEntries(
          (targetIfSound(child)[0] ?? child).children().map((member) => [member.name, inner(member)]),
        );
      } else if (FOR_THE_REST.includes(keyword)) schema[keyword] = value === false ? false : inner(child);
      else if (ONE_SCHEMA.includes(keyword) || CONDITIONS.includes(keyword)) schema[keyword] = inner(child);
    }
    return schema;
  }

  #reference(part: Part, direction: Direction): Schema {
    let target: Part;
    try {
      part.resolved();
      target = part.target() as Part;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.#warn(error.message);
      return { broken: error.message };
    }
    const places = this.#places[direction];
    if (!places.has(target.value)) {
      const entry = { name: target.name, schema: {} };
      places.set(target.value, this.#table.push(entry) - 1);
      this.#pending.push(() => Object.assign(entry, { schema: withTag(this.#convert(target, direction), target) }));
    }
    return { reference: places.get(target.value) };
  }

  /** Tells samples which tag goes with each variant, and lets a request fit several, since its tag chooses. */
  #discriminate(schema: Schema, part: Part, direction: Direction): void {
    const keyword = schema.oneOf ? 'oneOf' : 'anyOf';
    const member = part.at('discriminator').at('propertyName').text;
    const mapping = part.at('discriminator').at('mapping').children();
    if (member === undefined || schema[keyword] === undefined) return;
    schema[keyword] = schema[keyword].map((variant, index) => {
      if (variant.reference === undefined) return variant;
      const { name } = this.#table[variant.reference];
      const reference = part.at(keyword).at(`${index}`).at('$ref').text;
      const tag = mapping.find(({ text }) => text === reference || text === name)?.name ?? name;
      return { allOf: [{ properties: { [member]: { examples: [tag] } } }, variant] };
    });
    if (direction === 'answer' || schema.anyOf !== undefined) return;
    schema.anyOf = schema.oneOf;
    delete schema.oneOf;
  }
}

/** Tells samples the tag of a named schema that inherits a discriminator through `allOf`, or has one but no variants. */
function withTag(schema: Schema, named: Part): Schema {
  const parent = conjuncts(named).find((each) => each.at('discriminator').exists);
  if (parent === undefined || parent.at('oneOf').exists || parent.at('anyOf').exists) return schema;
  const discriminator = parent.at('discriminator');
  // In 2.0 it is only the member's name.
  const member = discriminator.text ?? discriminator.at('propertyName').text;
  const mapping = discriminator.at('mapping').children();
  const tag = mapping.find(({ text }) => text?.split('/').at(-1) === named.name)?.name ?? named.name;
  return member === undefined ? schema : { allOf: [{ properties: { [member]: { examples: [tag] } } }, schema] };
}

function orNull(schema: Schema): Schema {
  const needsBranch = ['reference', 'enum', ...COMBINATIONS, ...CONDITIONS].some((keyword) => keyword in schema);
  if (needsBranch) return { anyOf: [schema, { type: ['null'] }] };
  return schema.type === undefined ? schema : { ...schema, type: [...schema.type, 'null'] };
}

function accessOf(declared: readonly Json[], direction: Direction): Schema['access'] {
  const has = (keyword: string): boolean => declared.some((each) => isObject(each) && each[keyword] === true);
  if (has(direction === 'request' ? 'readOnly' : 'writeOnly')) return 'foreign';
  return has(direction === 'request' ? 'writeOnly' : 'readOnly') ? 'own' : undefined;
}

/** All that a schema says of one of its members, itself and through references and `allOf`. */
function declarations(schema: Part, name: string): Json[] {
  return conjuncts(schema)
    .flatMap((each) => conjuncts(each.at('properties').at(name)))
    .map(({ value }) => value as Json);
}

function conjuncts(schema: Part): Part[] {
  const found = new Map<unknown, Part>([[schema.value, schema]]);
  for (const part of found.values()) {
    if (found.size > MAX_CONJUNCTS) break;
    for (const next of [...part.at('allOf').children(), ...targetIfSound(part)]) found.set(next.value, next);
  }
  return [...found.values()];
}

/** A broken reference is reported where it is converted. */
function targetIfSound(part: Part): Part[] {
  try {
    return [part.target() ?? []].flat();
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}
