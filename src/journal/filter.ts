import type { Fields } from '../http/message.js';
import { type Octets, toOctets } from '../http/octets.js';
import type { RequestFilter } from './entry.js';
import type { StoredExchange } from './record.js';

type Condition = (exchange: StoredExchange) => boolean;

export function compileFilter(filter: RequestFilter): Condition {
  const { method, service, matched, status, bodyContains } = filter;
  const path = filter.path === undefined ? undefined : toOctets(filter.path);
  const prefix = filter.pathPrefix === undefined ? undefined : toOctets(filter.pathPrefix);
  const conditions: Condition[] = [];
  if (method !== undefined) conditions.push(({ head }) => head.method.toUpperCase() === method.toUpperCase());
  if (path !== undefined) conditions.push(({ head }) => head.path === path || head.path.split('?', 1)[0] === path);
  if (prefix !== undefined) conditions.push(({ head }) => head.path.startsWith(prefix));
  if (service !== undefined) conditions.push(({ head }) => head.service === service);
  if (matched !== undefined) conditions.push(({ head }) => (head.service !== undefined) === matched);
  if (status !== undefined) conditions.push(({ head }) => head.response?.status === status);
  if (bodyContains !== undefined) conditions.push(({ body }) => body.includes(bodyContains));
  for (const [name, text] of Object.entries(filter.headers ?? {})) {
    const value = toOctets(text);
    conditions.push(({ head }) => hasField(head.fields, name.toLowerCase(), value));
  }
  return (exchange) => conditions.every((holds) => holds(exchange));
}

function hasField(fields: Fields, name: Octets, value: Octets): boolean {
  return fields.some((item, index) => index % 2 === 0 && item === name && fields[index + 1] === value);
}

const FILTER_TYPES = new Map(
  Object.entries({
    method: 'string',
    path: 'string',
    pathPrefix: 'string',
    headers: 'object',
    bodyContains: 'string',
    service: 'string',
    matched: 'boolean',
    status: 'number',
    limit: 'number',
  } satisfies Record<keyof RequestFilter, string>),
);

/** For callers without types: a misspelt condition would let every request through, and their test pass. */
export function checkFilter(filter: RequestFilter): RequestFilter {
  for (const [key, value] of Object.entries(filter)) {
    const type = FILTER_TYPES.get(key);
    if (type === undefined)
      throw new TypeError(`"${key}" is not a filter. Use ${[...FILTER_TYPES.keys()].join(', ')}.`);
    if (value !== undefined && typeof value !== type)
      throw new TypeError(`The filter "${key}" takes the type ${type}.`);
  }
  return filter;
}
