// The `schema` test.
import { jsonIn } from '../text/json/reader.js';
import { compileSchema, type SchemaFiles } from '../text/json/schema.js';
import type { Value } from '../text/json/value.js';
import { toText } from '../text/octets.js';
import { checkConversion } from '../text/too-large.js';
import type { RouterContext } from './context.js';

export function validBy(schema: SchemaFiles, { options }: RouterContext): (value: Value) => boolean {
  let validate: ((value: unknown) => boolean) | undefined;
  const isValid = (value: Value): boolean => {
    checkConversion(value.length);
    const text = toText(value.octets);
    validate ??= compileSchema(schema, options.log);
    try {
      return validate(value.isText ? text : JSON.parse(text));
    } catch {
      // ajv's comparisons call a member named `valueOf`, and a schema that refers only to itself never ends.
      return false;
    }
  };
  // Text has no type of its own, so it may also pass as the JSON that it spells.
  return (value) => isValid(value) || (value.kind === 'text' && isValid(jsonIn(value) ?? value));
}
