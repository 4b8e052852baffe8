// A collection's items, in the shape that the document gives their list.
import { isObject, type JsonObject, type Schema } from '../../config/openapi.js';
import { decodeQuery } from '../../router/body.js';
import type { RequestValues } from '../../router/request-values.js';
import { type Octets, toText } from '../../text/octets.js';
import type { Schemas } from '../schemas.js';
import { locationOf } from './answers.js';
import { type BodyPlan, jsonOf } from './bodies.js';
import { plainName } from './echo.js';

interface Item {
  readonly json: Octets;
  readonly url: Octets;
}

/** A list, an object with one in it, or HAL's links. Undefined for any other shape, which keeps its sample. */
export function listing(
  all: readonly Item[],
  plan: BodyPlan,
  item: Schema,
  values: RequestValues,
  schemas: Schemas,
): Octets | undefined {
  const found = selected(all, [...schemas.outline(item).members.keys()], values);
  const limit = values.once(decodeQuery).fields.get('limit')?.[0].octets;
  const items = found.slice(0, Math.abs(Number(limit)) || undefined);
  const list = `[${items.map(({ json }) => json)}]`;
  const { types, members, required } = schemas.outline(plan.rootSchema);
  if (types.has('array')) return list;
  if (!isObject(plan.root)) return undefined;

  const lists = [...members].filter(([, member]) => schemas.outline(member).types.has('array'));
  const [itemName] = schemas.outline(item).names;
  const holder =
    lists.find(([, member]) => schemas.outline(schemas.outline(member).items).names.includes(itemName)) ?? lists.at(0);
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

/** `?nf-type=AMF` keeps the items whose `nfType` is that. A parameter that is named like no member keeps all. */
function selected(all: readonly Item[], members: readonly string[], values: RequestValues): readonly Item[] {
  const query = values.once(decodeQuery).fields;
  let items = all;
  for (const [parameter, wanted] of query) {
    const member = members.find((name) => plainName(name) === plainName(parameter));
    if (member === undefined) continue;
    const texts = new Set(wanted.flatMap(({ octets }) => [toText(octets), ...toText(octets).split(',')]));
    const has = (json: Octets): boolean =>
      [Object(JSON.parse(toText(json)))[member]]
        .flat()
        .some((each) => texts.has(typeof each === 'object' ? JSON.stringify(each) : `${each}`));
    items = items.filter(({ json }) => has(json));
  }
  return items;
}
