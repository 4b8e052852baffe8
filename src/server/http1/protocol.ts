// Serves one connection over HTTP/1.1. It has one exchange at a time: the parser pauses until that is answered and,
// if the client is slow, read. That keeps pipelined answers in order, and their memory bounded.

import type { Limits } from '../../config/config.js';
import {
  CONTINUE,
  encodeFilled,
  encodeResponse,
  Http1Error,
  type MessageHandler,
  PATH,
  type Recipient,
  type RequestHead,
  RequestParser,
  withoutHopByHop,
} from '../../h1/index.js';
import type { Body, Fields, Response } from '../../http/message.js';
import { ReceivedRequest } from '../../http/received-request.js';
import { textResponse } from '../../http/response.js';
import { flushSoon } from '../../net/flush-queue.js';
import { destroySoon, endGracefully } from '../../net/linger.js';
import { describeFields } from '../../net/trace/describe-frame.js';
import type { ServerConnection } from '../connection/connection.js';
import { HeldInput } from '../connection/held-input.js';
import type { Protocol } from '../connection/protocol.js';
import { type Violation, violation } from '../connection/violation.js';
import { ownBytes } from '../exchange/footprint.js';
import { startHttp2 } from '../http2/misbehaving-protocol.js';
import { Timer } from '../steps/timers.js';
import { isTls } from '../tls.js';
import { Http1Exchange, type Http1Link } from './exchange.js';
import { Http1Output } from './output.js';

/** How much is read ahead of a body's reader, and read or answered ahead of a client that pipelines. */
const AHEAD_BYTES = 64 * 1024;
const SWITCHING_PROTOCOLS = 'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n\r\n';
const UNKNOWN_RECIPIENT: Recipient = { method: 'GET', version: '1.1', keepAlive: false };

export class Http1Protocol implements Protocol, MessageHandler<RequestHead>, Http1Link {
  readonly #connection: ServerConnection;
  readonly #parser: RequestParser;
  /** As they were when the parser was set up. */
  readonly #limits: Limits;
  readonly #input = new HeldInput();
  readonly #output: Http1Output;
  #exchange: Http1Exchange | undefined;
  #requestComplete = false;
  #requests = 0;
  /** From this request on, an answer closes the connection. */
  #lastRequest: number;
  #retirement: Timer | undefined;
  #inputEnded = false;
  /** No further request is read, and the socket closes when the output has gone. */
  #closing = false;
  /** The parser is running, so whatever is sent will be flushed when it returns. */
  #parsing = false;

  constructor(connection: ServerConnection) {
    const scheme = isTls(connection.socket) ? 'https' : 'http';
    this.#connection = connection;
    this.#limits = connection.host.config.limits;
    this.#parser = new RequestParser(this, { scheme, maxHeadBytes: this.#limits.headerBytes });
    this.#output = new Http1Output(connection.socket, () => this.#written());
    const { afterRequests = Infinity, afterMs } = connection.faults?.goAway ?? {};
    this.#lastRequest = afterRequests;
    if (afterMs === undefined) return;
    this.#retirement = new Timer(() => {
      this.#lastRequest = 0;
    });
    this.#retirement.start(performance.now() + afterMs);
  }

  get leaving(): boolean {
    return this.#requests >= this.#lastRequest || (this.#connection.host.draining && this.#parser.unreadBytes === 0);
  }

  get pendingBytes(): number {
    return this.#output.pendingBytes;
  }

  get established(): boolean {
    return this.#requests > 0 || this.#parser.phase !== 'idle';
  }

  get headersProgress(): number | undefined {
    return this.#parser.phase === 'head' ? this.#requests : undefined;
  }

  get writeProgress(): number | undefined {
    return this.#output.pendingBytes > 0 ? this.#output.bytesWritten : undefined;
  }

  get heldInputBytes(): number {
    return this.#betweenRequests ? 0 : Math.max(this.#parser.unreadBytes, this.#input.memoryBytes);
  }

  get #betweenRequests(): boolean {
    return this.#parser.phase === 'idle' && this.#parser.unreadBytes === 0;
  }

  get #unreadBytes(): number {
    return this.#parser.unreadBytes + (this.#exchange?.unreadBytes ?? 0);
  }

  receive(bytes: Buffer): void {
    // No request behind an ignored one can be answered. Reading on shows when the client gives up.
    if (this.#closing || this.#exchange?.hanging) return;
    if (this.#betweenRequests) this.#input.clear();
    this.#input.read(bytes.length);
    this.#parser.pause();
    this.#parser.push(bytes);
    this.#parse();
    this.#parser.retain(bytes);
    // A read holds just one request, so the answers of a turn are written together: the kernel's work for each would
    // otherwise push ours out of the processor's caches. Input that piles up cannot wait to be stopped.
    if (this.#unreadBytes === 0) flushSoon(this);
    else this.flush();
  }

  receiveEnd(): void {
    this.#inputEnded = true;
    this.#parser.pause();
    this.#parser.finish();
    this.flush();
    this.#exchange?.presumeAborted();
  }

  closed(): void {
    this.#closing = true;
    this.#retirement?.stop();
    this.#exchange?.close();
  }

  drain(): void {
    // The next answer says `connection: close`. Closing now would lose a request that is on its way.
  }

  finishDraining(): void {
    const exchange = this.#exchange;
    const unwanted = exchange?.hanging || (this.#inputEnded && exchange?.unfinished);
    if (exchange === undefined ? this.#betweenRequests : unwanted) this.hangUp();
  }

  terminate(broken: Violation): void {
    // An idle client expects nothing, and would take a response for the answer to its next request.
    const turnedAway = this.#requests === 0 && broken.status === 503;
    if (this.#exchange?.unanswered || this.#parser.phase === 'head' || turnedAway) this.#fail(broken);
    else this.hangUp();
    destroySoon(this.#connection.socket);
  }

  /** Parses what may be parsed by now, and writes what has been answered. */
  flush(): void {
    try {
      this.#parse();
      if (this.#connection.protocol === this) this.#driveSocket();
    } catch (error) {
      this.#connection.fail(error as Error);
    }
  }

  onHead(head: RequestHead): void {
    const exchange = new Http1Exchange(this.#connection, head, this);
    this.#connection.tracer?.note(`recv HTTP/${head.version} request`, ...describeFields(exchange.request.fields));
    this.#exchange = exchange;
    this.#requestComplete = false;
    this.#requests++;
    this.#input.handedOn(0);
    if (head.framing !== 'none') {
      exchange.expectBody(head.contentLength);
    } else if (head.method === 'CONNECT' && exchange.intake === 'stream') {
      // RFC 9110 §9.3.6: all that follows is for the tunnel.
      this.#parser.readUntilClose();
      exchange.expectBody(undefined);
    }
  }

  onBody(input: Buffer, start: number, end: number): void {
    this.#input.handedOn(end - start);
    this.#exchange?.receiveBody(input, start, end);
  }

  onEnd(trailers: Fields | undefined): void {
    const exchange = this.#exchange as Http1Exchange;
    this.#requestComplete = true;
    if (trailers !== undefined) exchange.receiveTrailers(trailers);
    if (this.#mayUpgrade(exchange.head) && exchange.receiving) this.#upgrade(exchange);
    else exchange.receiveEnd();
    if (this.#exchange !== undefined) this.#parser.pause();
  }

  send(exchange: Http1Exchange, response: Response): void {
    // After an early answer the rest of the body is unwanted, and closing is the only way to stop it.
    const lastOne = !this.#requestComplete || this.leaving;
    this.#write(response, lastOne ? { ...exchange.head, keepAlive: false } : exchange.head);
    if (this.#output.pendingBytes > AHEAD_BYTES) exchange.hold(ownBytes(response));
    else this.#endExchange();
    if (!this.#parsing) flushSoon(this);
  }

  write(piece: Body): void {
    if (this.#output.pendingBytes === 0 && !this.#parsing) flushSoon(this);
    this.#output.add(piece);
  }

  finishResponse(keepAlive: boolean): void {
    this.#endExchange();
    if (!keepAlive || this.leaving) this.hangUp();
    else if (!this.#parsing) flushSoon(this);
  }

  #driveSocket(): void {
    const { socket } = this.#connection;
    // RFC 9112 §9.6: a client that has closed its side may still wait for its answers.
    if (this.#inputEnded && (this.#exchange === undefined || this.#exchange.hanging)) this.hangUp();
    if (this.#unreadBytes > AHEAD_BYTES && !this.#closing && !this.#exchange?.hanging) socket.pause();
    else if (socket.isPaused()) socket.resume();
    this.#output.flush();
    this.#connection.settle();
  }

  #parse(): void {
    if (this.#closing || (this.#exchange !== undefined && this.#requestComplete)) return;
    this.#parsing = true;
    try {
      this.#parser.resume();
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
      const tooLarge = error.status === 431 || error.status === 414;
      const reason = tooLarge ? violation('headerBytes', this.#limits).reason : error.message;
      this.#connection.report(reason);
      this.#fail({ status: error.status, reason });
    } finally {
      this.#parsing = false;
    }
  }

  #write(response: Response, recipient: Recipient): void {
    this.#connection.tracer?.note('send HTTP/1.1 response', ...describeFields(response.fields));
    const message = encodeFilled(response, recipient);
    if (message !== undefined) {
      this.#output.addBytes(message);
      return;
    }
    const { head, body, tail, keepAlive } = encodeResponse(response, recipient);
    this.#output.add(head);
    this.#output.add(body);
    this.#output.add(tail);
    if (keepAlive) return;
    this.#closing = true;
    this.#parser.pause();
  }

  #fail(broken: Violation): void {
    if (this.#exchange?.receiving) this.#exchange.refuse(broken);
    // An answer that has begun can only be cut short.
    if (!this.#closing && this.#exchange?.unanswered !== false)
      this.#write(textResponse(broken.status, broken.reason), UNKNOWN_RECIPIENT);
    this.hangUp();
  }

  hangUp(): void {
    this.#closing = true;
    this.#parser.pause();
    if (this.#exchange?.unfinished) this.#endExchange();
    if (this.#output.pendingBytes === 0) endGracefully(this.#connection.socket);
    else this.#output.flush();
  }

  #endExchange(): void {
    const exchange = this.#exchange;
    this.#exchange = undefined;
    exchange?.close();
  }

  /** What comes next waits its turn, or a quick reader of large answers would keep the event loop to itself. */
  #written(): void {
    if (this.#inputEnded) this.#connection.activity++;
    this.#connection.settle();
    if (this.#output.pendingBytes > 0) {
      flushSoon(this);
      return;
    }
    this.#exchange?.channel?.drained();
    const blocked = this.#exchange?.unfinished === false;
    if (blocked) this.#endExchange();
    if (this.#closing) endGracefully(this.#connection.socket);
    else if (blocked) flushSoon(this);
  }

  /** RFC 7540 §3.2. A server may ignore the offer, and does while earlier answers are still being written. */
  #mayUpgrade({ h2cSettings, expectsContinue }: RequestHead): boolean {
    const { config, draining } = this.#connection.host;
    if (h2cSettings === undefined || config.cleartext !== undefined || draining) return false;
    return this.#output.pendingBytes <= (expectsContinue ? CONTINUE.length : 0);
  }

  #upgrade(exchange: Http1Exchange): void {
    const connection = this.#connection;
    const { fields, method, body } = exchange.completeRequest();
    const request = new ReceivedRequest([...withoutHopByHop(fields)], method, PATH);
    request.body = body;
    const { observation } = exchange;
    exchange.observation = undefined;
    this.#endExchange();
    this.#retirement?.stop();
    this.#output.flush();
    connection.socket.write(SWITCHING_PROTOCOLS);
    // While the request waited its turn, reading may have been stopped, or have come to the client's FIN.
    connection.socket.resume();
    const http2 = startHttp2(connection);
    connection.protocol = http2;
    http2.adopt(request, exchange.head.h2cSettings as Buffer, observation);
    http2.receive(this.#parser.detach());
    if (this.#inputEnded) http2.receiveEnd();
  }
}
