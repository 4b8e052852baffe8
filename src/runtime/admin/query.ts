// Reads the query of a search of the journal.
import { quote } from '../../config/problem.js';
import { bytesSource } from '../../config/source.js';
import type { RequestFilter } from '../../observe/journal/entry.js';
import { Refusal } from './refusal.js';

const DEFAULT_LIMIT = 100;

const PARAMETERS = new Map<string, (value: string, soFar: RequestFilter) => RequestFilter>([
  ['method', (method) => ({ method })],
  ['path', (path) => ({ path })],
  ['path-prefix', (pathPrefix) => ({ pathPrefix })],
  ['header', (line, { headers }) => ({ headers: withHeader(line, headers) })],
  ['body-contains', (bodyContains) => ({ bodyContains })],
  ['service', (service) => ({ service })],
  ['matched', (text) => ({ matched: checked('matched', text, /^(?:true|false)$/, 'true or false') === 'true' })],
  ['status', (text) => ({ status: Number(checked('status', text, /^\d{3}$/, 'a status such as 404')) })],
  ['where', (text) => ({ where: bytesSource(Buffer.from(text), 'where', '.').value as RequestFilter['where'] })],
  ['limit', (text) => ({ limit: Number(checked('limit', text, /^\d+$/, 'a whole number')) })],
]);

export function parseFilter(query: URLSearchParams): RequestFilter {
  const filter = { limit: DEFAULT_LIMIT };
  for (const [name, value] of query) {
    const read = PARAMETERS.get(name);
    if (read === undefined) {
      throw new Refusal(400, `${quote(name)} is not a filter. Use ${[...PARAMETERS.keys()].join(', ')}.`);
    }
    if (name !== 'header' && query.getAll(name).length > 1) throw repeated(name);
    Object.assign(filter, read(value, filter));
  }
  return filter;
}

/** Takes it out of the query. */
export function takeTimeout(query: URLSearchParams): number | undefined {
  const [text, another] = query.getAll('timeout-ms');
  query.delete('timeout-ms');
  if (another !== undefined) throw repeated('timeout-ms');
  return text === undefined ? undefined : Number(checked('timeout-ms', text, /^\d{1,9}$/, 'a whole number'));
}

function withHeader(line: string, headers: Record<string, string> = {}): Record<string, string> {
  // A pseudo-header's name starts with a colon of its own.
  const colon = checked('header', line, /^.[^:]*:/, 'NAME:VALUE').indexOf(':', 1);
  const name = line.slice(0, colon).trim().toLowerCase();
  if (Object.hasOwn(headers, name)) throw repeated(`header=${name}`);
  return { ...headers, [name]: line.slice(colon + 1).trim() };
}

function repeated(filter: string): Refusal {
  return new Refusal(400, `The filter ${quote(filter)} is given twice. Ask once for each value.`);
}

function checked(name: string, text: string, pattern: RegExp, expected: string): string {
  if (!pattern.test(text)) throw new Refusal(400, `${name} takes ${expected}, not ${quote(text)}.`);
  return text;
}
