// The store as a map in this thread. An entry is in the expiry queue exactly when it has an expiry.
// A write that does not fit changes nothing, and nothing is ever evicted to make room for it.
import { flatCopy, type Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { type Expiring, ExpiryQueue } from './expiry-queue.js';
import { checkAmount, checkedExpiry, counterOverflow, notACounter, storeClosed } from './rules.js';
import type { OpenStore } from './store.js';

interface Entry extends Expiring {
  readonly key: Octets;
  readonly value: Octets;
}

const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;
/** What V8 spends on an entry beyond its characters: the object, two string headers, and slots in the map and queue. */
const ENTRY_OVERHEAD_BYTES = 176;
/** Half of what a Map can hold, since removed entries take up room in it for a while. */
const MAX_ENTRIES = 2 ** 23;
const NEVER = Number.POSITIVE_INFINITY;
const SWEEP_INTERVAL_MS = 1000;
/** A sweep yields after this many entries, so that a mass expiry does not hold up requests. */
const SWEEP_BATCH = 10_000;
/** As Redis reads one: no plus sign, spaces or leading zeros. */
const WHOLE_NUMBER = /^(?:0|-?[1-9]\d{0,15})$/;

export class EmbeddedStore implements OpenStore {
  readonly #entries = new Map<Octets, Entry>();
  readonly #maxBytes: number;
  readonly #now: () => number;
  #expiring = new ExpiryQueue<Entry>();
  #usedBytes = 0;
  #sweeper: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(maxBytes = DEFAULT_MAX_BYTES, now = (): number => performance.now()) {
    this.#maxBytes = maxBytes;
    this.#now = now;
  }

  get(key: Octets): Octets | undefined {
    return this.#find(key)?.value;
  }

  set(key: Octets, value: Octets, expiryMs?: number): void {
    this.#write(key, value, this.#deadline(expiryMs));
  }

  delete(key: Octets): Octets | undefined {
    const entry = this.#find(key);
    if (entry !== undefined) this.#remove(entry);
    return entry?.value;
  }

  increment(key: Octets, amount: number, expiryMs?: number): number {
    checkAmount(amount);
    const deadline = this.#deadline(expiryMs);
    const { value = '0', expiresAt = NEVER } = this.#find(key) ?? {};
    if (!WHOLE_NUMBER.test(value) || !Number.isSafeInteger(Number(value))) throw notACounter(key);
    const sum = Number(value) + amount;
    if (!Number.isSafeInteger(sum)) throw counterOverflow(key);
    this.#write(key, String(sum), expiresAt === NEVER ? deadline : expiresAt);
    return sum;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.clear();
  }

  clear(): void {
    clearTimeout(this.#sweeper);
    this.#sweeper = undefined;
    this.#usedBytes = 0;
    this.#entries.clear();
    this.#expiring = new ExpiryQueue();
  }

  #deadline(expiryMs: number | undefined): number {
    const wholeMs = checkedExpiry(expiryMs);
    return wholeMs === undefined ? NEVER : this.#now() + wholeMs;
  }

  #find(key: Octets): Entry | undefined {
    if (this.#closed) throw storeClosed();
    const entry = this.#entries.get(key);
    if (entry === undefined || entry.expiresAt === NEVER || entry.expiresAt > this.#now()) return entry;
    this.#remove(entry);
    return undefined;
  }

  #write(key: Octets, value: Octets, expiresAt: number): void {
    let old = this.#find(key);
    while (!this.#fits(key, value, old)) {
      if (!this.#removeOneExpired()) throw this.#fullError(key, value);
      old = this.#entries.get(key);
    }
    if (old !== undefined) this.#release(old);
    const entry = { key: old?.key ?? flatCopy(key), value: flatCopy(value), expiresAt, slot: 0 };
    this.#entries.set(entry.key, entry);
    this.#usedBytes += sizeOf(key, value);
    if (expiresAt === NEVER) return;
    this.#expiring.add(entry);
    if (this.#sweeper === undefined) this.#sweepAfter(SWEEP_INTERVAL_MS);
  }

  #fits(key: Octets, value: Octets, old: Entry | undefined): boolean {
    if (old !== undefined) return this.#usedBytes + value.length - old.value.length <= this.#maxBytes;
    return this.#usedBytes + sizeOf(key, value) <= this.#maxBytes && this.#entries.size < MAX_ENTRIES;
  }

  #fullError(key: Octets, value: Octets): UserError {
    const cure = 'Delete keys, give them an expiry';
    if (this.#entries.size === MAX_ENTRIES) {
      return new UserError(`the store is full: it has ${MAX_ENTRIES} keys. ${cure}, or use Redis`);
    }
    const use = `${this.#usedBytes} of ${this.#maxBytes} bytes are in use, and this entry takes ${sizeOf(key, value)}`;
    return new UserError(`the store is full: ${use}. ${cure}, or raise limits.store-bytes`);
  }

  #remove(entry: Entry): void {
    this.#entries.delete(entry.key);
    this.#release(entry);
  }

  #release(entry: Entry): void {
    this.#usedBytes -= sizeOf(entry.key, entry.value);
    if (entry.expiresAt !== NEVER) this.#expiring.remove(entry);
  }

  #removeOneExpired(): boolean {
    const { soonest } = this.#expiring;
    if (soonest === undefined || soonest.expiresAt > this.#now()) return false;
    this.#remove(soonest);
    return true;
  }

  #sweepAfter(delayMs: number): void {
    this.#sweeper = setTimeout(() => this.#sweep(), delayMs).unref();
  }

  #sweep(): void {
    let removed = 0;
    while (removed < SWEEP_BATCH && this.#removeOneExpired()) removed++;
    if (this.#expiring.soonest === undefined) this.#sweeper = undefined;
    else this.#sweepAfter(removed === SWEEP_BATCH ? 0 : SWEEP_INTERVAL_MS);
  }
}

function sizeOf(key: Octets, value: Octets): number {
  return key.length + value.length + ENTRY_OVERHEAD_BYTES;
}
