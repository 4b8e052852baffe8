// The run's requests, each built once for a protocol and then shared by all of a thread's clients.
import { encodeRequest, withoutHopByHop } from '../../../h1/index.js';
import { type Fields, fieldValue } from '../../../http/message.js';
import type { Octets } from '../../../text/octets.js';
import type { Plan } from '../plan.js';

export class Requests {
  readonly method: Octets;
  readonly body: Buffer;
  /** On HTTP/1.1, each request is the last of its connection. */
  readonly close: boolean;
  readonly #paths: readonly Octets[];
  readonly #fields: Fields;
  readonly #lists: (Fields | undefined)[];
  readonly #heads: (Octets | undefined)[];

  constructor({ paths, fields, body }: Plan) {
    this.method = fieldValue(fields, ':method') ?? 'GET';
    this.body = Buffer.from(body.buffer, body.byteOffset, body.length);
    this.#paths = paths;
    this.#fields = withoutHopByHop(fields);
    this.close = fieldValue(fields, 'connection')?.toLowerCase() === 'close';
    this.#lists = paths.map(() => undefined);
    this.#heads = paths.map(() => undefined);
  }

  /** Frozen, which lets the HPACK encoder keep its block. */
  fields(uri: number): Fields {
    this.#lists[uri] ??= Object.freeze([':path', this.#paths[uri], ...this.#fields]);
    return this.#lists[uri];
  }

  http1Head(uri: number): Octets {
    this.#heads[uri] ??= encodeRequest(this.fields(uri), this.body, { close: this.close }).head;
    return this.#heads[uri];
  }
}

/** The size of names and values, against which header compression is judged. */
export function fieldBytes(fields: Fields): number {
  let bytes = 0;
  for (let index = 0; index < fields.length; index++) bytes += fields[index].length;
  return bytes;
}
