import type { Octets } from '../http/octets.js';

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
}
