// Carries calls over one HTTP/2 session. It takes no more than the peer's stream limit, so the rest stay with the pool,
// free to go to another connection.
import {
  type Closure,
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
import type { Call } from './call.js';
import type { Connection, Line } from './connection.js';
import { AUTHORITY, METHOD } from './request-fields.js';

const MAX_IDLE_MS = 60_000;
/** How long a connection may stay silent after a PING that asks whether it is still there. */
const PROBE_MS = 10_000;

export class H2Connection implements Connection, SessionHandler<Call> {
  readonly line: Line;
  readonly #session: Session<Call>;
  readonly #pump: SessionPump;
  #calls = 0;
  #firstStreamId = 0;
  #retired = false;
  #closing = false;
  /** The peer's GOAWAY let some of our requests through. */
  #peerWasBusy = false;
  /** What explains the end of the connection better than the session's own reason. */
  #explanation: string | undefined;
  #usedSinceInspection = true;
  #lastUsedMs = 0;
  #probedMs: number | undefined;
  #probeWanted = false;

  constructor(line: Line) {
    this.line = line;
    this.#session = new Session('client', this, line.session);
    this.#pump = new SessionPump(line.socket, this.#session, line.tracer?.tap('client'));
  }

  /** Only one request goes ahead of the peer's SETTINGS, since its limit may be as low as that. */
  get hasRoom(): boolean {
    const session = this.#session;
    const limit = session.established ? session.remoteSettings.maxConcurrentStreams : 1;
    return this.#calls < limit && session.canOpenStream;
  }

  send(call: Call): void {
    const session = this.#session;
    const { fields, body } = call;
    let stream: Stream<Call>;
    try {
      stream = session.request(fields, body.length === 0);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      call.fail(error.message);
      return;
    }
    this.#attach(call, stream);
    if (body.length > 0) session.sendData(stream, body, true);
    call.onSent(this.line.id, stream.id);
    // RFC 9113 §5.1.1: that was the last stream id.
    if (!session.canOpenStream) this.retire();
  }

  /** Takes over the call that upgraded the connection. */
  adopt(call: Call): void {
    this.#attach(call, this.#session.upgrade(call.fields[METHOD]));
  }

  abandon(call: Call): void {
    // A connection that has died without a word shows only as calls that time out.
    this.#probeWanted = true;
    if (call.stream !== undefined) this.#session.reset(call.stream, ErrorCode.Cancel);
  }

  receive(bytes: Buffer): void {
    if (!this.#session.established && bytes.toString('latin1', 0, 7) === 'HTTP/1.') {
      this.#explanation = 'the server speaks HTTP/1.1 there, not HTTP/2';
    }
    this.#probeWanted = false;
    this.#probedMs = undefined;
    this.#pump.receive(bytes);
  }

  inputEnded(failure: string | undefined): void {
    // Some servers judge a client's certificate only after the handshake, and then send no alert.
    const hint = 'encrypted' in this.line.socket ? ' (it may want a client certificate that it trusts)' : '';
    const early = this.#session.established ? '' : `, before a word of HTTP/2${hint}`;
    this.#explanation ??= `${failure ?? 'the server closed the connection'}${early}`;
    this.#closing = true;
    this.#session.close();
    this.retire();
    destroySoon(this.line.socket);
  }

  retire(): void {
    if (this.#retired) return;
    this.#retired = true;
    this.line.owner.retired(this);
    this.#closeIfDone();
  }

  inspect(nowMs: number): void {
    if (this.#usedSinceInspection || this.#calls > 0) this.#lastUsedMs = nowMs;
    this.#usedSinceInspection = false;
    if (this.line.socket.isPaused()) {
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
    this.line.owner.vacated(this);
  }

  onHeaders({ context: call }: Stream<Call>, fields: string[], kind: HeadersKind): void {
    if (call === undefined) return;
    if (kind === 'response') {
      call.status = Number(fields[1]);
      call.onHead(fields);
    } else if (kind === 'trailers') {
      call.trailers = fields;
    }
  }

  onDataRange({ context: call }: Stream<Call>, bytes: Buffer, start: number, end: number): void {
    call?.onBody(bytes, start, end);
  }

  onEnd(stream: Stream<Call>): void {
    const call = stream.context;
    if (call === undefined) return;
    call.complete();
    // A server that has turned the request down has no use for the rest of the upload.
    if (call.status >= 300 && this.#isUploading(stream)) this.#session.reset(stream, ErrorCode.Cancel);
  }

  onPushPromise({ context: call }: Stream<Call>, promised: Stream<Call>, fields: string[]): void {
    const authority = fieldValue(fields, ':authority') ?? fieldValue(fields, 'host');
    // RFC 9113 §8.4: the server must be authoritative for what it pushes.
    if (authority?.toLowerCase() !== call?.fields[AUTHORITY].toLowerCase()) {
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
    if (this.#retired) this.#closeIfDone();
    else this.line.owner.vacated(this);
  }

  onGoAway({ code, lastStreamId, debugData }: Frame<'GOAWAY'>): void {
    this.#peerWasBusy = this.#firstStreamId !== 0 && lastStreamId >= this.#firstStreamId;
    const said = debugData.length === 0 ? '' : ` ("${escapeOctets(debugData.toString('latin1', 0, 200))}")`;
    this.#explanation = `the server closed the connection after GOAWAY(${errorCodeName(code)})${said}`;
    if (code === ErrorCode.Http11Required) this.line.owner.fallBack();
    this.retire();
  }

  onError(): void {
    this.#closing = true;
    this.retire();
    this.#pump.hangUp();
  }

  #attach(call: Call, stream: Stream<Call>): void {
    stream.context = call;
    call.stream = stream;
    call.holder = this;
    this.#calls++;
    this.#firstStreamId ||= stream.id;
    this.#usedSinceInspection = true;
  }

  #isUploading(stream: Stream<Call>): boolean {
    return stream.state === 'open' || stream.state === 'half-closed (remote)';
  }

  // RFC 9113 §8.7
  #cutShort(call: Call, closure: Closure): void {
    const { owner } = this.line;
    const { cause, code } = closure;
    const reason = this.#describe(closure);
    const wantsHttp1 = code === ErrorCode.Http11Required && (cause === 'reset-received' || cause === 'goaway');
    if (call.status === 0 && (wantsHttp1 ? owner.fallBack() : closure.retryable)) {
      owner.refused(call, reason, cause === 'goaway' && this.#peerWasBusy);
    } else {
      call.fail(call.status === 0 ? reason : `the response was cut short: ${reason}`);
    }
  }

  #describe({ cause, code, reason }: Closure): string {
    if (cause === 'reset-received' || cause === 'goaway') return reason;
    const breach = `the server broke the protocol (${errorCodeName(code)}): ${reason}`;
    if (cause === 'reset-sent') return breach;
    return code === ErrorCode.Cancel || !this.#session.established ? (this.#explanation ?? breach) : breach;
  }

  /** Pushes that are still arriving get as long as the socket lingers. */
  #closeIfDone(): void {
    if (this.#calls > 0 || this.#closing) return;
    this.#closing = true;
    this.#session.goAway();
    this.#pump.hangUp();
  }
}
