import { existsSync, type Stats, statSync } from 'node:fs';

import { resolve } from 'node:path';
import { fileErrorReason } from '../text/file-error.js';
import { UserError } from '../text/user-error.js';
import { quote } from './problem.js';
import { sharedFile } from './shared-bytes.js';

const MAX_PATH_LENGTH = 4096;

/** Finds and reads the files that a config names, and remembers which. */
export class FileFinder {
  readonly #folder: string;
  readonly #used: Set<string>;
  readonly #read = new Map<string, Buffer>();

  constructor(folder: string, alreadyRead: readonly string[]) {
    this.#folder = folder;
    this.#used = new Set(alreadyRead);
  }

  /** Every file that was read or was missed, as absolute paths. */
  get used(): string[] {
    return [...this.#used];
  }

  /** The absolute path, if the text names a file. */
  find(text: string): string | undefined {
    if (text === '' || text.length > MAX_PATH_LENGTH || /[\0\r\n]/.test(text)) return undefined;
    return this.#candidates(text).find((path) => statOf(path)?.isFile());
  }

  /** As `find`, for text that must name a file. Throws a `UserError`. */
  locate(path: string): string {
    const found = this.find(path);
    if (found === undefined) throw new UserError(`${this.miss(path)} Correct the path.`);
    return found;
  }

  /** As `locate`, for text that may also name a folder. */
  locateAny(path: string): string {
    return this.#candidates(path).find((candidate) => path !== '' && existsSync(candidate)) ?? this.locate(path);
  }

  /** For a file or a folder that is read in some other way. */
  note(path: string): void {
    this.#used.add(path);
  }

  /** The absolute path of a folder. Throws a `UserError`. */
  locateFolder(path: string): string {
    const candidates = this.#candidates(path);
    const found = candidates.find((each) => statOf(each)?.isDirectory());
    if (found !== undefined) return found;
    throw new UserError(`there is no folder at ${candidates.map(quote).join(' or ')}. Correct the path.`);
  }

  /** Notes that a file was expected, and gives the sentence that says where it was looked for. */
  miss(path: string): string {
    const candidates = this.#candidates(path);
    for (const candidate of candidates) this.#used.add(candidate);
    return `there is no file at ${candidates.map(quote).join(' or ')}.`;
  }

  /** Takes what `find` gave. The bytes are shared, and must not be changed. Throws a `UserError`. */
  read(path: string): Buffer {
    this.#used.add(path);
    try {
      const bytes = this.#read.get(path) ?? sharedFile(path);
      this.#read.set(path, bytes);
      return bytes;
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(`${quote(path)} cannot be read: ${fileErrorReason(error)}.`);
    }
  }

  #candidates(path: string): string[] {
    return [...new Set([resolve(path), resolve(this.#folder, path)])];
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // Most of what is tried here is a body, which need not be a legal path at all.
    return undefined;
  }
}
