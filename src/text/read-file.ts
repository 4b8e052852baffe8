import { constants } from 'node:buffer';
import { type PathLike, readFileSync, statSync } from 'node:fs';

const MIB = 1024 * 1024;

/** The bytes of a file that is to become one string. Throws an error that `fileErrorReason` can tell. */
export function readTextFile(path: PathLike): Buffer {
  const { size } = statSync(path);
  if (size <= constants.MAX_STRING_LENGTH) return readFileSync(path);
  const most = Math.floor(constants.MAX_STRING_LENGTH / MIB);
  throw new Error(`it is ${Math.ceil(size / MIB)} MiB, and a text can have ${most} MiB at most`);
}
