// What a schema finds wrong, in words for people.
import type { ErrorObject } from 'ajv';
import { didYouMean } from '../text/nearest.js';
import { quote } from './problem.js';

/** The keywords that messages draw on. */
export interface CheckedSchema {
  readonly title?: string;
  readonly description?: string;
  /** What to write here, where the other keywords do not say it well. */
  readonly expected?: string;
  /** For an unknown key that is near no known one. */
  readonly unknownKeyCure?: string;
  readonly type?: string | readonly string[];
  readonly default?: unknown;
  readonly enum?: readonly string[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, CheckedSchema>>;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'a string',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  null: 'null',
  'integer,string': 'a name or a whole number',
  'integer,array': 'a list or a whole number',
  'object,string': 'an object or a word',
};

export function unknownKeyCure(key: string, { properties = {}, unknownKeyCure: cure }: CheckedSchema): string {
  // Maock's misspelling is accepted, but not taught.
  const known = Object.keys(properties).filter((name) => name !== 'additonalHeaders');
  return didYouMean(key, known).trim() || cure || 'Remove it, or start it with "_".';
}

export function missingKey(key: string, schema: CheckedSchema): string {
  return `${quote(key)} is missing. Add it, as ${expectation(schema)}.`;
}

export function wrongValue({ keyword, data, message }: ErrorObject, schema: CheckedSchema): string {
  switch (keyword) {
    case 'type':
      return `expected ${typeName(schema)}, not ${describe(data)}. ${typeCure(data, schema)}`;
    case 'enum': {
      const cure = didYouMean(String(data), schema.enum ?? []).trim() || `Use ${expectation(schema)}.`;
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

function typeCure(value: unknown, schema: CheckedSchema): string {
  const { type } = schema;
  if (type === 'array' && value !== null && typeof value === 'object') return 'Put it in [ ].';
  if (type === 'object' && schema.properties?.ms) return `Write { "ms": ${millisecondsIn(value) ?? 100} }.`;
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

/** Of `500`, `"500ms"` or `"0.5s"`. */
function millisecondsIn(value: unknown): number | undefined {
  const [, amount, unit] = (typeof value === 'string' && /^(\d+(?:\.\d+)?) ?(ms|s|)$/.exec(value)) || [];
  if (amount !== undefined) return unit === 's' ? Math.round(Number(amount) * 1000) : Number(amount);
  return typeof value === 'number' ? value : undefined;
}

function typeName({ type = [] }: CheckedSchema): string {
  const names = [type].flat().map((each) => TYPE_NAMES[each]);
  return TYPE_NAMES[`${type}`] ?? (names.join(' or ') || 'a value');
}

function expectation(schema: CheckedSchema): string {
  const { expected, enum: values, minimum, maximum, required = [] } = schema;
  if (expected !== undefined) return expected;
  if (values !== undefined) return `one of ${values.map(quote).join(', ')}`;
  const name = typeName(schema);
  if (required.length > 0) return `${name} with ${required.map(quote).join(' and ')}`;
  if (minimum === undefined) return name;
  return maximum === undefined ? `${name} of at least ${minimum}` : `${name} from ${minimum} to ${maximum}`;
}
