import { ErrorCode, type Session, type Stream, UsageError } from '../../h2/index.js';
import { opensTunnel, type Request, type Response, withoutField } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { Connection } from '../connection/connection.js';
import { ownBytes, ServerExchange } from '../connection/server-exchange.js';
import type { Http2Stage } from '../wire/http2-stage.js';
import { Http2Wire } from '../wire/http2-wire.js';

export class Http2Exchange extends ServerExchange {
  /** Part of its response waits for the client to read. */
  queued = false;
  readonly #link: Http2Link;
  readonly #stream: Stream<Http2Exchange>;
  #headersSent = false;

  constructor(
    connection: Connection,
    request: Request,
    link: Http2Link,
    stream: Stream<Http2Exchange>,
    uploading: boolean,
  ) {
    super(connection, request, 'HTTP/2');
    this.#link = link;
    this.#stream = stream;
    this.uploading = uploading;
    stream.context = this;
  }

  override dispatch(): void {
    super.dispatch();
    // Giving up on a request that we keep waiting is no attack.
    this.#stream.resetExpected = this.unfinished;
  }

  override expectBody(declaredLength: number | undefined): void {
    super.expectBody(declaredLength);
    this.#stream.resetExpected = this.unfinished && !this.receiving;
  }

  override close(): void {
    if (this.ignored) this.#link.ignoredStreams--;
    if (this.queued) this.#link.queuedResponses--;
    super.close();
  }

  protected createWire(): Http2Wire {
    return new Http2Wire(this.#link.stage, this, this.#stream);
  }

  protected abandon(): void {
    this.#link.ignoredStreams++;
  }

  protected send(response: Response): void {
    const stream = this.#stream;
    try {
      if (!this.#submit(response)) this.#noteQueued(response);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.connection.host.log.error(`cannot send a response to ${this.connection.peer}: ${error.message}`);
      if (this.#headersSent) this.#link.session.reset(stream, ErrorCode.Internal);
      else this.#submit(textResponse(500, error.message));
    }
    // RFC 9113 §8.1
    if (this.uploading) this.#link.session.reset(stream, ErrorCode.NoError);
  }

  /** False if any of it had to be queued. */
  #submit({ status, fields, body, trailers }: Response): boolean {
    const { session } = this.#link;
    const bodiless = this.request.method === 'HEAD' || (body.length === 0 && trailers === undefined);
    const head = opensTunnel(this.request.method, status) ? withoutField(fields, 'content-length') : fields;
    const written = session.respond(this.#stream, head, bodiless);
    this.#headersSent = true;
    if (bodiless) return written;
    if (trailers === undefined) return session.sendData(this.#stream, body, true);
    if (body.length > 0) session.sendData(this.#stream, body, false);
    return session.sendTrailers(this.#stream, trailers);
  }

  #noteQueued(response: Response): void {
    this.queued = true;
    this.#link.queuedResponses++;
    this.hold(ownBytes(response));
  }
}

/** What the exchanges of one HTTP/2 connection share. */
export interface Http2Link {
  readonly session: Session<Http2Exchange>;
  readonly stage: Http2Stage;
  ignoredStreams: number;
  queuedResponses: number;
}
