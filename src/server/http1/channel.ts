// An answer in pieces, as HTTP/1.1. Steps that mean nothing there are skipped.
import type { BlockStep, Step } from '../../config/faults.js';
import { CRLF, chunkStart, encodeResponseHead, type Framing, lastChunk, type Recipient } from '../../h1/index.js';
import {
  type Body,
  type Fields,
  fieldValue,
  isConnectionSpecific,
  isInterim,
  type Request,
  type Response,
  sliceBody,
} from '../../http/message.js';
import { describeFields } from '../../net/trace/describe-frame.js';
import type { Octets } from '../../text/octets.js';
import { Channel, type DataFraming, type SignalStep } from '../answer/channel.js';
import type { ServerConnection } from '../connection/connection.js';
import { resetTcp } from '../connection/tcp-reset.js';

const CONGESTED_BYTES = 64 * 1024;

/** What a channel needs of its HTTP/1.1 connection. */
export interface Http1Outlet {
  /** Written, and not yet with the kernel. */
  readonly pendingBytes: number;
  /** The connection is to close after this response. */
  readonly leaving: boolean;
  write(piece: Body): void;
  /** The response is complete. */
  finishResponse(keepAlive: boolean): void;
  /** Closes once the output has gone. */
  hangUp(): void;
}

export class Http1Channel extends Channel {
  readonly #outlet: Http1Outlet;
  readonly #recipient: Recipient;
  #response: Response | undefined;
  #framing: Framing | undefined;
  /** What `content-length` still promises. */
  #owedBytes = 0;
  #keepAlive = true;
  #ended = false;
  #resetting = false;

  constructor(
    connection: ServerConnection,
    request: Request,
    uploading: boolean,
    recipient: Recipient,
    outlet: Http1Outlet,
  ) {
    super(connection, request, uploading);
    this.#recipient = recipient;
    this.#outlet = outlet;
  }

  get congested(): boolean {
    return this.#resetting || this.#outlet.pendingBytes > CONGESTED_BYTES;
  }

  get answered(): boolean {
    return this.#ended;
  }

  override begin(response: Response): void {
    this.#response = response;
  }

  override release(): void {
    const unanswerable =
      this.#response !== undefined && !this.#ended && !this.#keepAlive && this.#framing === undefined;
    super.release();
    // After a body of the wrong length, the client could not tell where the next response starts.
    if (this.#ended) this.#outlet.finishResponse(this.#keepAlive && this.#owedBytes === 0 && !this.uploading);
    else if (unanswerable) this.#outlet.hangUp();
  }

  drained(): void {
    if (this.#resetting) resetTcp(this.connection.socket);
    else this.poll();
  }

  closed(): void {
    this.#ended = false;
    this.cancel();
  }

  protected hasHappened({ event }: Step<'expect'>): boolean {
    return event !== 'request-end' || !this.uploading;
  }

  headers(fields: Fields, { stream }: BlockStep, end: boolean): void {
    if (stream !== 'this') return;
    const start = this.#startOf(fields);
    const keepAlive = this.#recipient.keepAlive && this.#keepAlive && !this.#outlet.leaving;
    const encoded = encodeResponseHead(start, { ...this.#recipient, keepAlive }, end ? 0 : undefined);
    this.connection.tracer?.note('send HTTP/1.1 response', ...describeFields(fields));
    this.#outlet.write(encoded.head);
    if (!isInterim(start.fields)) {
      this.#framing = encoded.framing;
      this.#keepAlive = encoded.keepAlive;
      if (encoded.framing === 'length') this.#owedBytes = Number(fieldValue(start.fields, 'content-length') ?? 0);
    }
    if (end) this.#end();
  }

  trailers(fields: Fields, { stream }: BlockStep): void {
    if (stream === 'this') this.#end(fields);
  }

  data(bytes: Body, { stream, frameBytes = bytes.length }: DataFraming, end: boolean): number {
    if (stream !== 'this') return bytes.length;
    if (this.#framing === 'chunked' && !this.#ended) {
      for (let at = 0; at < bytes.length; at += frameBytes) this.#writeChunk(sliceBody(bytes, at, at + frameBytes));
    } else {
      this.#owedBytes -= bytes.length;
      this.#outlet.write(bytes);
    }
    if (end) this.#end();
    return bytes.length;
  }

  promise(): void {}

  signal(step: SignalStep): void {
    if (step.do === 'raw') {
      this.#outlet.write(step.bytes);
    } else if (step.do === 'goaway') {
      this.#keepAlive = false;
    } else if (step.do === 'tcp-reset') {
      this.#resetting = true;
      if (this.#outlet.pendingBytes === 0) this.drained();
    } else if (step.do === 'close' || (step.do === 'rst-stream' && step.stream === 'this' && !this.#ended)) {
      this.#outlet.hangUp();
    }
  }

  #writeChunk(chunk: Body): void {
    for (const piece of [chunkStart(chunk.length), chunk, CRLF]) this.#outlet.write(piece);
  }

  #end(trailers?: Fields): void {
    if (this.#framing === 'chunked' && !this.#ended)
      this.#outlet.write(lastChunk(trailers, this.#response?.http1?.spellings));
    this.#ended = true;
  }

  /** Sorts fields as a step wrote them into what the response writer takes. */
  #startOf(written: Fields): Omit<Response, 'body'> {
    const { status: ownStatus = 200, trailers, http1 } = this.#response ?? {};
    const status = Number(fieldValue(written, ':status')?.match(/^[1-9]\d\d$/)?.[0] ?? ownStatus);
    const fields: Octets[] = [':status', String(status)];
    const spellings = new Map(http1?.spellings);
    const connectionFields = status < 200 ? [] : [...(http1?.connectionFields ?? [])];
    for (let at = 0; at < written.length; at += 2) {
      const name = written[at].toLowerCase();
      if (name !== written[at]) spellings.set(name, written[at]);
      if (!name.startsWith(':')) (isConnectionSpecific(name) ? connectionFields : fields).push(name, written[at + 1]);
    }
    return { status, fields, trailers, http1: { spellings, connectionFields } };
  }
}
