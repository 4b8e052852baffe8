// Every Buffer in a loaded config comes from here, and is never changed. Services that name the same bytes get the
// same object, also from separate loads, so a process holds them once and a worker need be sent them only once.
import { readFileSync, statSync } from 'node:fs';
import type { Octets } from '../text/octets.js';
import { checkBodySize } from './body-limit.js';
import { quote } from './problem.js';

/** A file's times may be this coarse, so one that was younger than this when read may since have changed unseen. */
const CLOCK_GRAIN_MS = 2000;
const MAX_UNSHARED_BYTES = 256;

const held = new Map<string, WeakRef<Buffer>>();
const collected = new FinalizationRegistry((key: string) => {
  if (held.get(key)?.deref() === undefined) held.delete(key);
});
const splits = new WeakMap<Buffer, Map<string, (Octets | Buffer)[]>>();
/** Keeps the whole, and so its entries above, for as long as its pieces are in use. */
const origins = new WeakMap<object, Buffer>();
const unsettled = new WeakSet<Buffer>();

/** `key` must say all that the bytes depend on. They are kept for as long as anything else holds them. */
export function sharedBytes(key: string, make: () => Buffer): Buffer {
  return held.get(key)?.deref() ?? hold(key, make());
}

/** Reads a file only if it has changed. Throws Node's error, or a `UserError` if it is too large. */
export function sharedFile(path: string): Buffer {
  const { dev, ino, size, mtimeMs, ctimeMs } = statSync(path);
  const key = `file ${dev} ${ino || path} ${size} ${mtimeMs} ${ctimeMs}`;
  const known = held.get(key)?.deref();
  if (known !== undefined && !unsettled.has(known)) return known;
  checkBodySize(size, `the file ${quote(path)}`);
  const isSettled = Math.abs(Date.now() - ctimeMs) > CLOCK_GRAIN_MS;
  const read = readFileSync(path);
  const bytes = known?.equals(read) ? known : hold(key, read);
  unsettled[isSettled ? 'delete' : 'add'](bytes);
  return bytes;
}

/** For a template. Sharing a few bytes would cost more than it saves. */
export function literalOf(bytes: Buffer): Octets | Buffer {
  return bytes.length <= MAX_UNSHARED_BYTES ? bytes.toString('latin1') : bytes;
}

/** What `split` makes of shared bytes, which is shared in its turn. `key` must say all else that it depends on. */
export function sharedLiterals(whole: Buffer, key: string, split: () => Buffer[]): readonly (Octets | Buffer)[] {
  const known = splits.get(whole) ?? new Map();
  const literals = known.get(key) ?? split().map(literalOf);
  splits.set(whole, known.set(key, literals));
  origins.set(literals, whole);
  return literals;
}

function hold(key: string, bytes: Buffer): Buffer {
  held.set(key, new WeakRef(bytes));
  collected.register(bytes, key);
  return bytes;
}
