// The bodies of recorded answers. A large or binary one goes to a file as it arrives. The file is named after its
// content, so it is kept once, and can replace no other.
import { isUtf8 } from 'node:buffer';
import { createHash, randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseMediaType } from '../../http/media-type.js';
import { type Fields, fieldValue } from '../../http/message.js';
import { fileErrorReason } from '../../text/file-error.js';

const MAX_INLINE_BYTES = 4096;
const EXTENSION = /[/+](json|xml|html|css|csv|png|jpeg|gif|pdf|zip)$/;

/** `file` is relative to the config. */
export type SavedBody = { readonly text: string } | { readonly file: string };

/** The text, if a config can hold these bytes in a form that people can read. */
export function asInlineText(bytes: Buffer): string | undefined {
  const text = bytes.length <= MAX_INLINE_BYTES && isUtf8(bytes) ? bytes.toString() : undefined;
  return text === undefined || /[^\P{Cc}\t\r\n]|\ufeff/u.test(text) ? undefined : text;
}

export class BodyFiles {
  readonly folder: string;
  readonly onProblem: (problem: string) => void;

  /** The folder lies beside the config, and is made when first needed. */
  constructor(folder: string, onProblem: (problem: string) => void) {
    this.folder = folder;
    this.onProblem = onProblem;
  }

  begin(): GrowingBody {
    return new GrowingBody(this);
  }
}

class GrowingBody {
  readonly #files: BodyFiles;
  readonly #hash = createHash('sha256');
  #held = Buffer.alloc(0);
  #partial: { readonly path: string; readonly fd: number } | undefined;
  #over = false;

  constructor(files: BodyFiles) {
    this.#files = files;
  }

  add(piece: Buffer): void {
    this.#hash.update(piece);
    this.#held = Buffer.concat([this.#held, piece]);
    if (this.#held.length > MAX_INLINE_BYTES) this.#attempt(() => this.#spill());
  }

  /** Undefined if it could not be saved, which has then been reported. */
  finish(fields: Fields): SavedBody | undefined {
    const text = this.#partial === undefined && !this.#over ? asInlineText(this.#held) : undefined;
    if (text !== undefined) return { text };
    const isCoded = fieldValue(fields, 'content-encoding') !== undefined;
    const extension = isCoded
      ? undefined
      : EXTENSION.exec(parseMediaType(fieldValue(fields, 'content-type')).type)?.[1];
    const name = `${this.#hash.digest('hex').slice(0, 24)}.${extension ?? 'bin'}`;
    const { folder } = this.#files;
    return this.#attempt(() => {
      const { path, fd } = this.#spill();
      this.#partial = undefined;
      closeSync(fd);
      renameSync(path, join(folder, name));
      return { file: `${basename(folder)}/${name}` };
    });
  }

  discard(): void {
    const partial = this.#partial;
    this.#over = true;
    this.#partial = undefined;
    if (partial === undefined) return;
    closeSync(partial.fd);
    rmSync(partial.path, { force: true });
  }

  #spill(): { readonly path: string; readonly fd: number } {
    if (this.#partial === undefined) {
      const path = join(this.#files.folder, `${randomUUID()}.partial`);
      mkdirSync(this.#files.folder, { recursive: true });
      this.#partial = { path, fd: openSync(path, 'wx') };
    }
    writeFileSync(this.#partial.fd, this.#held);
    return this.#partial;
  }

  /** What was held is gone afterwards, either way. */
  #attempt<Result>(work: () => Result): Result | undefined {
    try {
      return this.#over ? undefined : work();
    } catch (error) {
      this.discard();
      this.#files.onProblem(
        `An answer is not recorded: cannot write to ${this.#files.folder}, as ${fileErrorReason(error)}.`,
      );
      return undefined;
    } finally {
      this.#held = Buffer.alloc(0);
    }
  }
}
