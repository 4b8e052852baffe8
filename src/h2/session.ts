// The engine's face. It checks what the application asks for, and passes it to the part that does it.
import { Assembly } from './assembly.js';
import { ConnectionError, requireInteger, UsageError } from './errors.js';
import { parseSettings } from './frames/parse.js';
import type { SessionHandler } from './handler.js';
import type { SessionOptions } from './options.js';
import type { PriorityNode } from './priority/dependency-tree.js';
import {
  type ByteRange,
  type Bytes,
  CLIENT_PREFACE,
  DEFAULT_WINDOW,
  ErrorCode,
  errorCodeName,
  type Fields,
  type FilledFields,
  FrameType,
  filledIn,
  findField,
  MAX_STREAM_ID,
  MAX_WINDOW,
  type Priority,
  type Role,
} from './protocol.js';
import { RuleBreaker } from './rule-breaker.js';
import { checkErrorCode, checkFields, checkFraming, checkPriority, pingPayload } from './send/arguments.js';
import type { Framing, HeadersFraming } from './send/outbound.js';
import { type Settings, UNLIMITED } from './settings.js';
import {
  allows,
  CLOSED,
  IDLE,
  isActive,
  RECEIVE_END,
  RECEIVE_HEADERS,
  RESERVED_LOCAL,
  SEND_END,
  SEND_HEADERS,
} from './streams/state.js';
import type { Stream } from './streams/stream.js';

export interface GoAwayOptions {
  /** By default the last stream that the peer opened. It never rises above an earlier GOAWAY's. */
  readonly lastStreamId?: number;
  readonly code?: number;
  readonly debugData?: string;
}

/**
 * One HTTP/2 connection, in either role, with no I/O: bytes go in through `receive`, come out through `takeOutput`,
 * and the handler hears what they mean. Misuse throws a `UsageError`. Sending on a closed stream does nothing.
 */
export class Session<Context = unknown> {
  readonly role: Role;
  readonly #parts: Assembly;

  constructor(role: Role, handler: SessionHandler<Context>, options: SessionOptions = {}) {
    this.role = role;
    this.#parts = new Assembly(role, handler as SessionHandler, options);
    if (role === 'client') this.#parts.writer.raw(CLIENT_PREFACE);
    if (options.autoPreface === false) return;
    this.updateSettings(options.settings ?? {});
    const extraWindow = (options.connectionWindow ?? 0) - DEFAULT_WINDOW;
    if (extraWindow > 0) this.sendWindowUpdate(undefined, extraWindow);
  }

  // The transport

  /** Takes bytes from the peer, cut anywhere. `nowMs` is from any clock that doesn't go back; rate limits use it. */
  receive(bytes: Buffer, nowMs: number): void {
    this.#parts.receiver.receive(bytes, nowMs);
  }

  /** Stops the callbacks for received input, which is kept. Stop reading from the peer too. */
  pause(): void {
    this.#parts.receiver.paused = true;
  }

  resume(): void {
    this.#parts.receiver.paused = false;
    this.#parts.receiver.run();
  }

  /** The next bytes to send, if any. Call it again when the transport can take more, until it has none. */
  takeOutput(): Buffer | undefined {
    const { writer, sender, shutdown } = this.#parts;
    writer.beginTaking();
    sender.fill();
    if (shutdown.leaving && !sender.hasUnopened) this.goAway();
    return writer.take();
  }

  /** Optional: says that the last `takeOutput()` has been written, so that its memory can be used again. */
  recycleOutput(): void {
    this.#parts.writer.output.recycle();
  }

  /** The transport is gone: closes every stream. */
  close(reason = 'the connection closed'): void {
    this.#parts.shutdown.end(ErrorCode.Cancel, reason);
  }

  /** The peer's first SETTINGS has arrived. */
  get established(): boolean {
    return this.#parts.receiver.established;
  }

  /** The input so far stops inside a frame or a header block. */
  get awaitingRest(): boolean {
    return this.#parts.reader.midFrame || this.#parts.headers.blockStreamId !== 0;
  }

  /** The session has nothing left to do: close the transport, once the output has been taken and written. */
  get finished(): boolean {
    return this.#parts.shutdown.complete;
  }

  /** The streams that are not closed, queued requests included. */
  get streamCount(): number {
    return this.#parts.streams.size;
  }

  /**
   * Makes stream 1 of the HTTP/1.1 request that upgraded the connection (RFC 7540 §3.2). Call it first of all.
   * A server passes the decoded `HTTP2-Settings` header; if that is invalid, the session ends as for a bad frame.
   */
  upgrade(method: string, peerSettings: Buffer = Buffer.alloc(0)): Stream<Context> {
    const { streams, negotiation, receiver } = this.#parts;
    if (this.established || !streams.isIdle(1) || streams.size > 0) throw new UsageError('upgrade must come first');
    const client = this.role === 'client';
    const stream = client ? streams.createLocal(IDLE) : streams.createRemote(1, IDLE);
    if (client) streams.highestLocalId = stream.id;
    stream.method = method;
    stream.endSubmitted = client;
    stream.headReceived = !client;
    streams.advance(stream, client ? SEND_HEADERS : RECEIVE_HEADERS);
    streams.advance(stream, client ? SEND_END : RECEIVE_END);
    try {
      if (!client) negotiation.acceptFromUpgrade(parseSettings(peerSettings));
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      receiver.fail(error);
    }
    return stream as Stream<Context>;
  }

  // Messages

  /** Whether `request` or `pushPromise`, as the role has it, can open another stream. */
  get canOpenStream(): boolean {
    const { shutdown, streams, remote } = this.#parts;
    return !shutdown.begun && streams.hasLocalIds && (this.role === 'client' || remote.enablePush === 1);
  }

  /** Opens a stream with these headers. At the peer's concurrency limit, it waits its turn. */
  request(fields: Fields, endStream: boolean, framing?: HeadersFraming): Stream<Context> {
    const { streams, priorities, sender } = this.#parts;
    this.#checkOpening('client', 'a request', fields);
    if (framing !== undefined) checkFraming(framing);
    if (framing?.priority !== undefined) checkPriority(streams.nextLocalId, framing.priority);
    const stream = streams.createLocal(IDLE);
    stream.method = findField(fields, ':method') ?? '';
    stream.endSubmitted = endStream;
    if (framing?.priority !== undefined) priorities.setDependency(stream.id, framing.priority);
    priorities.readRequest(stream.id, fields);
    sender.headers(stream, fields, endStream, framing);
    return stream as Stream<Context>;
  }

  /** Promises a response to the request in `fields`. If `stream` can no longer carry that, the result is closed. */
  pushPromise(stream: Stream<Context>, fields: Fields, framing?: Framing): Stream<Context> {
    const { streams, priorities, writer } = this.#parts;
    this.#checkOpening('server', 'a push promise', fields);
    if (framing !== undefined) checkFraming(framing);
    if (streams.isLocal(stream.id)) throw new UsageError('a pushed stream cannot carry a promise');
    const possible = allows(stream.stateCode, SEND_END);
    const promised = streams.createLocal(possible ? RESERVED_LOCAL : IDLE);
    if (possible) {
      streams.highestLocalId = promised.id;
      priorities.placePush(promised.id, stream.id);
      writer.pushPromise(stream.id, promised.id, fields, framing);
    } else {
      this.#parts.sender.reset(promised, ErrorCode.Cancel, `stream ${stream.id} ended before the promise`);
    }
    return promised as Stream<Context>;
  }

  /** Sends a response, informational or final. Returns false if it had to be queued; `onDrain` follows. */
  respond(stream: Stream<Context>, fields: Fields, endStream: boolean, framing?: Framing): boolean {
    this.#requireRole('server', 'a response');
    return this.#sendHeaders(stream, fields, endStream, framing);
  }

  /** @internal As `respond`, without the strings of the values that vary. */
  respondFilled(stream: Stream<Context>, filled: FilledFields, endStream: boolean): boolean {
    const { model, values } = filled;
    let bytes = filled.modelBytes;
    for (let index = 0; index < values.length; index++) bytes += values[index].length;
    if (bytes > this.#parts.config.limits.sentHeaderBytes) return this.respond(stream, filledIn(filled), endStream);
    return !this.#submit(stream, endStream) || this.#parts.sender.headers(stream, model, endStream, undefined, filled);
  }

  /** @internal As `sendData`, for the last bytes of a response. */
  endWith(stream: Stream<Context>, range: ByteRange): boolean {
    return !this.#submit(stream, true) || this.#parts.sender.finalData(stream, range);
  }

  /** Sends part of a body. The bytes must not change until written. Returns false if queued; `onDrain` follows. */
  sendData(stream: Stream<Context>, bytes: Bytes, endStream: boolean, framing?: Framing): boolean {
    if (framing !== undefined) checkFraming(framing);
    if (stream.stateCode === RESERVED_LOCAL && stream.queue === undefined) {
      throw new UsageError(`stream ${stream.id} needs a response before its body`);
    }
    return !this.#submit(stream, endStream) || this.#parts.sender.data(stream, bytes, endStream, framing);
  }

  /** Ends a message, after its body. Returns false if queued. */
  sendTrailers(stream: Stream<Context>, fields: Fields, framing?: Framing): boolean {
    return this.#sendHeaders(stream, fields, true, framing);
  }

  /** Closes a stream at once, except that NO_ERROR waits for a complete response that is still queued. */
  reset(stream: Stream<Context>, code: number = ErrorCode.Cancel): void {
    checkErrorCode(code);
    this.#parts.sender.reset(stream, code, `we reset the stream with ${errorCodeName(code)}`);
  }

  // Flow control

  /** With `autoConsume` off, says that received bytes have been dealt with: at both levels, or the one named. */
  consume(stream: Stream<Context> | undefined, bytes: number, level?: 'stream' | 'connection'): void {
    requireInteger('the bytes consumed', bytes, 0, MAX_WINDOW);
    if (level !== 'stream') this.#parts.inflow.consumeConnection(bytes);
    if (level !== 'connection' && stream !== undefined) this.#parts.inflow.consumeStream(stream, bytes);
  }

  /** Gives the peer credit at once, on a stream or the connection. */
  sendWindowUpdate(stream: Stream<Context> | undefined, increment: number): void {
    requireInteger('a window increment', increment, 1, MAX_WINDOW);
    if (stream === undefined || isActive(stream.stateCode)) this.#parts.inflow.grant(stream, increment);
  }

  /** What we may still send, on a stream or the connection. It can be negative. */
  sendWindow(stream?: Stream<Context>): number {
    return stream?.sendWindow ?? this.#parts.sender.windows.connection;
  }

  /** What the peer may still send, on a stream or the connection. It can be negative. */
  receiveWindow(stream?: Stream<Context>): number {
    const { inflow } = this.#parts;
    return (stream === undefined ? inflow.connection : inflow.windowOf(stream)).available;
  }

  // Priority

  /** A stream's place in the dependency tree, whose root is stream 0. There is no tree under RFC 9218. */
  priorityOf(streamId: number): PriorityNode | undefined {
    return this.#parts.priorities.describe(streamId);
  }

  /** Moves a stream, which may be idle, in our own tree. No frame is sent. */
  setPriority(streamId: number, priority: Priority): void {
    checkPriority(streamId, priority);
    this.#parts.priorities.setDependency(streamId, priority);
  }

  /** Asks the peer for a priority: a place in the tree, or an RFC 9218 value such as `u=1, i`. */
  sendPriority(streamId: number, priority: Priority | string): void {
    if (typeof priority === 'string') {
      this.#requireRole('client', 'PRIORITY_UPDATE');
      requireInteger('a stream id', streamId, 1, MAX_STREAM_ID);
      this.#requireFit(4 + priority.length);
      this.#parts.priorities.setUrgency(streamId, priority);
      this.#parts.writer.control({ type: 'PRIORITY_UPDATE', streamId: 0, prioritizedId: streamId, value: priority });
    } else {
      this.setPriority(streamId, priority);
      this.#parts.writer.control({ type: 'PRIORITY', streamId, priority });
    }
  }

  // The connection

  /** Ours, as far as the peer has acknowledged them. */
  get localSettings(): Readonly<Settings> {
    return this.#parts.local.acknowledged;
  }

  get remoteSettings(): Readonly<Settings> {
    return this.#parts.remote;
  }

  updateSettings(settings: Partial<Settings>): void {
    this.#parts.negotiation.propose(settings);
  }

  /** With `autoSettingsAck` off, acknowledges the oldest SETTINGS that is still waiting. */
  acknowledgeSettings(): void {
    this.#parts.negotiation.acknowledge();
  }

  /** Resizes our HPACK encoder's table, within what the peer allows. The next header block signals it. */
  setEncoderTableSize(size: number): void {
    requireInteger('a table size', size, 0, UNLIMITED);
    this.#parts.encoder.setTableSize(size);
  }

  ping(data: Uint8Array = new Uint8Array(8)): void {
    this.#parts.writer.control({ type: 'PING', streamId: 0, data: pingPayload(data) });
  }

  acknowledgePing(data: Uint8Array): void {
    this.#parts.writer.control({ type: 'PING', streamId: 0, ack: true, data: pingPayload(data) });
  }

  /** Advertises an alternative service (RFC 7838), for an origin or for a stream's origin. */
  sendAltSvc(target: Stream<Context> | string, value: string): void {
    this.#requireRole('server', 'ALTSVC');
    if (target === '') throw new UsageError('ALTSVC needs an origin or a stream');
    const [streamId, origin] = typeof target === 'string' ? [0, target] : [target.id, ''];
    this.#requireFit(2 + origin.length + value.length);
    this.#parts.writer.control({ type: 'ALTSVC', streamId, origin, value });
  }

  sendExtension(typeCode: number, flags: number, streamId: number, payload: Buffer): void {
    requireInteger('an extension frame type', typeCode, FrameType.Continuation + 1, 0xff);
    requireInteger('flags', flags, 0, 0xff);
    requireInteger('a stream id', streamId, 0, MAX_STREAM_ID);
    this.#requireFit(payload.length);
    this.#parts.writer.control({ type: 'RAW', typeCode, flags, streamId, payload });
  }

  /** Puts any bytes between two frames, ahead of what is queued. The session's state takes no account of them. */
  sendRaw(bytes: Bytes): void {
    this.#parts.writer.raw(bytes);
  }

  /** Compresses fields with the connection's HPACK state. The block must be the next one sent, through `sendRaw`. */
  encodeFields(fields: Fields): Buffer {
    checkFields(fields, Infinity);
    return this.#parts.encoder.encode(fields);
  }

  /** @internal */
  ruleBreaker(): RuleBreaker {
    return new RuleBreaker(this.#parts);
  }

  /** Sends GOAWAY. Streams up to its last id go on; the peer's later ones are dropped. */
  goAway({ lastStreamId, code = ErrorCode.NoError, debugData = '' }: GoAwayOptions = {}): void {
    const lastId = lastStreamId ?? this.#parts.streams.highestRemoteId;
    requireInteger('lastStreamId', lastId, 0, MAX_STREAM_ID);
    checkErrorCode(code);
    this.#requireFit(8 + Buffer.byteLength(debugData));
    this.#parts.shutdown.goAway(lastId, code, debugData);
  }

  /**
   * Shuts down without losing a request. A server sends GOAWAY(2^31-1), waits for a PING round trip, and then sends the
   * real GOAWAY. A client sends its queued requests first.
   */
  drain(): void {
    const { shutdown, sender } = this.#parts;
    if (this.role === 'server') shutdown.drain();
    else if (sender.hasUnopened) shutdown.leave();
    else this.goAway();
  }

  /** Sends GOAWAY, closes every stream, and ignores all further input. */
  terminate(code: number = ErrorCode.NoError, reason = ''): void {
    checkErrorCode(code);
    this.#requireFit(8 + Buffer.byteLength(reason));
    this.#parts.shutdown.terminate(code, reason);
  }

  #sendHeaders(stream: Stream, fields: Fields, endStream: boolean, framing: Framing | undefined): boolean {
    this.#checkFields(fields);
    if (framing !== undefined) checkFraming(framing);
    return !this.#submit(stream, endStream) || this.#parts.sender.headers(stream, fields, endStream, framing);
  }

  /** False if the stream is closed. */
  #submit(stream: Stream, endStream: boolean): boolean {
    if (stream.stateCode === CLOSED) return false;
    if (stream.endSubmitted) throw new UsageError(`our side of stream ${stream.id} has ended`);
    stream.endSubmitted = endStream;
    return true;
  }

  #checkOpening(role: Role, what: string, fields: Fields): void {
    this.#requireRole(role, what);
    if (!this.canOpenStream)
      throw new UsageError(`${what} cannot be sent: push is disabled, ids ran out, or GOAWAY was said`);
    this.#checkFields(fields);
  }

  #checkFields(fields: Fields): void {
    if (!this.#parts.encoder.knows(fields)) checkFields(fields, this.#parts.config.limits.sentHeaderBytes);
  }

  #requireRole(role: Role, what: string): void {
    if (this.role !== role) throw new UsageError(`only a ${role} can send ${what}`);
  }

  #requireFit(length: number): void {
    if (length > this.#parts.remote.maxFrameSize) throw new UsageError(`${length} bytes do not fit in a frame`);
  }
}
