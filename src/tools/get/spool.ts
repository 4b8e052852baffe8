// Keeps bytes whose turn has not come: in memory up to a limit, and beyond it in a temporary file.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The bytes themselves, or their place in the file. */
export type Parcel = Buffer | { readonly offset: number; readonly length: number };

const MAX_BYTES_IN_MEMORY = 16 * 1024 * 1024;

export class Spool {
  #bytesInMemory = 0;
  #file: number | undefined;
  #fileBytes = 0;

  /** Takes the buffer for its own. Throws if the disk fails. */
  put(bytes: Buffer): Parcel {
    const { length } = bytes;
    if (this.#bytesInMemory + length <= MAX_BYTES_IN_MEMORY) {
      this.#bytesInMemory += length;
      return bytes;
    }
    this.#file ??= openNamelessFile();
    writeFileSync(this.#file, bytes);
    this.#fileBytes += length;
    return { offset: this.#fileBytes - length, length };
  }

  take(parcel: Parcel): Buffer {
    if (Buffer.isBuffer(parcel)) {
      this.#bytesInMemory -= parcel.length;
      return parcel;
    }
    const bytes = Buffer.alloc(parcel.length);
    readSync(this.#file as number, bytes, 0, parcel.length, parcel.offset);
    return bytes;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}

/** It is deleted at once, so nothing is left however the process ends. */
function openNamelessFile(): number {
  const path = join(tmpdir(), `h2mock-get-${randomUUID()}`);
  const file = openSync(path, 'ax+', 0o600);
  rmSync(path);
  return file;
}
