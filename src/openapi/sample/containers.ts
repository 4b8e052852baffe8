// Lists and objects that might fit some facets, the most lifelike first.
import { type Json, type JsonObject, memberOf, type Schema } from '../../config/openapi.js';
import { textMatching } from './pattern.js';
import { type Filler, type Spot, saysSomething } from './spot.js';

/** How many optional members an object gets, by its depth. Deeper ones get one only if they would be empty. */
const OPTIONAL_MEMBERS = [5, 3, 1];
const MAX_SELECTIONS = 12;
const MAX_KEYS = 1000;
const FIRST_KEY = 1001;

export function* lists(facets: readonly Schema[], spot: Spot, filler: Filler): Generator<Json[]> {
  const least = Math.max(0, ...facets.map(({ minItems = 0 }) => minItems));
  const wanted = Math.max(1, least, ...facets.map(({ prefixItems = [] }) => prefixItems.length));
  const around = [...spot.around, ...facets.filter(({ items }) => items)];
  const list: Json[] = [];
  while (list.length < wanted) {
    const schemas = facets.flatMap(({ prefixItems, items, contains }) =>
      [prefixItems?.[list.length] ?? items, list.length === 0 ? contains : undefined].flatMap((each) => each ?? []),
    );
    if (list.length >= least && !filler.isWorthHaving(schemas, spot.around)) break;
    const item = filler.value(schemas, { ...spot, around, variant: spot.variant + list.length });
    if (item === undefined) break;
    list.push(item);
  }
  yield list;
  yield list.slice(0, least);
}

/** The required members with a few of the others, then with a few more of those in their place, and at last alone. */
export function* objects(
  facets: readonly Schema[],
  contested: ReadonlySet<string>,
  spot: Spot,
  filler: Filler,
): Generator<JsonObject> {
  const declared = [...new Set(facets.flatMap(({ properties = {} }) => Object.keys(properties)))];
  const around = [...spot.around, facets.find(({ properties }) => properties) ?? facets[0]];
  const inOrder = (members: Map<string, Json>): JsonObject =>
    Object.fromEntries([...members].sort(([a], [b]) => declared.indexOf(a) - declared.indexOf(b)));
  function member(name: string, isLenient: boolean): Json | undefined {
    const names = declared.includes(name) ? [name] : spot.names;
    return filler.value(schemasOf(facets, name), { ...spot, names, around, depth: spot.depth + 1, isLenient });
  }

  const required = new Map<string, Json>();
  for (const name of requiredNames(facets)) {
    const value = member(name, spot.isLenient);
    if (value === undefined) return;
    required.set(name, value);
  }
  const least = Math.max(1, ...facets.map(({ minProperties = 0 }) => minProperties));
  const most = Math.min(...facets.map(({ maxProperties = Infinity }) => maxProperties));
  const size = Math.min(most, Math.max(least, required.size + (OPTIONAL_MEMBERS[spot.depth] ?? 0)));
  const optional = [...declared, ...mapKeys(facets, least - declared.length)]
    .filter((name) => !required.has(name))
    .sort((a, b) => Number(contested.has(a)) - Number(contested.has(b)));

  for (let selection = 0; selection < MAX_SELECTIONS && optional.length > 0 && size > required.size; selection++) {
    const members = new Map(required);
    while (members.size < size && optional.length > 0) {
      const name = optional.shift() as string;
      const isNeeded = members.size < least;
      if (!isNeeded && contested.has(name)) break;
      const value = filler.isWorthHaving(schemasOf(facets, name), around) ? member(name, false) : undefined;
      if (value !== undefined && (isNeeded || saysSomething(value))) members.set(name, value);
    }
    if (members.size > required.size) yield inOrder(members);
    if (selection === 0 && required.size > 0) yield inOrder(required);
  }
  yield inOrder(required);
}

function requiredNames(facets: readonly Schema[]): Set<string> {
  const names = new Set(facets.flatMap(({ required = [] }) => required));
  for (const name of names) {
    for (const dependent of facets.flatMap((facet) => memberOf(facet.dependentRequired, name) ?? [])) {
      names.add(dependent);
    }
  }
  return names;
}

/** Names for the entries of a map; none for an object that is no map. */
function mapKeys(facets: readonly Schema[], count: number): string[] {
  if (!facets.some((facet) => facet.additionalProperties || facet.patternProperties || facet.minProperties)) return [];
  const listed = facets.find(({ propertyNames }) => propertyNames?.enum)?.propertyNames?.enum;
  if (listed !== undefined) return listed.map(String);
  const [pattern] = facets.flatMap(
    ({ patternProperties = {}, propertyNames }) => propertyNames?.pattern ?? Object.keys(patternProperties),
  );
  return Array.from({ length: Math.min(count, MAX_KEYS) }, (_, index) =>
    pattern === undefined ? `${FIRST_KEY + index}` : textMatching(pattern, index, 4),
  );
}

function schemasOf(facets: readonly Schema[], name: string): Schema[] {
  return facets.flatMap(({ properties, patternProperties = {}, additionalProperties: others }): Schema[] => {
    // A map's keys are made from its first pattern.
    const schema = memberOf(properties, name) ?? Object.values(patternProperties).at(0) ?? others;
    return schema === false ? [{ not: {} }] : [schema ?? []].flat();
  });
}
