// A body is held whole, and a script or a template takes it as one string.
import { constants } from 'node:buffer';
import { heapUse } from '../store/heap-use.js';
import { UserError } from '../text/user-error.js';

const MIB = 1024 * 1024;
/** What is smaller fits in any process that can run at all. */
const ALWAYS_FITS = 8 * MIB;

/** Throws a `UserError` if this process cannot hold a body of this size. `what` opens the message. */
export function checkBodySize(bytes: number, what: string): void {
  if (bytes <= ALWAYS_FITS) return;
  const heap = heapUse().limitBytes;
  const limits: [number, string][] = [
    [constants.MAX_STRING_LENGTH, 'Use a smaller one.'],
    [heap * 0.75, 'Use a smaller one, or raise NODE_OPTIONS=--max-old-space-size.'],
    [(process.constrainedMemory() || Number.POSITIVE_INFINITY) * 0.6, 'Use a smaller one, or allow it more memory.'],
  ];
  const [limit, cure] = limits.sort(([a], [b]) => a - b)[0];
  if (bytes <= limit) return;
  const most = Math.floor(limit / MIB);
  throw new UserError(
    `${what} is ${Math.ceil(bytes / MIB)} MiB, and this process can hold one of ${most} MiB. ${cure}`,
  );
}
