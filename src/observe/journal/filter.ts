import type { Fields } from '../../http/message.js';
import { type Octets, toOctets } from '../../text/octets.js';
import type { RequestFilter } from './entry.js';
import type { StoredExchange } from './record.js';

type Condition = (exchange: StoredExchange) => boolean;

export function compileFilter(filter: RequestFilter): Condition {
  const { method, service, matched, status, bodyContains } = filter;
  const path = filter.path === undefined ? undefined : toOctets(filter.path);
  const prefix = filter.pathPrefix === undefined ? undefined : toOctets(filter.pathPrefix);
  const conditions: Condition[] = [];
  if (method !== undefined) conditions.push(({ head }) => head.method.toUpperCase() === method.toUpperCase());
  if (path !== undefined) {
    conditions.push(({ head }) => [head.path, head.path.split('?', 1)[0]].flatMap(spellings).includes(path));
  }
  if (prefix !== undefined) conditions.push(({ head }) => spellings(head.path).some((each) => each.startsWith(prefix)));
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

/** As sent, and percent-decoded: that is how a path arrives once it has been pasted into the admin API's query. */
function spellings(path: Octets): Octets[] {
  return [path, path.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))];
}

function hasField(fields: Fields, name: Octets, value: Octets): boolean {
  return fields.some((item, index) => index % 2 === 0 && item === name && fields[index + 1] === value);
}
