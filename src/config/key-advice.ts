// Unknown keys in a config. Maock's form ignores them and the short form does not, and some are a known misunderstanding.
import { type Path, quote } from './problem.js';

type Members = Readonly<Record<string, unknown>>;
type Cures = Readonly<Record<string, string>>;

const GUESSED_KEYS = ['method', 'path', 'url', 'uri', 'query'];
/** The top-level keys that Maock's form had, and under which a key may be anything. */
const TOLERANT_KEYS = ['limits', 'connection'];

const BODY_CURE = 'Give the body as "json", "text", "file" or "base64".';
const SEND_CURE = 'Put it in "send", as in "POST http://127.0.0.1:9000/notify".';
const SHORT_CURES: Cures = {
  body: BODY_CURE,
  payload: BODY_CURE,
  method: 'Put it in "when", as in "GET /users/{id}".',
  path: 'Put it in "when", as in "GET /users/{id}".',
  response: 'Did you mean "reply"?',
  Responses: 'Did you mean "reply"?',
};
const CALLBACK_CURES: Cures = { body: BODY_CURE, payload: BODY_CURE, method: SEND_CURE, url: SEND_CURE };
const TEST_CURES: Cures = {
  ...sameCure(['gt', 'gte', 'greater-than'], 'For a least number, use "min", which includes it.'),
  ...sameCure(['lt', 'lte', 'less-than'], 'For a greatest number, use "max", which includes it.'),
  ...sameCure(['regex', 'pattern'], 'For a regex, use "matches".'),
};
const REPLY_KEYS = ['status', 'headers', 'json', 'text', 'file', 'folder', 'proxy', 'set', 'then', 'delay', 'wire'];
const SERVICE_CURES: Cures = { ...SHORT_CURES, ...sameCure(REPLY_KEYS, 'Put it inside "reply".') };
const RESOURCE_CURES = sameCure(
  ['when', 'where', 'reply', 'rate-limit', ...REPLY_KEYS],
  'A resource has none. Write a service with "when" beside it, for the requests that need this.',
);

/** The schema tells the two forms apart in the same way. */
export function isShortForm(service: unknown): boolean {
  const has = (key: string): boolean => Object.hasOwn(Object(service), key);
  return !has('Request') && ['when', 'where', 'reply', 'resource'].some(has);
}

export function toleratesUnknownKeys([key, index]: Path, config: unknown): boolean {
  if (key !== 'Service' && key !== 'services') return key === undefined || TOLERANT_KEYS.includes(`${key}`);
  return !isShortForm((config as Record<string, unknown[]>)[key][index as number]);
}

/** A better cure than the nearest known key, for one in the object at a path. */
export function keyCure(key: string, object: Members, path: Path, isTolerated: boolean): string | undefined {
  if (isTolerated) {
    const isRequest = path.length === 2 || (path.length === 3 && path[2] === 'Request');
    return isRequest && path[0] !== 'connection' && GUESSED_KEYS.includes(key.toLowerCase())
      ? shortFormOf(object)
      : undefined;
  }
  if (object[key] === null && key.includes(' '))
    return 'Inside { }, a comma ends a value. Put text that has one in quotes.';
  const cures = curesAt(path, object);
  return Object.hasOwn(cures, key) ? cures[key] : undefined;
}

function curesAt(path: Path, object: Members): Cures {
  if (path[2] === 'where') return TEST_CURES;
  if (path.includes('then')) return CALLBACK_CURES;
  if (path.length !== 2 || (path[0] !== 'services' && path[0] !== 'Service')) return SHORT_CURES;
  return Object.hasOwn(object, 'resource') ? RESOURCE_CURES : SERVICE_CURES;
}

function sameCure(keys: readonly string[], cure: string): Cures {
  return Object.fromEntries(keys.map((key) => [key, cure]));
}

function shortFormOf(object: Members): string {
  const guess = (...keys: string[]): unknown =>
    Object.entries(object).find(([key]) => keys.includes(key.toLowerCase()))?.[1];
  const [method, url, query] = [guess('method'), guess('path', 'url', 'uri'), guess('query')];
  const [path, search] = typeof url === 'string' ? url.split('?') : ['*'];
  const when = typeof method === 'string' ? `${method.toUpperCase()} ${path}` : path;
  const pairs =
    typeof query === 'object' && query !== null
      ? Object.entries(query)
      : [...new URLSearchParams(`${query ?? search ?? ''}`)];
  const tests = pairs.map(([name, value]) => `${quote(`query.${name}`)}: ${quote(value)}`);
  const where = tests.length === 0 ? '' : `, "where": { ${tests.join(', ')} }`;
  return `The service matches without it. The short form can say it: { "when": ${quote(when)}${where}, "reply": { … } }.`;
}
