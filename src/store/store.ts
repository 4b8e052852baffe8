import type { Octets } from '../text/octets.js';

/**
 * The map that all scripts and workers share. Calls block until they are done, so that a script can make them
 * anywhere, and a write is seen at once by everyone. A failure throws an error whose message is meant for the user.
 */
export interface Store {
  get(key: Octets): Octets | undefined;
  set(key: Octets, value: Octets, expiryMs?: number): void;
  /** Returns the value that was removed. */
  delete(key: Octets): Octets | undefined;
  /** Adds to a whole number atomically, from 0 if the key is absent, and returns the sum. */
  increment(key: Octets, amount: number, expiryMs?: number): number;
  /** Writes a value for good, but only if the key still has the expected one. Undefined stands for an absent key. */
  swap(key: Octets, expected: Octets | undefined, value: Octets | undefined): boolean;
  /** In no order. These two look at every key. */
  keys(prefix: Octets): Octets[];
  entries(prefix: Octets): Map<Octets, Octets>;
}

export interface OpenStore extends Store {
  /** Releases every timer, socket and thread. Later calls fail. */
  close(): Promise<void>;
}

/** How to reach a store. It is plain data, to be sent to other processes and threads. */
export type StoreAddress =
  /** A new, empty store in the thread that opens it; 256 MiB unless given. */
  | { readonly kind: 'embedded'; readonly maxBytes?: number }
  /** One that `serveStore` offers. */
  | { readonly kind: 'served'; readonly path: string }
  | { readonly kind: 'redis'; readonly url: string };
