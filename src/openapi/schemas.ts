// All that can be asked of a table's schemas, each answer worked out when it is first needed.

import type { Json, Schema, SchemaTable } from '../config/openapi.js';
import type { Log } from '../text/log.js';
import { describeErrors, type Fault } from './faults.js';
import { Outline } from './outline.js';
import { Sampler } from './sample/sampler.js';
import { SchemaError, Validator } from './validator.js';

/** A larger value is told its first fault alone, since each costs memory. */
const MAX_FULLY_CHECKED_BYTES = 32 * 1024;
const NO_FAULTS: readonly Fault[] = [];

export class Schemas {
  readonly #table: SchemaTable;
  readonly #log: Log;
  readonly #validator: Validator;
  readonly #outlines = new WeakMap<Schema, Outline>();
  #thoroughValidator: Validator | undefined;

  constructor(table: SchemaTable, log: Log) {
    this.#table = table;
    this.#log = log;
    this.#validator = new Validator(table, log);
  }

  /** `bytes` is the value's size as text. This and the next two throw a `SchemaError`. */
  accepts(schema: Schema, value: Json, bytes = 0): boolean {
    return this.#validator.accepts(schema, value, bytes);
  }

  faults(schema: Schema, value: Json, bytes = 0): readonly Fault[] {
    const errors = this.#validator.errors(schema, value, bytes);
    if (errors === undefined) return NO_FAULTS;
    if (bytes > MAX_FULLY_CHECKED_BYTES) return describeErrors(errors);
    this.#thoroughValidator ??= new Validator(this.#table, this.#log, true);
    try {
      return describeErrors(this.#thoroughValidator.errors(schema, value, bytes) ?? errors);
    } catch (error) {
      // Going on past a fault enters every branch of a choice, which may be too many. The verdict stands.
      if (error instanceof SchemaError) return describeErrors(errors);
      throw error;
    }
  }

  /** Valid, unless no valid value can be found. `name` is what it is called, and each `variant` gives another. */
  sample(schema: Schema, name = '', variant = 0): Json {
    return new Sampler(this.#table, this.#validator).sample(schema, name, variant);
  }

  outline(schema: Schema): Outline {
    let outline = this.#outlines.get(schema);
    if (outline === undefined) {
      outline = new Outline(schema, this.#table);
      this.#outlines.set(schema, outline);
    }
    return outline;
  }
}
