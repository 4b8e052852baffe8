// A mock's two logs. Only the main process writes them, so lines from several workers stay whole.
import type { LogsConfig } from '../../config/config.js';
import { lineLog } from '../../text/line-log.js';
import type { Log } from '../../text/log.js';
import { LogFile } from './log-file.js';

const STANDARD_OUTPUT = '-';
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;

export class Logs {
  readonly errors: Log;
  readonly #errorFile: LogFile | undefined;
  readonly #accessFile: LogFile | undefined;

  /** `fallback` takes the errors if the config names no file for them. */
  constructor({ access, error }: LogsConfig, fallback: Log) {
    const errorFile = error === undefined ? undefined : new LogFile('error-log', error, fallback);
    this.#errorFile = errorFile;
    this.errors = errorFile === undefined ? fallback : lineLog((line) => errorFile.write(line));
    if (access === undefined || access === STANDARD_OUTPUT) return;
    try {
      this.#accessFile = new LogFile('access-log', access, this.errors);
    } catch (failure) {
      errorFile?.close();
      throw failure;
    }
  }

  writeAccess(lines: string): void {
    if (this.#accessFile !== undefined) this.#accessFile.write(lines);
    else if (process.stdout.writableLength < MAX_UNREAD_BYTES) process.stdout.write(lines);
    else this.errors.warn('access-log: lines are being lost, since standard output is not read.');
  }

  reopen(): void {
    this.#errorFile?.reopen();
    this.#accessFile?.reopen();
  }

  close(): void {
    this.#accessFile?.close();
    this.#errorFile?.close();
  }
}
