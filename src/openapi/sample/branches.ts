// One way through the choices of a value's schemas. It starts with each choice's first branch, and turns only the
// choices that the last sample broke.
import type { Json, Schema, SchemaTable } from '../../config/openapi.js';
import { SchemaError, type Validator } from '../validator.js';

/** Each is a level of the stack, at worst. */
const MAX_FACETS = 1000;

export class Branches {
  /** The schemas that all apply on this way, without regard to their own references and choices. */
  facets: Schema[] = [];
  /** Members that would lead into another branch, or into what a `not` rules out. */
  contested = new Set<string>();
  readonly #schemas: readonly Schema[];
  readonly #table: SchemaTable;
  readonly #turns = new Map<Schema[], number>();
  /** Those on this way, each with the schema that holds it. */
  #choices: [Schema[], Schema][] = [];

  constructor(schemas: readonly Schema[], table: SchemaTable) {
    this.#schemas = schemas;
    this.#table = table;
    this.#walk();
  }

  /** Takes another way, after one that gave `sample` or nothing at all. False if there is no other. */
  turn(sample: Json | undefined, validator: Validator): boolean {
    const broken = this.#choices.filter(([, holder]) => sample !== undefined && !validator.accepts(holder, sample));
    // Like an odometer: the innermost choice turns, and when it has been round, the one before it.
    for (const [choice] of (broken.length > 0 ? broken : this.#choices).toReversed()) {
      const turns = (this.#turns.get(choice) ?? 0) + 1;
      this.#turns.set(choice, turns);
      if (turns % choice.length !== 0) break;
    }
    this.#walk();
    return this.#choices.length > 0;
  }

  #walk(): void {
    const facets = new Set<Schema>();
    const passedOver: Schema[] = [];
    this.#choices = [];
    const visit = (schema: Schema): void => {
      if (facets.has(schema)) return;
      facets.add(schema);
      if (facets.size > MAX_FACETS) throw new SchemaError('its schema combines too many others. Give it an example.');
      if (schema.broken !== undefined) throw new SchemaError(schema.broken);
      if (schema.reference !== undefined) visit(this.#table[schema.reference].schema);
      schema.allOf?.forEach(visit);
      for (const choice of [schema.anyOf, schema.oneOf, conditionOf(schema)]) {
        if (choice === undefined) continue;
        this.#choices.push([choice, schema]);
        const ordered = choice.toSorted((a, b) => Number(this.#isLastResort(a)) - Number(this.#isLastResort(b)));
        const taken = ordered[(this.#turns.get(choice) ?? 0) % choice.length];
        if (choice === schema.oneOf) passedOver.push(...choice.filter((branch) => branch !== taken));
        visit(taken);
      }
      if (schema.not !== undefined) passedOver.push(schema.not);
    };
    this.#schemas.forEach(visit);
    this.facets = [...facets];
    const dependents = this.facets.flatMap(({ dependentRequired = {} }) => Object.keys(dependentRequired));
    this.contested = new Set([...passedOver.flatMap(requiredAnywhere), ...dependents]);
  }

  #isLastResort(branch: Schema): boolean {
    const { type, enum: values } = branch.reference === undefined ? branch : this.#table[branch.reference].schema;
    return type?.join() === 'null' || values?.every((value) => value === null) === true;
  }
}

const conditions = new WeakMap<Schema, Schema[]>();

/** `if` is a choice between two branches. */
function conditionOf(schema: Schema): Schema[] | undefined {
  if (schema.if === undefined) return undefined;
  if (!conditions.has(schema)) {
    conditions.set(schema, [{ allOf: [schema.if, schema.then ?? {}] }, { not: schema.if, allOf: [schema.else ?? {}] }]);
  }
  return conditions.get(schema);
}

function requiredAnywhere({ required = [], allOf = [], anyOf = [], oneOf = [] }: Schema): string[] {
  return [...required, ...[...allOf, ...anyOf, ...oneOf].flatMap(requiredAnywhere)];
}
