// Makes an operation's callbacks, for the URIs that its request gives.
import { type Callback, isObject, type Json, memberOf, type Operation } from '../../config/openapi.js';
import { cleanFieldValue, isFieldName } from '../../http/field-syntax.js';
import { fieldValue, type Response } from '../../http/message.js';
import { decodeQuery } from '../../router/body.js';
import type { ProtocolName } from '../../server/observer.js';
import type { OutgoingCallback } from '../../server/replies/callbacks.js';
import { unescapeStep } from '../../text/json/pointer.js';
import { type Octets, percentDecoded, toOctets, toText } from '../../text/octets.js';
import type { Schemas } from '../schemas.js';
import { parsed } from '../styles.js';
import { locationOf } from './answers.js';
import { type BodyPlan, planBody, textOf } from './bodies.js';
import { Echo } from './echo.js';
import type { Received } from './received.js';

/** Time for the client to take in the answer, which tells it what the notification is about. */
const DELAY_MS = 100;
const MAX_SEARCH_DEPTH = 4;
const USUAL_TARGET = { protocol: undefined, timeoutMs: undefined, tls: undefined };

/** 3GPP's often lack the `$`, and some the closing brace. */
const EXPRESSION = /\{\s*\$?([^{}]*?)\s*(?:\}|$)|^\$(.*)/g;

interface Notification {
  readonly fields: readonly Octets[];
  /** Its required parameters, or nothing. */
  readonly query: Octets;
  readonly plan: BodyPlan | undefined;
  readonly echo: Echo | undefined;
}

export class Notifier {
  readonly #callbacks: readonly Callback[];
  readonly #schemas: Schemas;
  readonly #notifications = new Map<Operation, Notification>();

  constructor(callbacks: readonly Callback[], schemas: Schemas) {
    // Of those to one URI only the first is sent: after `{uri}/update` comes `{uri}/terminate`.
    const uriOf = ({ target }: Callback): string => target.split('}')[0].replace('$', '');
    this.#callbacks = callbacks.filter(
      (each, index) => callbacks.findIndex((other) => uriOf(other) === uriOf(each)) === index,
    );
    this.#schemas = schemas;
  }

  after(received: Received, response: Response, cameBy: ProtocolName): OutgoingCallback[] {
    const createdId = response.status === 201 ? fieldValue(response.fields, 'location')?.split('/').at(-1) : undefined;
    return this.#callbacks.flatMap(({ target, operation }): OutgoingCallback[] => {
      const given = urlOf(target, received, response);
      if (given === undefined) return [];
      const { fields, query, plan, echo } = this.#notificationOf(operation);
      // A query in the URI is the subscriber's own, and says all that it wants there.
      const url = query === '' || given.includes('?') ? given : `${given}?${query}`;
      const json = echo?.answer(received.identifiers, received.body, false);
      const body = withSubscriptionId((json === undefined ? plan?.body : plan?.around?.(json)) ?? '', createdId);
      return [{ method: operation.method, url, fields, body, afterMs: DELAY_MS, target: USUAL_TARGET, cameBy }];
    });
  }

  #notificationOf(operation: Operation): Notification {
    let notification = this.#notifications.get(operation);
    if (notification === undefined) {
      const schemas = this.#schemas;
      const plan = operation.contents.length === 0 ? undefined : planBody(operation.contents[0], schemas);
      const requiredIn = (place: string): [string, string][] =>
        operation.parameters
          .filter((each) => each.in === place && each.required)
          .map(({ name, schema }) => [name, textOf(schemas.sample(schema, name))]);
      const headers = requiredIn('header')
        .filter(([name]) => isFieldName(name))
        .flatMap(([name, text]) => [name.toLowerCase(), cleanFieldValue(toOctets(text))]);
      const fields = plan === undefined ? headers : ['content-type', plan.type, ...headers];
      const echo = plan?.around && isObject(plan.root) ? new Echo(plan.rootSchema, plan.root, schemas) : undefined;
      notification = { fields, query: `${new URLSearchParams(requiredIn('query'))}`, plan, echo };
      this.#notifications.set(operation, notification);
    }
    return notification;
  }
}

/** A subscriber tells its notifications apart by this, wherever in them it stands. */
function withSubscriptionId(body: Octets, id: Octets | undefined): Octets {
  if (id === undefined) return body;
  return body.replace(/(?<="subscriptionId":)"[^"\\]*"/g, () => JSON.stringify(percentDecoded(id)));
}

/** Undefined if the request lacks a part of it. */
function urlOf(target: string, received: Received, response: Response): Octets | undefined {
  let isWhole = true;
  const url = target.trim().replace(EXPRESSION, (_, braced, bare) => {
    const value = evaluate(braced ?? bare, received, response);
    isWhole &&= value !== undefined;
    return value ?? '';
  });
  return isWhole ? toOctets(url) : undefined;
}

/** OpenAPI 3.0.3 §4.7.20.4 */
function evaluate(expression: string, { values, identifiers, body }: Received, response: Response): string | undefined {
  if (expression === 'method') return values.request.method;
  if (expression === 'url') return toText(locationOf(values));
  if (expression === 'statusCode') return `${response.status}`;
  const [, source, name = ''] = /^(request\.(?:query|header|path)|response\.header)\.(.*)/.exec(expression) ?? [];
  const text = (octets: Octets | undefined): string | undefined => octets && toText(octets);
  if (source === 'request.query') return text(values.once(decodeQuery).fields.get(toOctets(name))?.[0].octets);
  if (source === 'request.header') return text(values.headerText(name.toLowerCase()));
  if (source === 'request.path') return identifiers.find(([each]) => each === name)?.[1];
  if (source === 'response.header') return text(fieldValue(response.fields, name.toLowerCase()));
  const steps = expression
    .replace(/^.*#\/?/, '')
    .split('/')
    .map(unescapeStep);
  const root = expression.startsWith('response.') ? parsed(textOfBody(response)) : body?.root;
  const found = steps.reduce((value: Json | undefined, step) => memberOf<Json>(Object(value), step), root);
  // Many a pointer skips a list or a wrapper on its way, and some are only a name.
  return typeof found === 'string' || typeof found === 'number' ? `${found}` : search(root, steps.at(-1) ?? '', 0);
}

function textOfBody({ body }: Response): string {
  return typeof body === 'string' ? toText(body) : `${body}`;
}

function search(value: Json | undefined, name: string, depth: number): string | undefined {
  if (typeof value !== 'object' || value === null || depth > MAX_SEARCH_DEPTH) return undefined;
  const own = isObject(value) ? memberOf(value, name) : undefined;
  if (typeof own === 'string') return own;
  for (const member of Object.values(value)) {
    const found = search(member, name, depth + 1);
    if (found !== undefined) return found;
  }
  return undefined;
}
