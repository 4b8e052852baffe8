// The fields that the config's `headers` and `cors` add to every answer that lacks them.
import type { Config } from '../../config/config.js';
import type { CorsConfig } from '../../config/serving.js';
import { inheritNeverIndexed } from '../../h2/hpack/never-indexed.js';
import { type Fields, fieldValue, type Response } from '../../http/message.js';
import { buildTrailers } from '../../http/response.js';
import type { RouterContext } from '../../router/context.js';
import type { RequestValues } from '../../router/request-values.js';
import { Template } from '../../router/template.js';
import { allowedOrigin, corsFields } from './cors.js';

export class CommonFields {
  /** Name, value, name, value. */
  readonly #templates: readonly Template[];
  readonly #cors: CorsConfig | undefined;
  readonly #areConstant: boolean;
  /** So that a constant response stays one, whose encoding the protocols keep. */
  readonly #extended = new WeakMap<Response, Response>();
  #defaults: Fields | undefined;

  constructor({ headers, cors }: Config, context: RouterContext) {
    this.#templates = headers.flatMap(({ name, value }) => [new Template(name, context), new Template(value, context)]);
    this.#cors = cors;
    this.#areConstant = this.#templates.every(({ constant }) => constant !== undefined);
  }

  addTo(response: Response, values: RequestValues): Response {
    const origin = this.#cors && allowedOrigin(this.#cors, values);
    const isConstant = this.#areConstant && origin === undefined && Object.isFrozen(response.fields);
    const known = isConstant ? this.#extended.get(response) : undefined;
    if (known !== undefined) return known;
    const { status, body, trailers, http1 } = response;
    const fields = inheritNeverIndexed(response.fields, response.fields.slice());
    addLacking(fields, this.#defaultsFor(values));
    if (origin !== undefined) addLacking(fields, corsFields(origin, fields));
    // Even without an origin, or a cache would hand this answer to a request that has one.
    if (this.#cors !== undefined) fields.push('vary', 'origin');
    const extended = { status, fields: isConstant ? Object.freeze(fields) : fields, body, trailers, http1 };
    if (isConstant) this.#extended.set(response, extended);
    return extended;
  }

  /** As in trailers, those that speak of framing or the connection are left out. */
  #defaultsFor(values: RequestValues): Fields {
    if (this.#defaults === undefined || !this.#areConstant) {
      this.#defaults = buildTrailers(this.#templates.map((template) => template.render(values))) ?? [];
    }
    return this.#defaults;
  }
}

function addLacking(fields: string[], offered: Fields): void {
  fields.push(...offered.filter((_, at) => fieldValue(fields, offered[at - (at % 2)]) === undefined));
}
