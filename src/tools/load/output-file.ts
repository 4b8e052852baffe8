import { createWriteStream, openSync, type WriteStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { fileErrorReason } from '../../text/file-error.js';
import { UserError } from '../../text/user-error.js';
import type { LogSink } from './request-log.js';

/**
 * A file that a run writes, by appending as h2load does unless told otherwise.
 * Only the main thread writes to it, so lines of different threads never mix.
 */
export class OutputFile {
  readonly #stream: WriteStream;
  readonly #failure: Promise<UserError | undefined>;

  /** `label` is the flag or key that names it. Throws a `UserError`. */
  constructor(label: string, path: string, mode?: 'replace') {
    const explain = (error: unknown): UserError =>
      new UserError(`${label} ${path}: cannot write to it, as ${fileErrorReason(error)}.`);
    try {
      this.#stream = createWriteStream(path, { fd: openSync(path, mode === 'replace' ? 'w' : 'a') });
    } catch (error) {
      throw explain(error);
    }
    this.#failure = finished(this.#stream).then(() => undefined, explain);
  }

  /** A write that fails calls back too, so the run goes on and its report is not lost. */
  readonly sink: LogSink = (lines, written) => {
    this.#stream.write(lines, 'latin1', written);
  };

  /** Throws a `UserError` if any line was lost. */
  async close(): Promise<void> {
    this.#stream.end();
    const failure = await this.#failure;
    if (failure !== undefined) throw failure;
  }
}
