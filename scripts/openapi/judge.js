// Reads OpenAPI files as they are written, and validates with the `jsonschema` package. It shares no code with the
// product, so the two cannot share a mistake.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import yaml from 'js-yaml';
import { Validator, ValidatorResult } from 'jsonschema';

const files = new Map();

/** Its references are made absolute. */
export function open(url) {
  if (!files.has(url.href)) {
    const value = yaml.load(readFileSync(url, 'utf8'), { json: true, schema: yaml.CORE_SCHEMA });
    const absolute = (key, member) =>
      key === '$ref' && typeof member === 'string' ? new URL(member, url).href : member;
    files.set(url.href, JSON.parse(JSON.stringify(value), absolute));
  }
  return files.get(url.href);
}

export function resolved(value) {
  if (typeof value?.$ref !== 'string') return value;
  const [file, pointer = ''] = value.$ref.split('#');
  const steps = decodeURIComponent(pointer).split('/').slice(1);
  const step = (node, name) => node[name.replaceAll('~1', '/').replaceAll('~0', '~')];
  return resolved(steps.reduce(step, open(new URL(file))));
}

/** In the document's order. */
export function operationsIn(file) {
  const paths = Object.entries(open(pathToFileURL(file)).paths ?? {}).filter(([path]) => !path.startsWith('x-'));
  return paths.flatMap(([, item]) =>
    Object.entries(resolved(item) ?? {})
      .filter(([method]) => /^(get|put|post|delete|options|head|patch|trace)$/.test(method))
      .map(([, operation]) => resolved(operation)),
  );
}

class OpenApiValidator extends Validator {
  /** A member with this mark need not be there. */
  excused;

  validateSchema(instance, written, options, context) {
    const schema = resolved(written);
    if (instance === null && [written, schema].some((each) => each?.nullable || each?.['x-nullable'])) {
      return new ValidatorResult(instance, schema, options, context);
    }
    if (typeof schema !== 'object') return super.validateSchema(instance, schema, options, context);
    const properties = resolved(schema.properties);
    const isNeeded = (name) =>
      ![properties?.[name]].flatMap((each) => [each, resolved(each)]).some((each) => each?.[this.excused]);
    const required = Array.isArray(schema.required) ? schema.required.filter(isNeeded) : [];
    return super.validateSchema(instance, { ...schema, ...(properties && { properties }), required }, options, context);
  }
}

/** Undefined if the value is valid. */
export function complaint(schema, value, direction) {
  const validator = new OpenApiValidator();
  validator.excused = direction === 'request' ? 'readOnly' : 'writeOnly';
  return validator.validate(value, schema ?? {}).errors[0]?.stack;
}
