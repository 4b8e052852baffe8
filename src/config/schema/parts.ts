// Builders for the schema. This folder runs only in the build, which turns it into JSON, types and a validator.
// A title is a noun phrase, since error messages use it too: `"Equals" is not a match type`.

export type Schema = Readonly<Record<string, unknown>>;
export type Properties = Readonly<Record<string, Schema>>;

export const MAX_UINT32 = 2 ** 32 - 1;
/** The longest that a timer can wait. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Keys that start with `_` are allowed everywhere. The loader only warns of other unknown keys. */
export function object(title: string, description: string, properties: Properties, required: string[] = []): Schema {
  return {
    title,
    description,
    type: 'object',
    properties,
    required,
    patternProperties: { '^_': {} },
    additionalProperties: false,
  };
}

/** Its type is declared under this name. */
export function named(typeName: string, schema: Schema): Schema {
  return { ...schema, typeName };
}

/** An object whose keys are the user's own. */
export function map(values: Schema): Schema {
  return { type: 'object', additionalProperties: values };
}

/** Stands for one of the `definitions`, which are compiled once. */
export function ref(name: string): Schema {
  return { $ref: `#/definitions/${name}` };
}

/** Checks a value by one schema or the other. Unlike `anyOf`, it gives the errors of just the one that was meant. */
export function branch(condition: Schema, ifMet: Schema, otherwise?: Schema): Schema {
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  return { if: condition, then: ifMet, else: otherwise };
}

/** A value that may have several JSON types, with a schema for each. */
export function byType(title: string, description: string, schemas: Properties): Schema {
  const allOf = Object.entries(schemas).map(([type, schema]) => branch({ type }, schema));
  return { title, description, type: Object.keys(schemas), allOf };
}

export function list(title: string, description: string, items: Schema): Schema {
  return { title, description, type: 'array', items };
}

/** Empty by default. */
export function optionalList(title: string, description: string, items: Schema): Schema {
  return { ...list(title, description, items), default: [] };
}

export function text(title: string, description: string, byDefault?: string): Schema {
  return { title, description, type: 'string', default: byDefault };
}

export function choice(title: string, description: string, values: readonly string[]): Schema {
  return { title, description, type: 'string', enum: values };
}

/** False by default. */
export function flag(title: string, description: string): Schema {
  return { title, description, type: 'boolean', default: false };
}

export interface Range {
  readonly minimum?: number;
  readonly maximum?: number;
  readonly default?: number;
}

export function integer(title: string, description: string, range: Range): Schema {
  return { title, description, type: 'integer', ...range };
}

export function number(title: string, description: string, range: Range): Schema {
  return { title, description, type: 'number', ...range };
}
