import { ErrorCode, type Session, type Stream, UsageError } from '../../h2/index.js';
import { opensTunnel, type Response, requestField, withoutField } from '../../http/message.js';
import type { ReceivedRequest } from '../../http/received-request.js';
import { textResponse } from '../../http/response.js';
import { Span } from '../../text/span.js';
import type { ServerConnection } from '../connection/connection.js';
import type { Intake } from '../exchange/exchange.js';
import { ownBytes } from '../exchange/footprint.js';
import { ServerExchange } from '../exchange/server-exchange.js';
import { Http2Channel } from './channel.js';
import type { ChannelGroup } from './channel-group.js';

const CONTINUE = [':status', '100'];

export class Http2Exchange extends ServerExchange {
  /** Part of its response waits for the client to read. */
  queued = false;
  readonly #link: Http2Link;
  readonly #stream: Stream<Http2Exchange>;
  #headersSent = false;

  constructor(
    connection: ServerConnection,
    request: ReceivedRequest,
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

  override receiveEnd(): void {
    super.receiveEnd();
    // Giving up on a request that we keep waiting is no attack.
    this.#stream.resetExpected = this.unfinished;
  }

  override expectBody(declaredLength: number | undefined): void {
    super.expectBody(declaredLength);
    this.#stream.resetExpected = this.unfinished && !this.receiving;
  }

  override close(): void {
    if (this.hanging) this.#link.ignoredStreams--;
    if (this.queued) this.#link.queuedResponses--;
    super.close();
  }

  credit(bytes: number): void {
    if (this.#stream.holdsCredit) this.#link.credit(this.#stream, bytes);
  }

  protected invite(intake: Intake): void {
    if (intake === 'stream') {
      this.#stream.holdsCredit = true;
      this.#link.narrowWindows();
    }
    // RFC 9110 §10.1.1
    if (requestField(this.request, 'expect')?.toLowerCase() === '100-continue') {
      this.#link.session.respond(this.#stream, CONTINUE, false);
    }
  }

  protected openChannel(): Http2Channel {
    return new Http2Channel(this.#link.channels, this.#stream, this.request, this.uploading);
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
  #submit(response: Response): boolean {
    const { session } = this.#link;
    const { trailers, rawBody: body = response.body } = response;
    const bodiless = this.request.method === 'HEAD' || (body.length === 0 && trailers === undefined);
    const written = this.#submitHead(response, bodiless);
    this.#headersSent = true;
    if (bodiless) return written;
    if (trailers === undefined) {
      return body instanceof Span ? session.endWith(this.#stream, body) : session.sendData(this.#stream, body, true);
    }
    if (body.length > 0) session.sendData(this.#stream, response.body, false);
    return session.sendTrailers(this.#stream, trailers);
  }

  #submitHead(response: Response, endStream: boolean): boolean {
    const { session } = this.#link;
    if (opensTunnel(this.request.method, response.status)) {
      return session.respond(this.#stream, withoutField(response.fields, 'content-length'), endStream);
    }
    const { filled } = response;
    return filled === undefined
      ? session.respond(this.#stream, response.fields, endStream)
      : session.respondFilled(this.#stream, filled, endStream);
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
  readonly channels: ChannelGroup;
  ignoredStreams: number;
  queuedResponses: number;
  /** For a stream that holds its credit back. */
  credit(stream: Stream<Http2Exchange>, bytes: number): void;
  narrowWindows(): void;
}
