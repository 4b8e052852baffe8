import { toOctets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';

/** How to answer a request whose call of the store has thrown this. */
export function storeFailure(error: unknown): [status: number, reason: string] {
  if (!(error instanceof UserError)) throw error;
  return [/^the store is full|\bOOM\b/.test(error.message) ? 507 : 503, toOctets(error.message)];
}
