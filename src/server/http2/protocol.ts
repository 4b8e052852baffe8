// Serves one connection over HTTP/2.

import type { Limits } from '../../config/config.js';
import {
  type ConnectionError,
  ErrorCode,
  type HeadersKind,
  Session,
  type SessionHandler,
  type SessionOptions,
  type Stream,
} from '../../h2/index.js';
import { DEFAULT_FRAME_SIZE } from '../../h2/protocol.js';
import type { Fields } from '../../http/message.js';
import { ReceivedRequest } from '../../http/received-request.js';
import { endGracefully } from '../../net/linger.js';
import { SessionPump } from '../../net/session-pump.js';
import { Value } from '../../text/json/value.js';
import type { ServerConnection } from '../connection/connection.js';
import { HeldInput } from '../connection/held-input.js';
import type { Protocol } from '../connection/protocol.js';
import { type Violation, violation } from '../connection/violation.js';
import type { Observation } from '../exchange/observation.js';
import { ChannelGroup, type GroupOwner } from './channel-group.js';
import { Http2Exchange, type Http2Link } from './exchange.js';
import { toRequest } from './request.js';

type ServerStream = Stream<Http2Exchange>;

/** Holding credit back stops a client only after a window's worth, and the usual window is a gigabyte. */
const STREAMING_WINDOW = 256 * 1024;

export class Http2Protocol implements Protocol, SessionHandler<Http2Exchange>, Http2Link, GroupOwner {
  readonly session: Session<Http2Exchange>;
  ignoredStreams = 0;
  queuedResponses = 0;
  readonly #connection: ServerConnection;
  readonly #pump: SessionPump;
  /** As they were when the session was set up. */
  readonly #limits: Limits;
  readonly #input = new HeldInput();
  /** Header blocks and DATA frames received. */
  #progress = 0;
  #saidLastGoAway = false;
  #streamWindow: number;
  #adopted: Http2Exchange | undefined;
  /** Complete requests whose answers are not made until there is room for them, oldest first. */
  #deferred: Set<Http2Exchange> | undefined;
  #channels: ChannelGroup | undefined;

  constructor(connection: ServerConnection, options: SessionOptions) {
    this.#connection = connection;
    this.#limits = connection.host.config.limits;
    this.#streamWindow = options.settings?.initialWindowSize ?? 0;
    this.session = new Session('server', this, options);
    const tap = connection.host.tap?.(connection.socket) ?? connection.tracer?.tap('server');
    this.#pump = new SessionPump(connection.socket, this.session, tap, connection);
  }

  /**
   * Takes the HTTP/1.1 request that asked for this protocol as stream 1. Its answer waits for the client's preface,
   * since curl fails if more than 32 KiB come with the 101.
   */
  adopt(request: ReceivedRequest, peerSettings: Buffer, observation: Observation | undefined): void {
    const stream = this.session.upgrade(request.method, peerSettings);
    const exchange = new Http2Exchange(this.#connection, request, this, stream, false);
    exchange.observation = observation;
    if (stream.closure !== undefined) exchange.close();
    exchange.hold(request.body.length);
    this.#adopted = exchange;
  }

  get channels(): ChannelGroup {
    this.#channels ??= new ChannelGroup(this.#connection, this, this.#pump);
    return this.#channels;
  }

  answerPush(promised: Stream, fields: Fields): void {
    new Http2Exchange(this.#connection, toRequest([...fields]), this, promised as ServerStream, false).receiveEnd();
  }

  credit(stream: ServerStream, bytes: number): void {
    this.session.consume(stream, bytes, 'stream');
  }

  /** Once a request is read piece by piece. Connections that have none keep the config's window. */
  narrowWindows(): void {
    if (this.#streamWindow > STREAMING_WINDOW) this.session.updateSettings({ initialWindowSize: STREAMING_WINDOW });
    this.#streamWindow = 0;
  }

  countQueued(change: number): void {
    this.queuedResponses += change;
    if (change < 0 && this.#deferred !== undefined) this.#dispatchDeferredSoon();
  }

  get established(): boolean {
    return this.session.established;
  }

  get headersProgress(): number | undefined {
    return this.session.awaitingRest ? this.#progress : undefined;
  }

  get writeProgress(): number | undefined {
    return this.#pump.bytesInFlight > 0 || this.queuedResponses > 0 ? this.#pump.bytesWritten : undefined;
  }

  get heldInputBytes(): number {
    // Room for a whole frame is set aside as soon as its length is known.
    return this.session.awaitingRest ? DEFAULT_FRAME_SIZE + this.#input.memoryBytes : 0;
  }

  receive(bytes: Buffer): void {
    if (!this.session.awaitingRest) this.#input.clear();
    if (!this.session.finished) this.#input.read(bytes.length);
    this.#pump.receive(bytes);
    this.#channels?.pollWatchers();
  }

  receiveEnd(): void {
    this.#pump.whenFlushed(() => endGracefully(this.#connection.socket));
  }

  closed(): void {
    this.#deferred = undefined;
    this.session.close();
    this.#channels?.close();
  }

  drain(): void {
    this.session.drain();
  }

  finishDraining(): void {
    if (this.session.finished) return;
    if (this.session.streamCount === this.ignoredStreams) this.session.terminate();
    else if (!this.#saidLastGoAway) this.session.goAway();
    this.#saidLastGoAway = true;
  }

  terminate({ status, reason }: Violation): void {
    this.#deferred = undefined;
    const cutsNothing = this.session.streamCount === 0 && !this.session.awaitingRest;
    const code = status === 503 ? ErrorCode.Cancel : ErrorCode.EnhanceYourCalm;
    this.session.terminate(status === 408 && cutsNothing ? ErrorCode.NoError : code, reason);
    this.#pump.hangUp();
  }

  onOutput(): void {
    this.#pump.wake();
  }

  onSettings(): void {
    const exchange = this.#adopted;
    this.#adopted = undefined;
    exchange?.receiveEnd();
  }

  keepValue(bytes: Buffer, start: number, end: number): Value {
    return Value.copied(bytes, start, end);
  }

  onHeaders(stream: ServerStream, fields: string[], kind: HeadersKind, endStream: boolean): void {
    this.#progress++;
    this.#input.handedOn(0);
    if (kind === 'trailers') stream.context?.receiveTrailers(fields);
    if (kind !== 'request') return;
    const exchange = new Http2Exchange(this.#connection, toRequest(fields), this, stream, !endStream);
    if (!endStream) exchange.expectBody(stream.bodyRemaining < 0 ? undefined : stream.bodyRemaining);
  }

  onOversizedRequest(stream: ServerStream): void {
    const request = new ReceivedRequest([], '', -1);
    const exchange = new Http2Exchange(this.#connection, request, this, stream, stream.state === 'open');
    exchange.refuse(violation('headerBytes', this.#limits));
  }

  onDataRange(stream: ServerStream, bytes: Buffer, start: number, end: number): void {
    this.#progress++;
    this.#input.handedOn(end - start);
    stream.context?.receiveBody(bytes, start, end);
  }

  onEnd(stream: ServerStream): void {
    const exchange = stream.context as Http2Exchange;
    if (!this.#mustWaitForRoom() || !exchange.receiving) {
      exchange.receiveEnd();
      return;
    }
    this.#deferred ??= new Set();
    this.#deferred.add(exchange);
    exchange.hold(0);
  }

  onDrain(stream: ServerStream): void {
    stream.context?.channel?.drained();
  }

  onPingAck(): void {
    if (this.#channels?.unansweredPings) this.#channels.unansweredPings--;
  }

  onStreamClose(stream: ServerStream): void {
    const exchange = stream.context;
    if (exchange === undefined) return;
    exchange.close();
    if (this.#deferred === undefined) return;
    this.#deferred.delete(exchange);
    if (exchange.queued) this.#dispatchDeferredSoon();
  }

  onError(error: ConnectionError): void {
    this.#connection.report(error.message);
    this.#pump.hangUp();
  }

  /** A client that is slow to read its answers gets no more made for it while memory is short. */
  #mustWaitForRoom(): boolean {
    return this.queuedResponses > 0 && this.#connection.host.budget.strained;
  }

  /** Not from within the session, which is in the middle of writing. */
  #dispatchDeferredSoon(): void {
    queueMicrotask(() => this.#connection.guard(() => this.#dispatchDeferred()));
  }

  #dispatchDeferred(): void {
    for (const exchange of this.#deferred ?? []) {
      if (this.#mustWaitForRoom()) return;
      this.#deferred?.delete(exchange);
      exchange.receiveEnd();
    }
    this.#deferred = undefined;
  }
}
