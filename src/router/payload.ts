import type { Request, Response } from '../http/message.js';
import { textResponse } from '../http/response.js';
import { parsePointer } from '../text/json/pointer.js';
import { JsonReader, type Query } from '../text/json/reader.js';
import type { Octets } from '../text/octets.js';

/** The JSON of the request in hand. All rules and templates share it, so a body is read once, and only if asked for. */
export class Payload {
  readonly #reader: JsonReader;
  readonly #maxDepth: number;
  #request: Request | undefined;
  #tooDeep = false;

  constructor(maxDepth: number) {
    this.#reader = new JsonReader(maxDepth);
    this.#maxDepth = maxDepth;
  }

  query(pointer: Octets): Query {
    return this.#reader.query(parsePointer(pointer));
  }

  /** The request must be complete. */
  text(request: Request, query: Query): Octets {
    if (request !== this.#request) {
      this.#request = request;
      this.#tooDeep = this.#reader.read(request.body) === 'too-deep';
    }
    return this.#reader.text(query);
  }

  /** Whether this request's JSON was asked for, and is past the depth limit. */
  isTooDeep(request: Request): boolean {
    return this.#tooDeep && request === this.#request;
  }

  refusal(): Response {
    return textResponse(413, `the body's JSON is nested deeper than limits.json-depth (${this.#maxDepth})`);
  }
}
