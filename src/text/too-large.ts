import { UserError } from './user-error.js';

/** Converting a value, to a tree, another case or an escaped form, can take many times its size. */
const MAX_CONVERTED_BYTES = 8 * 1024 * 1024;

/** A request that causes one gets a 413. */
export class TooLargeError extends UserError {}

export function checkConversion(bytes: number): void {
  if (bytes > MAX_CONVERTED_BYTES) {
    throw new TooLargeError(`a rule or a template would have to convert more than ${MAX_CONVERTED_BYTES} bytes`);
  }
}
