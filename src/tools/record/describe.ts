// A captured request and its answer, in the short form.
import type { ShortFields, ShortReply, ShortService, ShortWhere } from '../../config/mock-config.js';
import { type Fields, fieldValue } from '../../http/message.js';
import { decodeQuery, digestBody } from '../../router/body.js';
import { Random } from '../../router/random.js';
import { RequestValues } from '../../router/request-values.js';
import { type Octets, percentDecoded, percentEncodedByte, toText } from '../../text/octets.js';
import { asInlineText } from './body-files.js';
import type { CapturedExchange } from './capture.js';
import { holdsCredential, isCredential, withoutSession } from './credentials.js';

export type Match = Pick<ShortService, 'when' | 'where' | 'priority'>;

const random = new Random();

/** The same for requests that replaying cannot tell apart. `target` is the request's `:path` as its client sent it. */
export function describeRequest(
  { requestFields: fields, requestBody: body = '' }: CapturedExchange,
  target: Octets,
): Match {
  const method = fieldValue(fields, ':method') as Octets;
  const values = new RequestValues({ fields, method, path: target, body }, random);
  const query = queryRules(values, target);
  const where = { ...query, ...bodyRules(values) };
  // A service for GET takes HEAD too, and a rule on the whole URL counts only once.
  const priority = Number(method === 'HEAD') + ('url' in query ? 2 : 0);
  return {
    when: `${method} ${target === '*' ? target : literalPath(target.replace(/\?.*/s, ''))}`,
    ...(Object.keys(where).length > 0 && { where }),
    ...(priority > 0 && { priority }),
  };
}

/** In one spelling, in which nothing is taken for a parameter. */
function literalPath(path: Octets): string {
  const segments = path
    .split('/')
    .map((segment) => percentDecoded(segment).replace(/^:|[^\w.~!$&'()+,;=:@-]/g, percentEncodedByte));
  return segments.join('/');
}

function queryRules(values: RequestValues, target: Octets): ShortWhere {
  const parameters = [...values.once(decodeQuery).fields].sort(([a], [b]) => (a < b ? -1 : 1));
  const isPlain = ([name, found]: (typeof parameters)[number]): boolean =>
    /^[^"\\]+$/.test(name) &&
    found.length === 1 &&
    asInlineText(Buffer.from(name + found[0].octets, 'latin1')) !== undefined;
  const needsUrl = target === '*' || !parameters.every(isPlain);
  if (needsUrl && !parameters.some(([name]) => isCredential(name))) return { url: toText(target) };
  return Object.fromEntries(
    parameters
      .filter(isPlain)
      .map(([name, [value]]) => [
        /^[\w-]+$/.test(name) ? `query.${name}` : `query."${toText(name)}"`,
        isCredential(name) ? { present: true } : toText(value.octets),
      ]),
  );
}

function bodyRules(values: RequestValues): ShortWhere {
  const { body } = values.request;
  if (body === '') return {};
  // Replaying decodes these first, and a boundary differs each time.
  const isDecoded =
    values.headerText('content-encoding') !== undefined ||
    /^multipart|charset=(?!"?utf-8)/i.test(values.headerText('content-type') ?? '');
  const text = isDecoded ? undefined : asInlineText(Buffer.from(body, 'latin1'));
  if (text === undefined || holdsCredential(text)) return { digest: values.once(digestBody).octets };
  // Outside its strings, space means nothing to JSON.
  const json = exactJson(text.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1'));
  return json === undefined ? { text } : { body: { equals: sorted(json) } };
}

export function describeAnswer({ requestFields, fields, body, trailers }: CapturedExchange): ShortReply {
  const status = Number(fields[1]);
  const isHead = fieldValue(requestFields, ':method') === 'HEAD';
  const headers = fieldMap(fields, (name) => name === 'date' || (name === 'content-length' && !isHead));
  const content = 'file' in body ? body : textContent(body.text);
  // An empty list keeps the body's usual type from being added.
  if (content !== undefined) headers['content-type'] ??= [];
  if (content !== undefined && 'json' in content && headers['content-type'] === 'application/json')
    delete headers['content-type'];
  return {
    ...(status !== 200 && { status }),
    ...(Object.keys(headers).length > 0 && { headers }),
    ...content,
    ...(trailers !== undefined && { trailers: fieldMap(trailers, () => false) }),
  };
}

function textContent(text: string): Pick<ShortReply, 'json' | 'text'> | undefined {
  if (text === '') return undefined;
  const json = exactJson(text);
  return json === undefined ? { text: literal(text) } : { json };
}

export function fieldMap(fields: Fields, isLeftOut: (name: Octets) => boolean): ShortFields {
  const map = new Map<Octets, string[]>();
  for (let at = 0; at < fields.length; at += 2) {
    const [name, value] = [fields[at], fields[at + 1]];
    if (name[0] === ':' || isLeftOut(name) || (isCredential(name) && !name.startsWith('access-control-'))) continue;
    map.set(name, [...(map.get(name) ?? []), literal(toText(name === 'set-cookie' ? withoutSession(value) : value))]);
  }
  return Object.fromEntries([...map].map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}

/** So that nothing in it is taken for a template. */
export function literal(text: string): string {
  return text.replace(/\{{2,}/g, '{{ "$&" }}');
}

/** The object or list, if writing it gives this very text again, and nothing in it looks like a template. */
function exactJson(text: string): object | undefined {
  try {
    const value = JSON.parse(text);
    return /^[[{]/.test(text) && !text.includes('{{') && JSON.stringify(value) === text ? value : undefined;
  } catch {
    return undefined;
  }
}

function sorted(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(sorted);
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(members.map(([name, member]) => [name, sorted(member)]));
}
