import { closeSync, openSync, writeFileSync } from 'node:fs';
import { fileErrorReason } from '../../text/file-error.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';

/** A file that is appended to. A failure after it has been opened is logged, and stops nothing. */
export class LogFile {
  readonly #key: string;
  readonly #path: string;
  readonly #log: Log;
  #descriptor: number | undefined;

  /** `key` is the config key that names it. */
  constructor(key: string, path: string, log: Log) {
    this.#key = key;
    this.#path = path;
    this.#log = log;
    try {
      this.#descriptor = openSync(path, 'a');
    } catch (error) {
      throw new UserError(`${this.#failure(error)} Name a file in a folder that exists and is writable.`);
    }
  }

  write(text: string): void {
    try {
      if (this.#descriptor !== undefined) writeFileSync(this.#descriptor, text);
    } catch (error) {
      this.#log.error(this.#failure(error));
    }
  }

  /** Moves on to the file that has the name now. If that fails, the old one stays in use. */
  reopen(): void {
    if (this.#descriptor === undefined) return;
    try {
      const descriptor = openSync(this.#path, 'a');
      this.close();
      this.#descriptor = descriptor;
    } catch (error) {
      this.#log.error(this.#failure(error));
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #failure(error: unknown): string {
    return `${this.#key}: cannot write to ${this.#path}: ${fileErrorReason(error)}.`;
  }
}
