// A document's operations as services in the short form, for `h2mock init --from`.
import type { ShortReply, ShortService } from '../config/mock-config.js';
import { isObject, type Json, type Operation } from '../config/openapi.js';
import { parsePathTemplate } from '../config/path-template.js';
import { fileSource } from '../config/source.js';
import type { Log } from '../text/log.js';
import { toOctets, toText } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { isJsonType, isMultipart } from './media-types.js';
import { readApi } from './read/api.js';
import { Documents } from './read/documents.js';
import { SchemaReader } from './read/schemas.js';
import { ResourcePaths } from './resource-paths.js';
import { Schemas } from './schemas.js';
import { textOf } from './serve/bodies.js';
import { choose } from './serve/choice.js';
import { PreparedAnswer } from './serve/prepared-answer.js';

/** Throws a `UserError` if the document cannot be read. An operation that is broken is warned of, and left out. */
export function servicesFromOpenApi(file: string, log: Log): ShortService[] {
  const reader = new SchemaReader(log.warn);
  const documents = new Documents((name) => fileSource(name, { lenient: true }));
  const entries = readApi(documents.open(file), { basePath: undefined, schemas: reader, warn: log.warn });
  const schemas = new Schemas(reader.table, log);
  const paths = new ResourcePaths(entries);
  const written = new Set<string>();
  return entries.flatMap(({ name, method, path, operation }) => {
    if (operation instanceof UserError) return [];
    const when = `${method} ${path.replaceAll(' ', '%20')}`;
    try {
      parsePathTemplate(toOctets(path));
      if (written.has(when)) throw new UserError('an earlier operation has the same method and path.');
      written.add(when);
      return [{ ...(name !== when && { name }), when, reply: replyOf(operation, paths, schemas) }];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      log.warn(`${when} is left out: ${error.message}`);
      return [];
    }
  });
}

function replyOf(operation: Operation, paths: ResourcePaths, schemas: Schemas): ShortReply {
  const answer = new PreparedAnswer(choose(operation.answers), schemas);
  const { status, plan, fields } = answer;
  const headers = new Map(fields.flatMap((name, at) => (at % 2 ? [] : [[name, literal(toText(fields[at + 1]))]])));
  if (answer.hasLocation) {
    const child =
      operation.method === 'POST' && status < 300
        ? (paths.childOf(operation.path) ?? { name: 'id', schema: {} })
        : undefined;
    headers.set(
      'location',
      `{{ origin }}{{ path }}${child ? `/${literal(textOf(schemas.sample(child.schema, child.name)))}` : ''}`,
    );
  }
  if (headers.get('content-type') === 'application/json') headers.delete('content-type');
  const head = { ...(status !== 200 && { status }), ...(headers.size > 0 && { headers: Object.fromEntries(headers) }) };
  if (plan === undefined) return head;
  if (isJsonType(plan.type)) return { ...head, json: withParameters(literalJson(plan.root), operation, answer) };
  return isMultipart(plan.type) ? { ...head, base64: btoa(plan.body) } : { ...head, text: literal(toText(plan.body)) };
}

/** Puts a template in each member that is named like a parameter of the path. */
function withParameters(sample: Json, { path }: Operation, { echo }: PreparedAnswer): Json {
  const names = Array.from(path.matchAll(/\{([\w-]+)\}/g), (match) => match[1]);
  for (const [index, name] of names.entries()) {
    const member = echo?.memberFor(name, index === names.length - 1);
    if (member === undefined || !isObject(sample) || typeof sample[member] === 'object') continue;
    if (member in sample) sample[member] = `{{ path.${name}${typeof sample[member] === 'number' ? ' | number' : ''} }}`;
  }
  return sample;
}

function literal(text: string): string {
  return text.replaceAll('{{', '{{ "{{" }}');
}

function literalJson(value: Json): Json {
  if (typeof value === 'string') return literal(value);
  if (!isObject(value)) return Array.isArray(value) ? value.map(literalJson) : value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [literal(name), literalJson(member)]));
}
