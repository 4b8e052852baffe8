import type { ClientTls } from '../net/connect.js';
import type { Upstream, UpstreamOptions } from './api.js';
import { createUpstream } from './client.js';

/** A proxy holds this much for each stream whose client is slow. */
const WINDOW_BYTES = 512 * 1024;

/** A client for each way of doing TLS, made when it is first wanted. They outlast a change, and so do their connections. */
export class Clients {
  readonly #options: UpstreamOptions;
  readonly #byText = new Map<string, Upstream>();
  readonly #byIdentity = new WeakMap<ClientTls, Upstream>();
  readonly #usual: ClientTls;

  constructor(options: UpstreamOptions = {}) {
    this.#options = options;
    this.#usual = options.tls ?? {};
  }

  get(tls: ClientTls = this.#usual): Upstream {
    let client = this.#byIdentity.get(tls);
    if (client === undefined) {
      const text = JSON.stringify(tls);
      client = this.#byText.get(text) ?? createUpstream({ windowBytes: WINDOW_BYTES, ...this.#options, tls });
      this.#byText.set(text, client);
      this.#byIdentity.set(tls, client);
    }
    return client;
  }

  close(): void {
    for (const client of this.#byText.values()) client.close();
  }
}
