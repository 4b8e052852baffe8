// Makes a lifelike value for a schema. Every value is checked as it is made, so a wrong turn is mended where it is
// taken. Nothing is left to chance: a schema always gives the same sample.
import type { Json, JsonType, Schema, SchemaTable } from '../../config/openapi.js';
import { typesOf } from '../outline.js';
import { SchemaError, type Validator } from '../validator.js';
import { Branches } from './branches.js';
import { lists, objects } from './containers.js';
import { numbers, texts } from './scalars.js';
import { type Filler, type Spot, saysSomething } from './spot.js';

const MAX_WAYS = 12;
const MAX_NESTING = 32;
const MAX_VALUES = 10_000;
const MAX_LISTED_TRIED = 200;
const MAX_OPTIONAL_ITEMS = 100;
const ALL_TYPES: readonly JsonType[] = ['string', 'object', 'array', 'number', 'integer', 'boolean', 'null'];

/** Makes one sample. */
export class Sampler implements Filler {
  readonly #table: SchemaTable;
  readonly #validator: Validator;
  #budget = MAX_VALUES;

  constructor(table: SchemaTable, validator: Validator) {
    this.#table = table;
    this.#validator = validator;
  }

  /** If nothing fits, as with a `oneOf` of equals, it gives what the author seems to have meant. */
  sample(schema: Schema, name: string, variant: number): Json {
    const spot = { names: [name], around: [], depth: 0, variant, isLenient: false };
    const valid = this.value([schema], spot);
    return valid === undefined ? (this.value([schema], { ...spot, isLenient: true }) ?? null) : valid;
  }

  value(schemas: readonly Schema[], spot: Spot): Json | undefined {
    if (--this.#budget < 0 || (spot.isLenient && spot.around.length > MAX_NESTING)) {
      throw new SchemaError('its schema requires more values than a sample can hold. Give it an example.');
    }
    if (spot.around.length > MAX_NESTING) return undefined;
    const branches = new Branches(schemas, this.#table);
    let first: Json | undefined;
    for (let ways = 0; ways < MAX_WAYS; ways++) {
      let last: Json | undefined;
      for (const candidate of this.#candidates(branches, spot)) {
        if (schemas.every((schema) => this.#validator.accepts(schema, candidate))) return candidate;
        first ??= candidate;
        last = candidate;
      }
      if (!branches.turn(last, this.#validator)) break;
    }
    return spot.isLenient ? first : undefined;
  }

  isWorthHaving(schemas: readonly Schema[], around: readonly Schema[]): boolean {
    try {
      const { facets } = new Branches(schemas, this.#table);
      return !facets.some((facet) => around.includes(facet) || isUnwanted(facet));
    } catch (error) {
      if (error instanceof SchemaError) return false;
      throw error;
    }
  }

  *#candidates({ facets, contested }: Branches, outer: Spot): Generator<Json> {
    const referred = facets.flatMap(({ reference }) => (reference === undefined ? [] : this.#table[reference].name));
    const spot = { ...outer, names: outer.names.toSpliced(1, 0, ...referred) };
    const { names, variant } = spot;
    const suggested = [
      ...facets.flatMap(({ examples = [] }) => examples),
      ...facets.map((facet) => facet.default ?? null),
    ];
    yield* suggested.filter(saysSomething).slice(variant);
    const [listed] = facets.flatMap((facet) => (facet.enum ? [facet.enum] : [])).sort((a, b) => a.length - b.length);
    if (listed !== undefined) {
      const tried = rotated(listed, variant).slice(0, MAX_LISTED_TRIED);
      yield* tried.sort((a, b) => Number(a === null) - Number(b === null));
      return;
    }
    for (const type of typesToTry(facets)) {
      if (type === 'string') yield* texts(facets, names, variant);
      else if (type === 'integer' || type === 'number') yield* numbers(facets, names, variant);
      else if (type === 'boolean') yield* rotated([true, false], variant);
      else if (type === 'array') yield* lists(facets, spot, this);
      else if (type === 'object') yield* objects(facets, contested, spot, this);
      else yield null;
    }
  }
}

function isUnwanted({ deprecated, access, properties = {}, minItems = 0, minProperties = 0 }: Schema): boolean {
  const isPartReference = Object.keys(properties).join() === 'contentId';
  const isLong = Math.max(minItems, minProperties) > MAX_OPTIONAL_ITEMS;
  return deprecated || access === 'foreign' || isPartReference || isLong;
}

/** Those that every facet allows, led by those that one implies. If they contradict each other, the first's. */
function typesToTry(facets: readonly Schema[]): JsonType[] {
  const allows = ({ type }: Schema, wanted: JsonType): boolean =>
    type === undefined || type.includes(wanted) || (wanted === 'integer' && type.includes('number'));
  const implied = facets.flatMap(typesOf).filter((type) => type !== 'null');
  const common = [...new Set([...implied, ...ALL_TYPES])].filter((type) => facets.every((each) => allows(each, type)));
  return common.length > 0 ? common : implied.slice(0, 1);
}

function rotated<Item>(items: readonly Item[], by: number): Item[] {
  return items.map((_, index) => items[(index + by) % items.length]);
}
