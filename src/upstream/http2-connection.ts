// Carries calls over one HTTP/2 session. It takes no more than the peer's stream limit, so the rest stay with its owner,
// free to go to another connection.
import type { Socket } from 'node:net';
import {
  type Closure,
  type ConnectionError,
  ErrorCode,
  errorCodeName,
  type Frame,
  type HeadersKind,
  Session,
  type SessionHandler,
  type Stream,
  UsageError,
} from '../h2/index.js';
import { fieldValue } from '../http/message.js';
import { destroySoon } from '../net/linger.js';
import { SessionPump } from '../net/session-pump.js';
import { escapeOctets } from '../text/octets.js';
import { SPEAKS_HTTP1 } from './api.js';
import type { Call } from './call.js';
import { CLOSED_BY_SERVER, ClientConnection, type ConnectionOwner, type ConnectionSettings } from './connection.js';
import type { Upload } from './upload.js';

const MAX_IDLE_MS = 60_000;
/** How long a connection may stay silent after a PING that asks whether it is still there. */
const PROBE_MS = 10_000;

export class Http2Connection extends ClientConnection implements SessionHandler<Call> {
  readonly #session: Session<Call>;
  readonly #pump: SessionPump;
  #calls = 0;
  #firstStreamId = 0;
  #closing = false;
  /** The peer's GOAWAY let some of our requests through. */
  #peerWasBusy = false;
  /** What explains the end of the connection better than the session's own reason. */
  #explanation: string | undefined;
  #usedSinceInspection = true;
  #lastUsedMs = 0;
  #probedMs: number | undefined;
  #probeWanted = false;

  constructor(socket: Socket, owner: ConnectionOwner, settings: ConnectionSettings) {
    super(socket, owner, settings);
    this.#session = new Session('client', this, settings.session);
    this.#pump = new SessionPump(socket, this.#session, settings.tracer?.tap('client'));
  }

  /** The server has begun to speak HTTP/2. */
  get established(): boolean {
    return this.#session.established;
  }

  get bytesSent(): number {
    return this.#pump.bytesWritten + this.#pump.bytesInFlight;
  }

  /** Only one request goes ahead of the peer's SETTINGS, since its limit may be as low as that. */
  get hasRoom(): boolean {
    const session = this.#session;
    const limit = session.established ? session.remoteSettings.maxConcurrentStreams : 1;
    return this.#calls < limit && session.canOpenStream;
  }

  send(call: Call): void {
    const session = this.#session;
    const { fields, body, upload } = call;
    let stream: Stream<Call>;
    try {
      stream = session.request(fields, body.length === 0 && upload === undefined);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      call.fail(error.message);
      return;
    }
    this.#attach(call, stream);
    if (body.length > 0) session.sendData(stream, body, true);
    call.onSent(this.id, stream.id);
    if (upload !== undefined && this.forward(call)) call.onDrain();
    // RFC 9113 §5.1.1: that was the last stream id.
    if (!session.canOpenStream) this.retire({ reason: 'the stream ids ran out', orderly: true });
  }

  /** Takes over the call that upgraded the connection. */
  adopt(call: Call): void {
    this.#attach(call, this.#session.upgrade(fieldValue(call.fields, ':method') as string));
  }

  forward(call: Call): boolean {
    const session = this.#session;
    const stream = call.stream as Stream<Call>;
    const upload = call.upload as Upload;
    let hasRoom = true;
    for (let piece = upload.take(); piece !== undefined; piece = upload.take()) {
      const isLast = upload.finished && upload.trailers === undefined;
      hasRoom = session.sendData(stream, piece, isLast);
      if (isLast) return hasRoom;
    }
    if (!upload.ended) return hasRoom;
    try {
      return upload.trailers === undefined
        ? session.sendData(stream, '', true)
        : session.sendTrailers(stream, upload.trailers);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      call.abort(error.message);
      return true;
    }
  }

  regulate(call: Call): void {
    const stream = call.stream as Stream<Call>;
    stream.holdsCredit = call.paused;
    if (call.paused) return;
    this.#session.consume(stream, call.withheldBytes, 'stream');
    call.withheldBytes = 0;
  }

  cork(): void {
    this.#pump.cork();
  }

  flush(): void {
    this.#pump.flush();
  }

  ping(): void {
    this.#session.ping();
  }

  /** Says GOAWAY at once, and fails the calls that it has. */
  terminate(): void {
    this.#session.terminate();
    this.#pump.flush();
  }

  abandon(call: Call, resetCode: number = ErrorCode.Cancel): void {
    // A connection that has died without a word shows only as calls that time out.
    this.#probeWanted = true;
    if (call.stream !== undefined) this.#session.reset(call.stream, resetCode);
  }

  receive(bytes: Buffer): void {
    if (!this.#session.established && bytes.toString('latin1', 0, 7) === 'HTTP/1.') {
      this.#explanation = SPEAKS_HTTP1;
    }
    this.#probeWanted = false;
    this.#probedMs = undefined;
    this.#pump.receive(bytes);
  }

  inputEnded(failure: string | undefined): void {
    // Some servers judge a client's certificate only after the handshake, and then send no alert.
    const hint = 'encrypted' in this.socket ? ' (it may want a client certificate that it trusts)' : '';
    const early = this.#session.established ? '' : `, before a word of HTTP/2${hint}`;
    this.#explanation ??= `${failure ?? CLOSED_BY_SERVER}${early}`;
    this.#closing = true;
    this.retire({ reason: this.#explanation, orderly: this.#calls === 0 && this.#session.established });
    this.#session.close();
    destroySoon(this.socket);
  }

  inspect(nowMs: number): void {
    if (this.#usedSinceInspection || this.#calls > 0) this.#lastUsedMs = nowMs;
    this.#usedSinceInspection = false;
    if (this.socket.isPaused()) {
      this.#probedMs = undefined;
    } else if (nowMs - this.#lastUsedMs > MAX_IDLE_MS) {
      this.retire();
    } else if (this.#probedMs !== undefined) {
      if (nowMs - this.#probedMs > PROBE_MS) this.inputEnded('the server has stopped answering, even to PING');
    } else if (this.#probeWanted && !this.#closing) {
      this.#probedMs = nowMs;
      this.#session.ping();
    }
  }

  // What the session says

  onOutput(): void {
    this.#pump.wake();
  }

  onSettings(): void {
    this.owner.vacated(this);
  }

  onHeaders({ context: call }: Stream<Call>, fields: string[], kind: HeadersKind, endStream: boolean): void {
    if (call === undefined) return;
    if (kind === 'response') {
      call.status = Number(fields[1]);
      call.onHead(fields, endStream);
    } else if (kind === 'trailers') {
      call.trailers = fields;
    } else {
      call.onInterim(fields);
    }
  }

  onDataRange(stream: Stream<Call>, bytes: Buffer, start: number, end: number): void {
    const call = stream.context;
    if (call?.paused) call.withheldBytes += end - start;
    call?.onBody(bytes, start, end);
  }

  onDrain(stream: Stream<Call>): void {
    stream.context?.onDrain();
  }

  onEnd(stream: Stream<Call>): void {
    const call = stream.context;
    if (call === undefined) return;
    call.complete();
    if (!call.finishesUpload && this.#isUploading(stream)) this.#session.reset(stream, ErrorCode.Cancel);
  }

  onPushPromise({ context: call }: Stream<Call>, promised: Stream<Call>, fields: string[]): void {
    const authority = fieldValue(fields, ':authority') ?? fieldValue(fields, 'host');
    // RFC 9113 §8.4: the server must be authoritative for what it pushes.
    if (authority?.toLowerCase() !== fieldValue(call?.fields ?? [], ':authority')?.toLowerCase()) {
      this.#session.reset(promised, ErrorCode.Protocol);
    }
  }

  onStreamClose(stream: Stream<Call>): void {
    const call = stream.context;
    if (call === undefined) return;
    stream.context = call.stream = undefined;
    this.#calls--;
    const closure = stream.closure as Closure;
    if (closure.cause === 'complete') call.release();
    else if (call.holder === this) this.#cutShort(call, closure);
    if (this.ending !== undefined) this.closeIfDone();
    else this.owner.vacated(this);
  }

  onGoAway({ code, lastStreamId, debugData }: Frame<'GOAWAY'>): void {
    this.#peerWasBusy = this.#firstStreamId !== 0 && lastStreamId >= this.#firstStreamId;
    const said = debugData.length === 0 ? '' : `: ${escapeOctets(debugData.toString('latin1', 0, 200))}`;
    const goAway = `GOAWAY(${errorCodeName(code)})${said}`;
    this.#explanation = `${CLOSED_BY_SERVER} after ${goAway}`;
    this.owner.sawGoAway?.(code);
    if (code === ErrorCode.Http11Required) this.owner.fallBack?.();
    this.retire({ reason: `the server sent ${goAway}`, orderly: code === ErrorCode.NoError });
  }

  onError({ message }: ConnectionError): void {
    this.#closing = true;
    this.retire({ reason: `the server broke HTTP/2: ${message}`, orderly: false });
    this.#pump.hangUp();
  }

  #attach(call: Call, stream: Stream<Call>): void {
    stream.context = call;
    stream.holdsCredit = call.paused;
    call.stream = stream;
    call.holder = this;
    call.sent = true;
    this.#calls++;
    this.#firstStreamId ||= stream.id;
    this.#usedSinceInspection = true;
  }

  #isUploading(stream: Stream<Call>): boolean {
    return stream.state === 'open' || stream.state === 'half-closed (remote)';
  }

  // RFC 9113 §8.7
  #cutShort(call: Call, closure: Closure): void {
    const { owner } = this;
    const { cause, code } = closure;
    const reason = this.#describe(closure);
    call.closure = closure;
    const wantsHttp1 = code === ErrorCode.Http11Required && (cause === 'reset-received' || cause === 'goaway');
    if (call.status === 0 && (wantsHttp1 ? owner.fallBack?.() : closure.retryable)) {
      owner.refused(call, reason, cause === 'goaway' && this.#peerWasBusy);
    } else {
      call.lose(reason);
    }
  }

  #describe({ cause, code, reason }: Closure): string {
    if (cause === 'reset-received' || cause === 'goaway') return reason;
    const breach = `the server broke the protocol (${errorCodeName(code)}): ${reason}`;
    if (cause === 'reset-sent') return breach;
    return code === ErrorCode.Cancel || !this.#session.established ? (this.#explanation ?? breach) : breach;
  }

  /** Pushes that are still arriving get as long as the socket lingers. */
  protected closeIfDone(): void {
    if (this.#calls > 0 || this.#closing) return;
    this.#closing = true;
    this.#session.goAway();
    this.#pump.hangUp();
  }
}
