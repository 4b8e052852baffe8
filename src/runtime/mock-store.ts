// A mock's store, as the main process holds it.
import type { Config } from '../config/config.js';
import { EmbeddedStore } from '../store/embedded.js';
import type { StoreServer } from '../store/serve.js';
import type { OpenStore, Store, StoreAddress } from '../store/store.js';

export interface StoreOptions {
  /** Used in place of the config's, and left open. */
  readonly store?: Store;
  /** How other processes can reach that, unless it is embedded here. */
  readonly storeAddress?: StoreAddress;
}

export class MockStore {
  readonly address: StoreAddress;
  readonly #given: Store | undefined;
  #own: OpenStore | undefined;
  #server: StoreServer | undefined;

  constructor({ store: url, limits }: Config, { store, storeAddress }: StoreOptions) {
    this.#given = store;
    if (store !== undefined) this.address = storeAddress ?? { kind: 'embedded' };
    else if (url !== undefined) this.address = { kind: 'redis', url };
    else {
      this.address = { kind: 'embedded' };
      this.#own = new EmbeddedStore(limits.storeBytes);
    }
  }

  /** For scripts in this process. */
  async open(): Promise<Store> {
    if (this.#given !== undefined) return this.#given;
    this.#own ??= (await import('../store/open.js')).openStore(this.address);
    return this.#own;
  }

  /** For scripts in workers. */
  async share(): Promise<StoreAddress> {
    if (this.address.kind !== 'embedded') return this.address;
    this.#server = await (await import('../store/serve.js')).serveStore(await this.open());
    return this.#server.address;
  }

  /** Empties it, unless others may be using it too. Returns the way back. */
  clear(): () => void {
    return this.#own instanceof EmbeddedStore ? this.#own.clear() : () => {};
  }

  async close(): Promise<void> {
    await this.#server?.close();
    await this.#own?.close();
  }
}
