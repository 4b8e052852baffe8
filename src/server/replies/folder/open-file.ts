// Finds and reads the files of a folder. Only a regular file whose real path lies within the folder's is ever opened,
// so no spelling and no link leads out. No descriptor is kept between reads, so slow clients cannot use them up.
import { closeSync, constants, fstatSync, openSync, readSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';

export interface FoundFile {
  /** As it was asked for, which gives its type. */
  readonly name: string;
  readonly realPath: string;
  readonly stats: Stats;
}

/** Windows reads a backslash as a slash, and a colon as a drive or a stream. */
const NOT_IN_A_NAME = process.platform === 'win32' ? /^\.\.?$|[\0/\\:]/ : /^\.\.?$|[\0/]/;
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'EINVAL']);

/** A folder stands for its `index.html`. Throws the system's error, unless that means that there is no such file. */
export function findFile(root: string, segments: readonly string[]): FoundFile | undefined {
  if (segments.some((segment) => NOT_IN_A_NAME.test(segment))) return undefined;
  try {
    const inside = join(realpathSync.native(root), sep);
    const look = (name: string): FoundFile | undefined => {
      const realPath = realpathSync.native(name);
      return (realPath + sep).startsWith(inside) || realPath === inside
        ? { name, realPath, stats: statSync(realPath) }
        : undefined;
    };
    let found = look(join(inside, segments.join(sep)));
    if (found?.stats.isDirectory()) found = look(join(found.realPath, 'index.html'));
    return found?.stats.isFile() ? found : undefined;
  } catch (error) {
    if (ABSENT.has((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** Undefined if it is no longer the file that was found. Throws the system's error. */
export function readPart({ realPath, stats }: FoundFile, start: number, end: number): Buffer | undefined {
  // Opening a pipe that has taken the file's place would block.
  const descriptor = openSync(realPath, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  try {
    const now = fstatSync(descriptor);
    if (now.ino !== stats.ino || now.dev !== stats.dev || now.mtimeMs !== stats.mtimeMs) return undefined;
    const bytes = Buffer.allocUnsafe(end - start);
    return readSync(descriptor, bytes, 0, bytes.length, start) === bytes.length ? bytes : undefined;
  } finally {
    closeSync(descriptor);
  }
}
