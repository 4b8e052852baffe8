// Writes the requests of one HTTP/1.1 connection. Each method that can meet a fault in a request returns it.
import type { Socket } from 'node:net';
import { CRLF, chunkStart, encodeRequest, Http1Error, lastChunk } from '../h1/index.js';
import { encodeSettings } from '../h2/index.js';
import { type Body, type Fields, fieldValue } from '../http/message.js';
import { writeAtOnce } from '../net/direct-io.js';
import type { Tracer } from '../net/trace/tracer.js';
import { escapeOctets, type Octets } from '../text/octets.js';
import type { Call } from './call.js';
import type { ConnectionSettings } from './connection.js';
import type { Upload } from './upload.js';

/** A piece up to this size is cheaper to copy than to write apart. */
const INLINE_BYTES = 4096;

/** A frozen list is sent many times, with the same body. */
const keptHeads = new WeakMap<Fields, Octets>();

export class RequestOutput {
  bytesSent = 0;
  /** The call whose upload has begun and not finished. */
  uploading: Call | undefined = undefined;
  /** Present while requests offer `Upgrade: h2c`. */
  h2cSettings: Buffer | undefined;
  readonly singleUse: boolean;
  readonly #socket: Socket;
  readonly #tracer: Tracer | undefined;
  #text: Octets = '';
  /** What the upload's `content-length` still promises. Absent if it is chunked. */
  #remaining: number | undefined;

  constructor(socket: Socket, { offersUpgrade, session, singleUse = false, tracer }: ConnectionSettings) {
    this.#socket = socket;
    this.#tracer = tracer;
    this.singleUse = singleUse;
    this.h2cSettings = offersUpgrade ? encodeSettings(session.settings ?? {}) : undefined;
  }

  /** No other request can begin. */
  get busy(): boolean {
    return this.uploading !== undefined || this.#socket.writableNeedDrain;
  }

  /** Nothing need be written before `flush`. */
  begin(call: Call): string | undefined {
    let head: Octets;
    try {
      head = keptHeads.get(call.fields) ?? this.#encode(call);
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
      return error.message;
    }
    this.#tracer?.note('send HTTP/1.1 request', ...head.trimEnd().split(CRLF).map(escapeOctets));
    this.#text += head;
    this.#add(call.body);
    if (call.upload !== undefined) this.uploading = call;
    return undefined;
  }

  continueUpload(): string | undefined {
    const upload = this.uploading?.upload as Upload;
    for (let piece = upload.take(); piece !== undefined; piece = upload.take()) {
      if (this.#remaining === undefined) this.#text += chunkStart(piece.length);
      else if (piece.length > this.#remaining) return 'the body is longer than its content-length';
      else this.#remaining -= piece.length;
      this.#add(piece);
      if (this.#remaining === undefined) this.#text += CRLF;
    }
    if (upload.finished) {
      if (this.#remaining) return 'the body is shorter than its content-length';
      if (this.#remaining === undefined) this.#text += lastChunk(upload.trailers);
      this.uploading = undefined;
    }
    this.flush();
    return undefined;
  }

  flush(): void {
    const text = this.#text;
    if (text === '') return;
    this.#text = '';
    this.bytesSent += text.length;
    const written = writeAtOnce(this.#socket, text);
    if (written < text.length) this.#socket.write(text.slice(written), 'latin1');
  }

  #encode({ fields, body, upload }: Call): Octets {
    // Only a chunked body can have trailers.
    const length =
      upload && fieldValue(fields, 'trailer') === undefined ? fieldValue(fields, 'content-length') : undefined;
    this.#remaining = length === undefined ? undefined : Number(length);
    const { h2cSettings, singleUse: close } = this;
    const { head } = encodeRequest(fields, body, {
      h2cSettings,
      close,
      streamed: upload && (this.#remaining ?? 'chunked'),
    });
    if (Object.isFrozen(fields) && upload === undefined && h2cSettings === undefined) keptHeads.set(fields, head);
    return head;
  }

  #add(bytes: Body): void {
    if (typeof bytes === 'string') {
      this.#text += bytes;
    } else if (bytes.length > INLINE_BYTES) {
      this.flush();
      this.bytesSent += bytes.length;
      this.#socket.write(bytes);
    } else if (bytes.length > 0) {
      this.#text += bytes.toString('latin1');
    }
  }
}
