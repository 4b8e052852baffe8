import type { Value } from '../text/json/value.js';
import type { Octets } from '../text/octets.js';
import type { Fields, RawFields, Request } from './message.js';

/** A request whose values stay bytes until something asks for their strings. */
export class ReceivedRequest implements Request {
  readonly method: Octets;
  readonly #fields: (Octets | Value)[];
  readonly #pathAt: number;
  #body: Octets | Value = '';

  /** It keeps the list, which is the one that `fields` gives too. */
  constructor(fields: (Octets | Value)[], method: Octets, pathAt: number) {
    this.method = method;
    this.#fields = fields;
    this.#pathAt = pathAt;
  }

  get fields(): Fields {
    const fields = this.#fields;
    for (let at = 1; at < fields.length; at += 2) fields[at] = fields[at].toString();
    return fields as Fields;
  }

  get path(): Octets {
    return this.rawPath.toString();
  }

  get body(): Octets {
    this.#body = this.#body.toString();
    return this.#body;
  }

  set body(body: Octets | Value) {
    this.#body = body;
  }

  get rawFields(): RawFields {
    return this.#fields;
  }

  get rawPath(): Octets | Value {
    return this.#pathAt < 0 ? '' : this.#fields[this.#pathAt];
  }

  get rawBody(): Octets | Value {
    return this.#body;
  }

  /** Lets go of the slabs that its bytes are in. */
  releaseSlabs(): void {
    void this.fields;
    if (typeof this.#body !== 'string' && this.#body.isShared) void this.body;
  }
}
