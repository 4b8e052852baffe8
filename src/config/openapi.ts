// What is kept of an OpenAPI document, whatever its version. It is plain data, so a worker needs none of the files.

export type Json = null | boolean | number | string | Json[] | JsonObject;

export interface JsonObject {
  [name: string]: Json;
}

export type JsonType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

/** JSON Schema 2020-12, with three keywords of our own. Those that only a validator reads are not listed. */
export interface Schema {
  /** A place in the `SchemaTable`, instead of `$ref`. */
  reference?: number;
  /** Why the reference that stood here leads nowhere. */
  broken?: string;
  /** `readOnly` or `writeOnly`, whichever this member is: it belongs to the other direction, or to this one alone. */
  access?: 'foreign' | 'own';
  type?: JsonType[];
  enum?: Json[];
  examples?: Json[];
  default?: Json;
  deprecated?: boolean;
  format?: string;
  pattern?: string;
  minLength?: number;
  maxLength?: number;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;
  items?: Schema;
  prefixItems?: Schema[];
  contains?: Schema;
  minItems?: number;
  maxItems?: number;
  properties?: Record<string, Schema>;
  patternProperties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
  propertyNames?: Schema;
  required?: string[];
  dependentRequired?: Record<string, string[]>;
  minProperties?: number;
  maxProperties?: number;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  not?: Schema;
  if?: Schema;
  then?: Schema;
  else?: Schema;
}

/** Every schema that a reference leads to, under the last step of that reference. */
export type SchemaTable = readonly { readonly name: string; readonly schema: Schema }[];

/** A reply that an operation gives. */
export interface OperationConfig {
  readonly operation: Operation;
  /** A `SchemaTable` as JSON. It is a buffer so that a process gets it once, however many operations share it. */
  readonly schemas: Buffer;
  readonly validates: boolean;
  /** The parameter that names what lies one step below its path, such as the thing that a POST creates. */
  readonly child: Parameter | undefined;
  /** With state: the path of the items that it acts on, the schema of one, and whether a POST creates them. */
  readonly resource: { readonly path: string; readonly item: Schema; readonly isPosted: boolean } | undefined;
}

export interface Operation {
  /** In upper case. */
  readonly method: string;
  /** With the base path, and `{name}` for each parameter. Empty for a callback. */
  readonly path: string;
  readonly parameters: readonly Parameter[];
  /** What the request's body may be. Empty if it takes none. */
  readonly contents: readonly Content[];
  readonly needsBody: boolean;
  readonly answers: readonly Answer[];
  readonly callbacks: readonly Callback[];
}

export type Style = 'simple' | 'label' | 'matrix' | 'form' | 'deepObject' | 'json';

/** How a value is written as text. */
export interface Serialisation {
  readonly style: Style;
  readonly explode: boolean;
  /** What stands between the items of a list that is not exploded. */
  readonly separator: string;
}

export interface Parameter extends Serialisation {
  readonly name: string;
  readonly in: 'path' | 'query' | 'header' | 'cookie';
  readonly required: boolean;
  /** Empty text passes, whatever the schema says. */
  readonly mayBeEmpty: boolean;
  readonly schema: Schema;
}

export interface Content {
  /** As the document spells it. It may be a range, such as `image/*`. */
  readonly type: string;
  readonly schema: Schema;
  /** One that the document does not name has the empty name. */
  readonly examples: readonly { readonly name: string; readonly value: Json }[];
  /** For a form or a multipart body, by the name of the field or part. */
  readonly encodings: Readonly<Record<string, Encoding>>;
}

export interface Encoding extends Serialisation {
  readonly contentType: string | undefined;
}

export interface Answer {
  /** `404`, `4XX` or `default`. */
  readonly code: string;
  readonly headers: readonly Parameter[];
  readonly contents: readonly Content[];
}

export interface Callback {
  /** A URL with runtime expressions in it, such as `{$request.body#/uri}/notify`. */
  readonly target: string;
  readonly operation: Operation;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Never one that every object inherits, such as `constructor`. */
export function memberOf<Value>(object: Readonly<Record<string, Value>> | undefined, name: string): Value | undefined {
  return object !== undefined && Object.hasOwn(object, name) ? object[name] : undefined;
}
