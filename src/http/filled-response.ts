import { type FilledFields, filledIn } from '../h2/protocol.js';
import type { Span } from '../text/span.js';
import type { Body, Fields, Http1Extras, Response } from './message.js';

/** Stands in a model's fields for a value that is filled in. No real value can have a NUL. */
export const GAP = '\0';

/** A response with frozen fields and no body. */
export interface ResponseModel extends Response {
  /** Where the gaps are among its fields. That of a `content-length` which varies comes last. */
  readonly places: readonly number[];
  readonly fieldBytes: number;
}

/**
 * A model response with the values that differ for one request, which the protocols write as they are. Asking for
 * `fields` or `body` makes their strings, and lets go of the bytes.
 */
export class FilledResponse implements Response, FilledFields {
  readonly status: number;
  readonly trailers: Fields | undefined;
  readonly http1: Http1Extras | undefined;
  readonly model: Fields;
  readonly modelBytes: number;
  readonly places: readonly number[];
  values: readonly Span[];
  #fields: Fields | undefined = undefined;
  #body: Body | Span;

  constructor(model: ResponseModel, values: readonly Span[], body: Body | Span) {
    this.status = model.status;
    this.trailers = model.trailers;
    this.http1 = model.http1;
    this.model = model.fields;
    this.modelBytes = model.fieldBytes;
    this.places = model.places;
    this.values = values;
    this.#body = body;
  }

  get fields(): Fields {
    this.#fields ??= filledIn(this);
    this.values = [];
    return this.#fields;
  }

  get body(): Body {
    if (typeof this.#body !== 'string' && !Buffer.isBuffer(this.#body)) this.#body = this.#body.octets;
    return this.#body;
  }

  get filled(): this | undefined {
    return this.#fields === undefined ? this : undefined;
  }

  get rawBody(): Body | Span {
    return this.#body;
  }
}
