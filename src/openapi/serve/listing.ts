// A collection's items, in the shape that the document gives their list.
import { isObject, type JsonObject, type Schema } from '../../config/openapi.js';
import { decodeQuery } from '../../router/body.js';
import type { RequestValues } from '../../router/request-values.js';
import { canonicalJson } from '../../text/json/canonical.js';
import type { Value } from '../../text/json/value.js';
import { type Octets, toText } from '../../text/octets.js';
import type { Outline } from '../outline.js';
import type { Schemas } from '../schemas.js';
import { parsed } from '../styles.js';
import { locationOf } from './answers.js';
import { type BodyPlan, jsonOf } from './bodies.js';
import { plainName } from './echo.js';

interface Item {
  readonly id: Octets;
  readonly json: Octets;
  readonly url: Octets;
}

/** Longer JSON may be nested too deeply to walk. */
const MAX_JSON_LENGTH = 2048;

/** What a 5G client can do, which is no part of what it looks for. */
const FEATURES = /^supp(orted)?feat(ures)?$/;

/** A list, an object with one in it, or HAL's links. Undefined for any other shape, which keeps its sample. */
export function listing(
  found: readonly Item[],
  plan: BodyPlan,
  item: Schema,
  values: RequestValues,
  schemas: Schemas,
): Octets | undefined {
  const limit = values.once(decodeQuery).fields.get('limit')?.[0].octets;
  const items = found.slice(0, Math.abs(Number(limit)) || undefined);
  const entryOf = (list: Schema): Outline => schemas.outline(schemas.outline(list).items);
  const itemOutline = schemas.outline(item);
  const list = `[${items.map(({ json }) => json)}]`;
  const { types, members, required } = schemas.outline(plan.rootSchema);
  if (types.has('array')) {
    const entry = entryOf(plan.rootSchema);
    if (isAlike(entry, itemOutline)) return list;
    return entry.types.has('string') ? jsonOf(items.map(({ id }) => toText(id))) : undefined;
  }
  if (!isObject(plan.root)) return undefined;

  const lists = [...members].filter(([, member]) => schemas.outline(member).types.has('array'));
  const holder =
    lists.find(([, member]) => entryOf(member).names.includes(itemOutline.names[0])) ??
    lists.find(([, member]) => isAlike(entryOf(member), itemOutline));
  const rest: JsonObject = Object.fromEntries(Object.entries(plan.root).filter(([name]) => required.has(name)));
  for (const [name, member] of members) {
    const { length } = /^total/i.test(name) ? found : items;
    if (/^(total|count|total_?(item_?)?count)$/i.test(name) && schemas.accepts(member, length)) rest[name] = length;
  }
  if (holder === undefined) {
    if (!members.has('_links')) return undefined;
    const links: JsonObject = items.length === 0 ? {} : { item: items.map(({ url }) => ({ href: toText(url) })) };
    return jsonOf({ ...rest, _links: { self: { href: toText(locationOf(values)) }, ...links } });
  }
  const [name, schema] = holder;
  delete rest[name];
  if (items.length === 0 && !required.has(name) && !schemas.accepts(schema, [])) return jsonOf(rest);
  return `{${jsonOf(name)}:${list}${Object.keys(rest).length === 0 ? '}' : `,${jsonOf(rest).slice(1)}`}`;
}

/** Whether an item can stand for a list's entry, which is often a summary of it. */
function isAlike(entry: Outline, item: Outline): boolean {
  if (entry.types.size > 0 && item.types.size > 0 && ![...item.types].some((type) => entry.types.has(type)))
    return false;
  const shared = [...entry.members.keys()].filter((name) => item.members.has(name));
  return shared.length * 2 >= Math.min(entry.members.size, item.members.size);
}

/** `?nf-type=AMF` keeps the items whose `nfType` is that. A parameter that is named like no member keeps all. */
export function selected(all: readonly Item[], item: Outline, values: RequestValues): readonly Item[] {
  const members = new Map([...item.members.keys()].map((name) => [plainName(name), name]));
  const tests = new Map<string, (value: unknown) => boolean>();
  for (const [parameter, wanted] of values.once(decodeQuery).fields) {
    const member = members.get(plainName(parameter));
    if (member !== undefined && !FEATURES.test(plainName(member))) tests.set(member, amongThose(wanted));
  }
  if (tests.size === 0) return all;
  return all.filter(({ json }) => {
    const object = Object(parsed(toText(json)));
    return [...tests].every(([member, isWanted]) => [object[member] ?? []].flat().some(isWanted));
  });
}

/** Each is a value, a list of them with commas between, or JSON. */
function amongThose(wanted: readonly Value[]): (value: unknown) => boolean {
  const given = wanted.map(({ octets }) => toText(octets));
  const texts = new Set(given.flatMap((text) => [text, ...text.split(',')]));
  const json = given.filter(({ length }) => length <= MAX_JSON_LENGTH).flatMap((text) => parsed(text) ?? []);
  const objects = new Set(json.map(canonicalJson));
  return (value) => (typeof value === 'object' ? objects.has(canonicalJson(value)) : texts.has(`${value}`));
}
