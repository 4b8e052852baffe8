// Estimates of memory, for the budget.
import type { RawFields, Response } from '../../http/message.js';

/** Roughly what the objects of a request that is kept cost, and each string in its field list. */
const EXCHANGE_OVERHEAD_BYTES = 1536;
const STRING_OVERHEAD_BYTES = 24;

export function footprint(fields: RawFields): number {
  let bytes = EXCHANGE_OVERHEAD_BYTES;
  for (let index = 0; index < fields.length; index++) {
    const item = fields[index];
    // Told apart, since a look-up that meets every kind of string and a value too is slow.
    bytes += (typeof item === 'string' ? item.length : item.end - item.start) + STRING_OVERHEAD_BYTES;
  }
  return bytes;
}

/** The memory that a response takes beyond the config's: a constant one is shared by all its requests. */
export function ownBytes({ fields, body }: Response): number {
  return Object.isFrozen(fields) ? 0 : fields.reduce((bytes, item) => bytes + item.length, body.length);
}
