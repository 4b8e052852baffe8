// Checks a value against the schema, in words for people. Each wrong value is then replaced by a stand-in of the right
// shape, so that the checks of meaning can still run on the rest, and one report holds everything.
import { createRequire } from 'node:module';
import type { ErrorObject } from 'ajv';
import { stringifyJson } from '../text/json/exact.js';
import { nearestWord } from '../text/nearest.js';
import type { Place } from './place.js';
import { type Path, quote } from './problem.js';
import { validate as validateWithoutSteps } from './validator.js';

/** A config type once the schema has given it its defaults. `Optional` names the keys that have none. */
export type Filled<Written, Optional extends keyof Written = never> = Required<Omit<Written, Optional>> &
  Pick<Written, Optional>;

/** The keywords that messages draw on. */
interface Schema {
  readonly title?: string;
  readonly description?: string;
  /** A list of types reads as their names with commas between. */
  readonly type?: string;
  readonly default?: unknown;
  readonly enum?: readonly string[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'a string',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  'integer,string': 'a name or a whole number',
  'integer,array': 'a list or a whole number',
  'object,string': 'an object or a word',
};

/** Gives the config with defaults and stand-ins. `place` is that of the part of it at `base`, which the user wrote. */
export function checkSchema(config: unknown, base: Path, place: Place): unknown {
  const holder = { config };
  const validate = validatorFor(config);
  validate(config);
  for (const error of validate.errors ?? []) {
    const path = error.instancePath
      .split('/')
      .slice(1)
      .map((step) => (/^\d+$/.test(step) ? Number(step) : step));
    const here = place.at(...path.slice(base.length));
    let schema = error.parentSchema as Schema;
    // An `if` only sums up the errors of its `then`.
    if (here.isStandIn || error.keyword === 'if') continue;
    if (error.keyword === 'additionalProperties') {
      const key: string = error.params.additionalProperty;
      here.at(key).warn(unknownKey(key, schema), 'key');
      continue;
    }
    if (error.keyword === 'required') {
      const key: string = error.params.missingProperty;
      schema = schema.properties?.[key] ?? {};
      here.error(`${quote(key)} is missing. Add it, as ${expectation(schema)}.`);
      path.push(key);
    } else {
      here.error(wrongValue(error, schema));
    }
    place.report.standIns.add(place.at(...path.slice(base.length)).key);
    replace(holder, ['config', ...path], standIn(schema));
  }
  validate.errors = null;
  return holder.config;
}

/** Steps are most of the schema, and a config without any starts sooner for not loading their checks. */
function validatorFor(config: unknown): typeof validateWithoutSteps {
  const mayHaveSteps = stringifyJson(config).includes('"wire":');
  return mayHaveSteps ? createRequire(import.meta.url)('./validator-with-steps.cjs') : validateWithoutSteps;
}

function unknownKey(key: string, { properties = {} }: Schema): string {
  const nearest = nearestWord(key, Object.keys(properties));
  const cure = nearest === undefined ? 'Remove it, or start it with "_".' : `Did you mean ${quote(nearest)}?`;
  return `unknown key, ignored. ${cure}`;
}

function wrongValue({ keyword, data, message }: ErrorObject, schema: Schema): string {
  switch (keyword) {
    case 'type':
      return `expected ${TYPE_NAMES[schema.type ?? ''] ?? 'another type'}, not ${describe(data)}. ${typeCure(data, schema)}`;
    case 'enum': {
      const nearest = nearestWord(String(data), schema.enum ?? []);
      const cure = nearest === undefined ? `Use ${expectation(schema)}.` : `Did you mean ${quote(nearest)}?`;
      return `${quote(data)} is not a ${schema.title?.toLowerCase()}. ${cure}`;
    }
    case 'minimum':
    case 'maximum':
      return `${data} is out of range. Use ${expectation(schema)}.`;
    case 'minItems':
      return 'this list is empty. Add at least one entry.';
    default:
      return `${describe(data)} ${message}. ${schema.description ?? ''}`.trim();
  }
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'number') return String(value);
  return typeof value === 'object' && value !== null ? 'an object' : quote(value);
}

function typeCure(value: unknown, schema: Schema): string {
  const { type } = schema;
  if (type === 'array' && value !== null && typeof value === 'object') return 'Put it in [ ].';
  if (type === 'object' && typeof value === 'number' && schema.properties?.ms) return `Write { "ms": ${value} }.`;
  if (type === 'string' && value !== null && schema.enum === undefined) {
    return typeof value === 'object'
      ? 'Put it in double quotes, and write those inside it as \\".'
      : 'Put it in double quotes.';
  }
  const literal =
    type === 'boolean' ? /^(true|false)$/ : type === 'integer' || type === 'number' ? /^-?\d+(\.\d+)?$/ : undefined;
  if (typeof value === 'string' && literal?.test(value)) return 'Remove the quotes.';
  return `Use ${expectation(schema)}${schema.default === undefined ? '' : ', or leave the key out'}.`;
}

function expectation({ type = '', enum: values, minimum, maximum, required = [] }: Schema): string {
  if (values !== undefined) return `one of ${values.map(quote).join(', ')}`;
  const name = TYPE_NAMES[type] ?? 'a value';
  if (required.length > 0) return `${name} with ${required.map(quote).join(' and ')}`;
  if (minimum === undefined) return name;
  return maximum === undefined ? `${name} of at least ${minimum}` : `${name} from ${minimum} to ${maximum}`;
}

function standIn(schema: Schema): unknown {
  if (schema.type === 'object') {
    const needed = Object.entries(schema.properties ?? {}).filter(
      ([key, property]) => property.default !== undefined || schema.required?.includes(key),
    );
    return Object.fromEntries(needed.map(([key, property]) => [key, standIn(property)]));
  }
  if (schema.type === 'array') return [];
  return schema.default ?? schema.enum?.[0] ?? (schema.type === 'string' ? '' : (schema.minimum ?? 0));
}

function replace(root: object, path: Path, value: unknown): void {
  const parent = path.slice(0, -1).reduce<object>((object, step) => Reflect.get(object, step), root);
  Reflect.set(parent, path[path.length - 1], value);
}
