// Finds where a written reply breaks the operation that it overrides. What a template puts in is not known, and passes.
import type { ReplyConfig, ServiceConfig } from '../config/config.js';
import type { AnyService } from '../config/mock-config.js';
import { isObject, type Json, memberOf, type Operation, type SchemaTable } from '../config/openapi.js';
import type { Place } from '../config/place.js';
import { isNamed } from '../config/short/fields.js';
import { pointerNames } from '../text/json/pointer.js';
import { toText } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { closeness, isJsonType } from './media-types.js';
import type { Entry } from './read/api.js';
import { Schemas } from './schemas.js';
import { answerFor } from './serve/choice.js';
import { parsed } from './styles.js';

const UNKNOWN = '\uf8ff';

export function checkWrittenReplies(
  services: readonly ServiceConfig[],
  entries: readonly Entry[],
  table: SchemaTable,
  root: Place,
): void {
  const schemas = new Schemas(table, { warn: (text) => root.warn(text), error: (text) => root.warn(text) });
  const written = root.source.value as Record<string, AnyService[] | undefined>;
  const listKey = written.services === undefined ? 'Service' : 'services';
  for (const service of services) {
    const entry = overridden(service, entries);
    if (entry === undefined || entry.operation instanceof UserError) continue;
    const own = root.at(listKey, written[listKey]?.indexOf(service.json) ?? 0);
    for (const [index, reply] of service.replies.entries()) {
      const steps = service.replies.length > 1 ? [index] : [];
      const place = service.form === 'maock' ? own.at('Responses', index) : own.at('reply', ...steps);
      for (const breach of place.attempt(() => breaches(reply, entry.operation as Operation, schemas)) ?? []) {
        place.warn(`this breaks ${entry.name}: ${breach}.`);
      }
    }
  }
}

/** The operation that a request for this service would otherwise get. */
function overridden({ rules }: ServiceConfig, entries: readonly Entry[]): Entry | undefined {
  let path: string | undefined;
  let method: string | undefined;
  for (const { value, test } of rules) {
    if (test.kind === 'fits') path = test.argument.text;
    else if (value.source === 'method' && (test.kind === 'equals' || test.kind === 'one-of'))
      method = JSON.parse([test.argument].flat()[0]);
    else if (test.kind === 'EqualsTo' && value.name === ':path') path = test.argument.split('?')[0];
    else if (test.kind === 'EqualsTo' && value.name === ':method') method = test.argument;
  }
  const segments = toText(path ?? '').split('/');
  const parameters = (entry: Entry): number => entry.path.split('{').length;
  const fits = (template: string[]): boolean =>
    template.length === segments.length && template.every((part, at) => part === segments[at] || part.includes('{'));
  const found = entries.filter((entry) => (method ?? entry.method) === entry.method && fits(entry.path.split('/')));
  return method === undefined && found.length > 1 ? undefined : found.sort((a, b) => parameters(a) - parameters(b))[0];
}

function breaches(reply: ReplyConfig, { answers }: Operation, schemas: Schemas): string[] {
  const { status, headers, body } = reply;
  if (status === 0 || !isFullyWritten(reply)) return [];
  const answer = answerFor(status, answers);
  if (answer === undefined) return [`it has no status ${status}, only ${answers.map(({ code }) => code).join(', ')}`];
  const lacking = answer.headers
    .filter(({ name, required }) => required && !headers.some((header) => isNamed(header, name.toLowerCase())))
    .map(({ name }) => `a ${status} needs the header ${name}`);
  const text = body.literals
    .map((literal, index) => {
      const hole = body.arguments.at(index);
      const filling = hole === undefined ? '' : hole.as === 'json' ? `"${UNKNOWN}"` : UNKNOWN;
      return (typeof literal === 'string' ? toText(literal) : literal.toString()) + filling;
    })
    .join('');
  const types = answer.contents.map(({ type }) => type).join(' or ');
  if (text === '') return types === '' ? lacking : [...lacking, `a ${status} needs a body of ${types}`];
  if (types === '') return answer.code === 'default' ? lacking : [...lacking, `a ${status} has no body`];
  const type = headers.find((header) => isNamed(header, 'content-type'))?.value.literals.join('');
  const content = answer.contents.find((each) => closeness(each.type, type ?? '') > 0);
  if (content === undefined) lacking.push(`the content-type of a ${status} must be ${types}`);
  const described = content ?? answer.contents.find((each) => isJsonType(each.type));
  if (described === undefined || !isJsonType(described.type)) return lacking;
  const value = parsed(text);
  if (value === undefined) return body.arguments.length > 0 ? lacking : [...lacking, 'the body is not JSON'];
  const faults = schemas.faults(described.schema, value).filter(({ pointer }) => !isUnknown(value, pointer));
  return [...lacking, ...faults.map(({ pointer, reason }) => `${pointer || 'the body'} ${reason}`)];
}

/** Not so with a script, a proxy or any other kind of reply that makes its own answer. */
function isFullyWritten(reply: ReplyConfig): boolean {
  return !(reply.script || reply.delivery?.wire?.length || reply.folder || reply.resource || reply.proxy);
}

function isUnknown(root: Json, pointer: string): boolean {
  const step = (value: Json | undefined, name: string): Json | undefined =>
    Array.isArray(value) ? value[Number(name)] : isObject(value) ? memberOf(value, name) : value;
  const found = pointerNames(pointer).reduce(step, root);
  return typeof found === 'string' && found.includes(UNKNOWN);
}
