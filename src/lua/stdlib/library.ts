import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { toUtf8 } from '../../text/decode.js';
import { type Octets, toOctets } from '../../text/octets.js';
import type { HostFunction } from '../vm/arguments.js';
import type { LuaValue } from '../vm/values.js';

/** Functions by name. Unless a library is made for one VM, it keeps no state, and every VM shares it. */
export type Library = Readonly<Record<string, HostFunction>>;

/** Of one call. */
export const MAX_RESULTS = 150_000;

/** Where C's `strerror` and libuv word a common error differently. */
const C_WORDING: Readonly<Record<string, string>> = {
  EISDIR: 'Is a directory',
  EEXIST: 'File exists',
  ESPIPE: 'Illegal seek',
};

export function systemError(code: keyof typeof constants.errno): Error {
  return Object.assign(new Error(code), { code });
}

/** Lua's report of a failed system call: nil, a message and a number. Any other exception is thrown again. */
export function failure(thrown: unknown, path?: Octets): [undefined, Octets, number] {
  const code = (thrown as NodeJS.ErrnoException).code as keyof typeof constants.errno;
  if (!(code in constants.errno)) throw thrown;
  const wording = C_WORDING[code] ?? [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1] ?? code;
  const reason = toOctets(wording[0].toUpperCase() + wording.slice(1));
  return [undefined, path === undefined ? reason : `${path}: ${reason}`, constants.errno[code]];
}

export function attempt(action: () => LuaValue | LuaValue[], path?: Octets): LuaValue | LuaValue[] {
  try {
    return action();
  } catch (thrown) {
    return failure(thrown, path);
  }
}

/** File names are bytes to Lua, and need not be UTF-8. */
export function pathBytes(path: Octets): Buffer {
  return Buffer.from(path, 'latin1');
}

/** Source or JSON as UTF-8, however an editor saved it. Throws Node's error if it cannot be read. */
export function readTextFile(path: Octets): Octets {
  return toUtf8(readFileSync(pathBytes(path))).toString('latin1');
}
