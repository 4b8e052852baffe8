// Checks values against a table's schemas. ajv compiles each schema when a value first reaches it: a 5G profile can
// hold hundreds of kinds of object, and a request has a few.
import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, KeywordDefinition, ValidateFunction } from 'ajv';
import type { Json, Schema, SchemaTable } from '../config/openapi.js';
import { createAjv } from '../text/json/schema.js';
import type { Log } from '../text/log.js';
import { UserError } from '../text/user-error.js';

/** How many references one check may follow. Nested choices can make that grow exponentially. */
const BASE_STEPS = 200_000;
const STEPS_PER_BYTE = 20;
const INHERITED_NAME = new RegExp(`"(${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);

/** A schema that cannot give a verdict: one with a broken reference, or that loops or explodes. */
export class SchemaError extends UserError {}

export class Validator {
  readonly #table: SchemaTable;
  readonly #ajv: Ajv;
  readonly #compiled = new WeakMap<Schema, ValidateFunction>();
  readonly #byReference: (ValidateFunction | undefined)[];
  #steps = 0;
  /** The last that this check has followed. */
  #reference: number | undefined;

  /** With `allErrors` it goes on past the first fault, at a cost that only a small value should be allowed. */
  constructor(table: SchemaTable, log: Log, allErrors = false) {
    this.#table = table;
    this.#byReference = table.map(() => undefined);
    this.#ajv = createAjv(log, { allErrors, strictNumbers: true, keywords: this.#keywords() });
  }

  /** Undefined if the value is valid. `bytes` is its size as text. Throws a `SchemaError`. */
  errors(schema: Schema, value: Json, bytes = 0): readonly ErrorObject[] | undefined {
    this.#steps = BASE_STEPS + bytes * STEPS_PER_BYTE;
    this.#reference = undefined;
    try {
      const validate = this.#compile(schema);
      return validate(value) ? undefined : (validate.errors ?? []);
    } catch (error) {
      throw error instanceof RangeError ? this.#refusal('contains itself without end, or is too large') : error;
    }
  }

  accepts(schema: Schema, value: Json, bytes = 0): boolean {
    return this.errors(schema, value, bytes) === undefined;
  }

  #compile(schema: Schema): ValidateFunction {
    let validate = this.#compiled.get(schema);
    if (validate === undefined) {
      // Asking whether a member is an object's own doubles the cost, and matters only for a name that all inherit.
      this.#ajv.opts.ownProperties = INHERITED_NAME.test(JSON.stringify(schema));
      validate = this.#ajv.compile(schema);
      this.#compiled.set(schema, validate);
    }
    return validate;
  }

  #follow(reference: number): ValidateFunction {
    this.#reference = reference;
    if (--this.#steps < 0) throw this.#refusal('branches too much to be checked');
    this.#byReference[reference] ??= this.#compile(this.#table[reference].schema);
    return this.#byReference[reference];
  }

  #refusal(fault: string): SchemaError {
    const name =
      this.#reference === undefined ? 'of this operation' : JSON.stringify(this.#table[this.#reference].name);
    return new SchemaError(`the schema ${name} ${fault}. Simplify its allOf, anyOf and oneOf.`);
  }

  #keywords(): KeywordDefinition[] {
    const require = createRequire(import.meta.url);
    const { _: code }: typeof import('ajv') = require('ajv');
    const {
      callRef,
    }: typeof import('ajv/dist/vocabularies/core/ref.js') = require('ajv/dist/vocabularies/core/ref.js');
    const follow = (reference: number): ValidateFunction => this.#follow(reference);
    return [
      {
        keyword: 'reference',
        code(context) {
          const target = code`${context.gen.scopeValue('func', { ref: follow })}(${context.schema})`;
          callRef(context, context.gen.const('target', target));
        },
      },
      {
        keyword: 'broken',
        validate(message: string): never {
          throw new SchemaError(message);
        },
      },
    ];
  }
}
