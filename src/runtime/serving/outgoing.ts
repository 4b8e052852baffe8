// What the replies of one process send requests with. Its code is loaded only if one of them does.
import type { CallbackSender } from '../../server/replies/callbacks.js';
import type { Log } from '../../text/log.js';
import type { UpstreamOptions } from '../../upstream/api.js';
import type { Clients } from '../../upstream/clients.js';

export class Outgoing {
  readonly #options: UpstreamOptions | undefined;
  readonly #log: Log;
  #clients: Clients | undefined;
  #callbacks: CallbackSender | undefined;

  constructor(options: UpstreamOptions | undefined, log: Log) {
    this.#options = options;
    this.#log = log;
  }

  async clients(): Promise<Clients> {
    const { Clients } = await import('../../upstream/clients.js');
    this.#clients ??= new Clients(this.#options);
    return this.#clients;
  }

  async callbacks(): Promise<CallbackSender> {
    const [{ CallbackSender }, clients] = [await import('../../server/replies/callbacks.js'), await this.clients()];
    this.#callbacks ??= new CallbackSender(clients, this.#log);
    return this.#callbacks;
  }

  cancelCallbacks(): void {
    this.#callbacks?.cancelAll();
  }

  close(): void {
    this.cancelCallbacks();
    this.#clients?.close();
  }
}
