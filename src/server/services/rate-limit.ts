// `rate-limit`. The count is in the store, so that workers and replicas share it.
import type { Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { Store } from '../../store/store.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { storeFailure } from '../replies/store-failure.js';

/** It begins with the first request after the last one has ended. */
const WINDOW_MS = 1000;

export class RateLimit {
  readonly #key: Octets;
  readonly #perSecond: number;
  readonly #store: Store;

  constructor(serviceKey: string, perSecond: number, store: Store) {
    this.#key = toOctets(`rate-limit:${serviceKey}`);
    this.#perSecond = perSecond;
    this.#store = store;
  }

  /** Counts a request, and gives its answer if it is one too many. */
  refusal(): Response | undefined {
    try {
      if (this.#store.increment(this.#key, 1, WINDOW_MS) <= this.#perSecond) return undefined;
    } catch (error) {
      return textResponse(...storeFailure(error));
    }
    return textResponse(429, `this service takes ${this.#perSecond} requests a second`, ['retry-after', '1']);
  }
}
