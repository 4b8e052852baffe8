// What every kind of store refuses, in the same words.
import { escapeOctets, type Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';

const MAX_QUOTED_KEY = 80;

/** An expiry in whole milliseconds. */
export function checkedExpiry(expiryMs: number | undefined): number | undefined {
  if (expiryMs === undefined) return undefined;
  if (expiryMs > 0 && expiryMs <= Number.MAX_SAFE_INTEGER) return Math.ceil(expiryMs);
  throw new UserError(`the expiry must be a positive number of milliseconds below 2^53, not ${expiryMs}`);
}

export function checkAmount(amount: number): void {
  if (!Number.isSafeInteger(amount)) {
    throw new UserError(`the amount must be a whole number between -2^53 and 2^53, not ${amount}`);
  }
}

export function notACounter(key: Octets): UserError {
  return incrementError(key, 'its value is not a whole number between -2^53 and 2^53');
}

export function counterOverflow(key: Octets): UserError {
  return incrementError(key, 'the sum would not be between -2^53 and 2^53');
}

export function storeClosed(): UserError {
  return new UserError('the store is closed');
}

export function holderGone(): UserError {
  return new UserError('the store cannot be reached: the main process, which holds it, has ended or closed it');
}

function incrementError(key: Octets, cause: string): UserError {
  return new UserError(`cannot increment "${escapeOctets(key.slice(0, MAX_QUOTED_KEY))}": ${cause}`);
}
