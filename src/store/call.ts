// A store call as data, for stores that live outside the calling thread.
import type { Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { checkAmount, checkedExpiry, storeClosed } from './rules.js';
import type { OpenStore } from './store.js';

export const OPERATIONS = ['get', 'set', 'delete', 'increment', 'swap', 'keys', 'entries'] as const;

export interface StoreCall {
  readonly operation: (typeof OPERATIONS)[number];
  /** Or a prefix. */
  readonly key: Octets;
  /** The value to set, the amount to add in decimal, or a swap's two values packed. */
  readonly operand: Octets;
  readonly expiryMs: number | undefined;
}

/** A value (a sum is in decimal, a list is packed, and a swap that was made is empty), none, or a failure. */
export type StoreReply = Octets | undefined | { readonly failure: string };

/** Carries one call at a time, and blocks until its reply. */
export interface StoreChannel {
  exchange(call: StoreCall): StoreReply;
  close(): Promise<void>;
}

/** What a helper thread does with calls. */
export interface StoreBackend {
  perform(call: StoreCall): Promise<StoreReply>;
}

export function failureOf(error: unknown): StoreReply {
  return { failure: (error as Error).message };
}

/** Each item after its length and a colon. An absent one is the colon alone. */
export function pack(items: readonly (Octets | undefined)[]): Octets {
  return items.map((item) => (item === undefined ? ':' : `${item.length}:${item}`)).join('');
}

export function unpack(packed: Octets = ''): (Octets | undefined)[] {
  const items: (Octets | undefined)[] = [];
  for (let at = 0; at < packed.length; ) {
    const start = packed.indexOf(':', at) + 1;
    const length = packed.slice(at, start - 1);
    at = start + Number(length);
    items.push(length === '' ? undefined : packed.slice(start, at));
  }
  return items;
}

export class RemoteStore implements OpenStore {
  #channel: StoreChannel | undefined;

  constructor(channel: StoreChannel) {
    this.#channel = channel;
  }

  get(key: Octets): Octets | undefined {
    return this.#call('get', key);
  }

  set(key: Octets, value: Octets, expiryMs?: number): void {
    this.#call('set', key, value, expiryMs);
  }

  delete(key: Octets): Octets | undefined {
    return this.#call('delete', key);
  }

  increment(key: Octets, amount: number, expiryMs?: number): number {
    checkAmount(amount);
    return Number(this.#call('increment', key, String(amount), expiryMs));
  }

  swap(key: Octets, expected: Octets | undefined, value: Octets | undefined): boolean {
    return this.#call('swap', key, pack([expected, value])) !== undefined;
  }

  keys(prefix: Octets): Octets[] {
    return unpack(this.#call('keys', prefix)).filter((key) => key !== undefined);
  }

  entries(prefix: Octets): Map<Octets, Octets> {
    const items = unpack(this.#call('entries', prefix));
    const found = new Map<Octets, Octets>();
    for (let at = 0; at < items.length; at += 2) {
      const [key = '', value] = [items[at], items[at + 1]];
      if (value !== undefined) found.set(key, value);
    }
    return found;
  }

  async close(): Promise<void> {
    const channel = this.#channel;
    this.#channel = undefined;
    await channel?.close();
  }

  #call(operation: StoreCall['operation'], key: Octets, operand: Octets = '', expiryMs?: number): Octets | undefined {
    if (this.#channel === undefined) throw storeClosed();
    const reply = this.#channel.exchange({ operation, key, operand, expiryMs: checkedExpiry(expiryMs) });
    if (typeof reply === 'object') throw new UserError(reply.failure);
    return reply;
  }
}
