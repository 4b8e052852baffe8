// The keywords of a schema that hold no other schema. Real documents have slips, such as `required: true` on a
// property, so a keyword with the wrong kind of value is left out.
import { isObject, type Json, type JsonObject, type JsonType, type Schema } from '../../config/openapi.js';

const TYPES: readonly Json[] = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object'];

const isNumber = (value: Json): boolean => Number.isFinite(value);
const isCount = (value: Json): boolean => Number.isInteger(value) && (value as number) >= 0;
const isText = (value: Json): boolean => typeof value === 'string';
const isTextList = (value: Json): boolean => Array.isArray(value) && value.every(isText);
const isTrue = (value: Json): boolean => value === true;

const KEPT = Object.entries<(value: Json) => boolean>({
  enum: (value) => Array.isArray(value) && value.length > 0,
  examples: Array.isArray,
  default: (value) => value !== null,
  deprecated: isTrue,
  format: isText,
  pattern: isText,
  minLength: isCount,
  maxLength: isCount,
  minimum: isNumber,
  maximum: isNumber,
  exclusiveMinimum: isNumber,
  exclusiveMaximum: isNumber,
  multipleOf: (value) => isNumber(value) && (value as number) > 0,
  minItems: isCount,
  maxItems: isCount,
  minContains: isCount,
  maxContains: isCount,
  uniqueItems: isTrue,
  required: isTextList,
  dependentRequired: (value) => isObject(value) && Object.values(value).every(isTextList),
  minProperties: isCount,
  maxProperties: isCount,
});

export function plainKeywords(written: JsonObject): Schema {
  const kept = KEPT.filter(([keyword, fits]) => written[keyword] !== undefined && fits(written[keyword]));
  const schema: Schema = Object.fromEntries(kept.map(([keyword]) => [keyword, written[keyword]]));
  const types = [written.type].flat().filter((type) => TYPES.includes(type));
  if (types.length > 0) schema.type = types as JsonType[];
  if (written.type === 'file' || (written.contentMediaType && !written.contentEncoding)) schema.format ??= 'binary';
  if (written.contentEncoding === 'base64') schema.format ??= 'byte';
  if (written.const !== undefined) schema.enum = [written.const];
  if (written.example !== undefined) schema.examples = [written.example, ...(schema.examples ?? [])];
  // Before 3.1 these two are flags on the bounds.
  if (written.exclusiveMinimum === true) schema.exclusiveMinimum = schema.minimum;
  if (written.exclusiveMaximum === true) schema.exclusiveMaximum = schema.maximum;
  // YAML reads the 200 in a list of strings as a number, and its author meant text.
  if (types.join() === 'string') schema.enum &&= schema.enum.map((item) => (item === null ? item : String(item)));
  return schema;
}
