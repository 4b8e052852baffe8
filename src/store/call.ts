// A store call as data, for stores that live outside the calling thread.
import type { Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { checkAmount, checkedExpiry, storeClosed } from './rules.js';
import type { OpenStore } from './store.js';

export const OPERATIONS = ['get', 'set', 'delete', 'increment'] as const;

export interface Call {
  readonly operation: (typeof OPERATIONS)[number];
  readonly key: Octets;
  /** The value to set, or the amount to add in decimal. */
  readonly operand: Octets;
  readonly expiryMs: number | undefined;
}

/** A value (a sum is in decimal), none, or a failure. */
export type Reply = Octets | undefined | { readonly failure: string };

/** Carries one call at a time, and blocks until its reply. */
export interface Channel {
  exchange(call: Call): Reply;
  close(): Promise<void>;
}

/** What a helper thread does with calls. */
export interface Backend {
  perform(call: Call): Promise<Reply>;
}

export function failureOf(error: unknown): Reply {
  return { failure: (error as Error).message };
}

export class RemoteStore implements OpenStore {
  #channel: Channel | undefined;

  constructor(channel: Channel) {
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

  async close(): Promise<void> {
    const channel = this.#channel;
    this.#channel = undefined;
    await channel?.close();
  }

  #call(operation: Call['operation'], key: Octets, operand: Octets = '', expiryMs?: number): Octets | undefined {
    if (this.#channel === undefined) throw storeClosed();
    const reply = this.#channel.exchange({ operation, key, operand, expiryMs: checkedExpiry(expiryMs) });
    if (typeof reply === 'object') throw new UserError(reply.failure);
    return reply;
  }
}
