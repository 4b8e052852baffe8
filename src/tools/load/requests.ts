// The run's requests, each built once and then shared by all of a thread's clients.
import { withoutHopByHop } from '../../h1/index.js';
import type { Fields } from '../../http/message.js';
import type { LoadPlan } from './plan.js';

export class Requests {
  readonly body: Buffer;
  readonly #plan: LoadPlan;
  readonly #fields: Fields;
  readonly #lists: (Fields | undefined)[];

  constructor(plan: LoadPlan) {
    const { paths, fields, body } = plan;
    this.body = Buffer.from(body.buffer, body.byteOffset, body.length);
    this.#plan = plan;
    this.#fields = withoutHopByHop(fields);
    this.#lists = paths.map(() => undefined);
  }

  /** Of a client's request with this number. Frozen, which lets either protocol keep its encoding. */
  fields(number: number): Fields {
    const uri = number % this.#lists.length;
    this.#lists[uri] ??= Object.freeze([':path', this.#plan.paths[uri], ...this.#fields]);
    return this.#lists[uri];
  }
}
