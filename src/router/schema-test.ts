// The `schema` test.
import { jsonIn } from '../text/json/reader.js';
import { compileSchema, type SchemaFiles } from '../text/json/schema.js';
import type { Value } from '../text/json/value.js';
import { toText } from '../text/octets.js';
import type { RouterContext } from './context.js';
import type { RequestValues } from './request-values.js';

/** A validator needs the value as a tree, which can take twenty times its size. */
const MAX_CHECKED_BYTES = 8 * 1024 * 1024;

export function schemaTest(schema: SchemaFiles, { options }: RouterContext) {
  let validate: ((value: unknown) => boolean) | undefined;
  const isValid = (value: Value): boolean => {
    const text = toText(value.octets);
    validate ??= compileSchema(schema, options.log);
    try {
      return validate(value.isText ? text : JSON.parse(text));
    } catch {
      // ajv's comparisons call a member named `valueOf`, and a schema that refers only to itself never ends.
      return false;
    }
  };
  const accepts = (value: Value, values: RequestValues): boolean => {
    if (value.length > MAX_CHECKED_BYTES) {
      values.refuse(413, `a value of more than ${MAX_CHECKED_BYTES} bytes cannot be checked against a schema`);
      return false;
    }
    // Text has no type of its own, so it may also pass as the JSON that it spells.
    return isValid(value) || (value.kind === 'text' && isValid(jsonIn(value) ?? value));
  };
  return {
    passes: (found: readonly Value[], values: RequestValues) => found.some((value) => accepts(value, values)),
    clues: [],
  };
}
