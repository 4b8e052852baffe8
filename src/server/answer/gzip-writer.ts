// The gzip coding of an answer in pieces (RFC 1952). Each piece is deflated by itself, so that a client can inflate it
// as soon as it arrives, and no compressor is kept between pieces.
import type { Step } from '../../config/faults.js';
import { type Body, type Fields, hasNoContent, type Request, type Response, withoutField } from '../../http/message.js';
import type { Outcome, ResponseWriter } from '../exchange/exchange.js';
import { GZIP_FIELDS, VARY, wantsGzip } from './gzip.js';

/** Deflate, no flags, no time, an unknown system. */
const HEADER = Buffer.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const EMPTY_LAST_BLOCK = [0x03, 0x00];

/** Opens an answer, compressed if the request allows that. */
export function streamGzipped(
  head: Response,
  request: Request,
  open: (head: Response) => ResponseWriter,
): ResponseWriter {
  const { status, fields, body, trailers, http1 } = head;
  if (hasNoContent(status)) return open(head);
  if (!wantsGzip(request, head)) return open({ status, fields: [...fields, ...VARY], body, trailers, http1 });
  const unsized = withoutField(fields, 'content-length');
  return new GzipWriter(open({ status, fields: [...unsized, ...GZIP_FIELDS], body, trailers, http1 }));
}

class GzipWriter implements ResponseWriter {
  readonly #writer: ResponseWriter;
  #started = false;
  #crc = 0;
  #length = 0;

  constructor(writer: ResponseWriter) {
    this.#writer = writer;
  }

  get ended(): boolean {
    return this.#writer.ended;
  }

  write(piece: Body, outcome?: Outcome): boolean {
    if (piece.length === 0) return this.#writer.write(piece, outcome);
    const { crc32, deflateRawSync, constants } = process.getBuiltinModule('node:zlib');
    const bytes = typeof piece === 'string' ? Buffer.from(piece, 'latin1') : piece;
    this.#crc = crc32(bytes, this.#crc);
    this.#length = (this.#length + bytes.length) >>> 0;
    return this.#send(deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }), outcome);
  }

  end(trailers?: Fields, outcome?: Outcome): void {
    const tail = Buffer.from([...EMPTY_LAST_BLOCK, ...Array(8).fill(0)]);
    tail.writeUInt32LE(this.#crc, 2);
    tail.writeUInt32LE(this.#length, 6);
    this.#send(tail, undefined);
    this.#writer.end(trailers, outcome);
  }

  perform(steps: readonly Step[], outcome?: Outcome): void {
    this.#writer.perform(steps, outcome);
  }

  #send(bytes: Buffer, outcome: Outcome | undefined): boolean {
    const first = !this.#started;
    this.#started = true;
    return this.#writer.write(first ? Buffer.concat([HEADER, bytes]) : bytes, outcome);
  }
}
