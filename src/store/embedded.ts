// The store as a map in this thread. An entry is in the expiry queue exactly when it has an expiry.
// A write that does not fit changes nothing, and nothing is ever evicted to make room for it.
import { flatCopy, type Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { type Expiring, ExpiryQueue } from './expiry-queue.js';
import { heapUse } from './heap-use.js';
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
/** The heap may have less room than the limit allows. It is watched once the store holds this much. */
const HEAP_WATCH_BYTES = 8 * 1024 * 1024;
/** Of the heap's limit: the store stops growing when it has the first share, and all that is in use the second. */
const HEAP_SHARES = { store: 0.25, all: 0.7 };
const NEVER = Number.POSITIVE_INFINITY;
const SWEEP_INTERVAL_MS = 1000;
/** A sweep yields after this many entries, so that a mass expiry does not hold up requests. */
const SWEEP_BATCH = 10_000;
/** As Redis reads one: no plus sign, spaces or leading zeros. */
const WHOLE_NUMBER = /^(?:0|-?[1-9]\d{0,15})$/;

export class EmbeddedStore implements OpenStore {
  readonly #maxBytes: number;
  readonly #now: () => number;
  #entries = new Map<Octets, Entry>();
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

  swap(key: Octets, expected: Octets | undefined, value: Octets | undefined): boolean {
    if (this.get(key) !== expected) return false;
    if (value === undefined) this.delete(key);
    else this.set(key, value);
    return true;
  }

  keys(prefix: Octets): Octets[] {
    return [...this.entries(prefix).keys()];
  }

  entries(prefix: Octets): Map<Octets, Octets> {
    if (this.#closed) throw storeClosed();
    const found = new Map<Octets, Octets>();
    const now = this.#now();
    for (const { key, value, expiresAt } of this.#entries.values()) {
      if (key.startsWith(prefix) && expiresAt > now) found.set(key, value);
    }
    return found;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.clear();
  }

  /** Returns the way back to what it held. */
  clear(): () => void {
    const before = [this.#entries, this.#expiring, this.#usedBytes] as const;
    this.#hold(new Map(), new ExpiryQueue(), 0);
    return () => this.#hold(...before);
  }

  #hold(entries: Map<Octets, Entry>, expiring: ExpiryQueue<Entry>, usedBytes: number): void {
    clearTimeout(this.#sweeper);
    this.#entries = entries;
    this.#expiring = expiring;
    this.#usedBytes = usedBytes;
    this.#sweep();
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
    for (let lack = this.#lack(key, value, old); lack !== undefined; lack = this.#lack(key, value, old)) {
      if (!this.#removeOneExpired()) throw new UserError(`the store is full: ${lack}`);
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

  /** Why the entry does not fit in place of `old`, if it does not. */
  #lack(key: Octets, value: Octets, old: Entry | undefined): string | undefined {
    const cure = 'Delete keys, give them an expiry';
    const size = sizeOf(key, value);
    const growth = old === undefined ? size : value.length - old.value.length;
    const total = this.#usedBytes + growth;
    if (old === undefined && this.#entries.size === MAX_ENTRIES)
      return `it has ${MAX_ENTRIES} keys. ${cure}, or use Redis`;
    if (total > this.#maxBytes) {
      const use = `${this.#usedBytes} of ${this.#maxBytes} bytes are in use, and this entry takes ${size}`;
      return `${use}. ${cure}, or raise limits.store-bytes`;
    }
    if (growth <= 0 || total < HEAP_WATCH_BYTES) return undefined;
    const { usedBytes, limitBytes } = heapUse();
    if (total < HEAP_SHARES.store * limitBytes || usedBytes + growth < HEAP_SHARES.all * limitBytes) return undefined;
    const use = `it holds ${this.#usedBytes} bytes, and Node's heap of ${limitBytes} has no room for more`;
    return `${use}. ${cure}, use Redis, or raise --max-old-space-size in NODE_OPTIONS`;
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
