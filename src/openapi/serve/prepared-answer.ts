// One of an operation's answers, made when it is first chosen and then kept.

import { isObject, type Json, type JsonObject, type Parameter } from '../../config/openapi.js';
import { reasonPhrase } from '../../h1/status.js';
import { isFieldName } from '../../http/field-syntax.js';
import { FilledResponse } from '../../http/filled-response.js';
import { hasNoContent, type Response } from '../../http/message.js';
import { HeadModel } from '../../router/head-model.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { Span } from '../../text/span.js';
import type { Schemas } from '../schemas.js';
import { type BodyPlan, jsonOf, planBody, textOf } from './bodies.js';
import type { Choice } from './choice.js';
import { Echo } from './echo.js';

/** These describe the very message or its connection, so a made-up value would be a lie. */
const NEVER_MADE_UP =
  /^(content-(type|encoding|length|range)|transfer-encoding|date|(proxy-)?connection|keep-alive|upgrade|te|trailer)$/;

/** Documents say only that these are strings. */
const WELL_KNOWN = new Map([
  ['accept-encoding', 'gzip'],
  ['accept-ranges', 'none'],
  ['access-control-allow-headers', '*'],
  ['access-control-allow-methods', '*'],
  ['access-control-allow-origin', '*'],
  ['allow', 'GET'],
  ['cache-control', 'max-age=3600'],
  ['content-disposition', 'attachment; filename="example"'],
  ['content-language', 'en'],
  ['etag', '"1"'],
  ['expires', 'Thu, 31 Dec 2099 23:59:59 GMT'],
  ['last-modified', 'Wed, 15 Jan 2025 09:30:00 GMT'],
  ['link', '<https://example.com/>; rel="help"'],
  ['retry-after', '1'],
  ['set-cookie', 'session=9c1185a5c5e9fc54'],
  ['vary', 'accept'],
  ['www-authenticate', 'Bearer'],
]);

export class PreparedAnswer {
  readonly status: number;
  readonly plan: BodyPlan | undefined;
  /** Undefined unless it is a success with a JSON object, and no named example. */
  readonly echo: Echo | undefined;
  readonly hasLocation: boolean;
  readonly isPreferred: boolean;
  readonly fields: Octets[] = [];
  readonly #body: Buffer;
  /** With and without a location, for the sample and for other JSON. */
  readonly #heads: HeadModel[] = [];

  /** Throws a `SchemaError`. */
  constructor({ status, answer, content, example, isPreferred }: Choice, schemas: Schemas) {
    const plan = hasNoContent(status) ? undefined : content && planBody(content, schemas, example);
    const sample = example === undefined && plan?.around && isObject(plan.root) ? plan.root : undefined;
    this.status = status;
    this.isPreferred = isPreferred;
    this.plan = plan;
    this.echo = plan && sample && status < 300 ? new Echo(plan.rootSchema, sample, schemas) : undefined;
    const isProblem = plan && sample && status >= 400 && content?.examples.length === 0;
    this.#body = Buffer.from((isProblem ? asProblem(plan, sample, status, schemas) : plan?.body) ?? '', 'latin1');
    if (plan !== undefined) this.fields.push('content-type', plan.type);
    const declared = answer.headers.filter(({ name }) => isFieldName(name) && !NEVER_MADE_UP.test(name.toLowerCase()));
    for (const header of declared.filter(({ name }) => name.toLowerCase() !== 'location')) {
      this.fields.push(header.name.toLowerCase(), toOctets(headerText(header, schemas)));
    }
    this.hasLocation = status === 201 || declared.some(({ name }) => name.toLowerCase() === 'location');
  }

  /** `json` takes the place of the sample. */
  response(json: Octets | undefined, location: Octets | undefined): Response {
    const body = json === undefined ? undefined : this.plan?.around?.(json);
    const bytes = body === undefined ? null : Span.of(body);
    const kind = (location === undefined ? 0 : 1) + (bytes === null ? 0 : 2);
    this.#heads[kind] ??= HeadModel.of({
      status: this.status,
      fields: location === undefined ? this.fields : [...this.fields, 'location', null],
      trailers: undefined,
      bodyBytes: bytes === null ? this.#body.length : null,
    });
    const gaps = location === undefined ? [] : [Span.of(location)];
    if (bytes !== null) gaps.push(Span.of(`${bytes.length}`));
    return new FilledResponse(this.#heads[kind].current(), gaps, bytes ?? this.#body);
  }
}

/** An error's body should agree with its status (RFC 9457 §3.1), and say nothing of other things. */
function asProblem(plan: BodyPlan, sample: JsonObject, status: number, schemas: Schemas): Octets | undefined {
  const { members, required } = schemas.outline(plan.rootSchema);
  const title = reasonPhrase(status) || 'Error';
  const told = Object.entries({
    title,
    status,
    code: status,
    message: title,
    detail: `${title}, as preferred.`,
  }).filter(([name, value]) => members.has(name) && schemas.accepts(members.get(name) ?? {}, value));
  const kept = Object.entries(sample).filter(([name]) => required.has(name));
  const problem = Object.fromEntries([...kept, ...told]);
  return told.length > 0 && schemas.accepts(plan.rootSchema, problem) ? plan.around?.(jsonOf(problem)) : plan.body;
}

function headerText({ name, schema, style, explode }: Parameter, schemas: Schemas): string {
  const known = WELL_KNOWN.get(name.toLowerCase());
  const hasExample = schema.examples !== undefined;
  const value: Json =
    known !== undefined && !hasExample && schemas.accepts(schema, known) ? known : schemas.sample(schema, name);
  if (style === 'json') return JSON.stringify(value);
  const items = isObject(value)
    ? Object.entries(value).map(([key, member]) => `${key}${explode ? '=' : ','}${textOf(member)}`)
    : [value].flat().map(textOf);
  return items.join();
}
