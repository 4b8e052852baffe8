// A program's store. It is opened as late as can be, so that the config of its first server can choose it.
import type { Config } from '../../config/config.js';
import { openStore } from '../../store/open.js';
import { type StoreServer, serveStore } from '../../store/serve.js';
import type { OpenStore, StoreAddress } from '../../store/store.js';
import type { Octets } from '../../text/octets.js';

export class ProgramStore implements OpenStore {
  #address: StoreAddress = { kind: 'embedded' };
  #store: OpenStore | undefined;
  #server: Promise<StoreServer> | undefined;
  readonly #isChosenByFlag: boolean;

  constructor(url: string | undefined) {
    this.#isChosenByFlag = url !== undefined;
    if (url !== undefined) this.#open({ kind: 'redis', url });
  }

  get address(): StoreAddress {
    return this.#address;
  }

  /** Takes the config's store, if none is open yet. False if the config names one that has come too late. */
  adopt({ store: url, limits }: Config): boolean {
    if (this.#store === undefined) {
      this.#open(url === undefined ? { kind: 'embedded', maxBytes: limits.storeBytes } : { kind: 'redis', url });
    }
    return url === undefined || this.#isChosenByFlag || (this.#address.kind === 'redis' && this.#address.url === url);
  }

  /** How another process can reach it. */
  async share(): Promise<StoreAddress> {
    const store = this.#opened;
    if (this.#address.kind !== 'embedded') return this.#address;
    this.#server ??= serveStore(store);
    return (await this.#server).address;
  }

  get(key: Octets): Octets | undefined {
    return this.#opened.get(key);
  }

  set(key: Octets, value: Octets, expiryMs?: number): void {
    this.#opened.set(key, value, expiryMs);
  }

  delete(key: Octets): Octets | undefined {
    return this.#opened.delete(key);
  }

  increment(key: Octets, amount: number, expiryMs?: number): number {
    return this.#opened.increment(key, amount, expiryMs);
  }

  swap(key: Octets, expected: Octets | undefined, value: Octets | undefined): boolean {
    return this.#opened.swap(key, expected, value);
  }

  keys(prefix: Octets): Octets[] {
    return this.#opened.keys(prefix);
  }

  entries(prefix: Octets): Map<Octets, Octets> {
    return this.#opened.entries(prefix);
  }

  async close(): Promise<void> {
    await (await this.#server?.catch(() => undefined))?.close();
    await this.#store?.close();
  }

  get #opened(): OpenStore {
    return this.#store ?? this.#open(this.#address);
  }

  #open(address: StoreAddress): OpenStore {
    this.#address = address;
    this.#store = openStore(address);
    return this.#store;
  }
}
