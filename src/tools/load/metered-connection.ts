// One connection of a load test, from dialling to its end, with what it counts and its timeouts.
// It sends no request twice, and calls its user only when an event has been handled to the end.
import type { Socket } from 'node:net';
import { errorCodeName } from '../../h2/index.js';
import { type Connecting, connect, type Destination, type SocketHandler } from '../../net/connect.js';
import type { Call } from '../../upstream/call.js';
import { CallList } from '../../upstream/call-list.js';
import type { ClientConnection, ConnectionOwner, Ending } from '../../upstream/connection.js';
import { Http1Connection } from '../../upstream/http1-connection.js';
import { Http2Connection } from '../../upstream/http2-connection.js';
import type { CallWatcher, LoadCall } from './call.js';
import { FrameMeter } from './frame-meter.js';
import type { LoadPlan } from './plan.js';
import { type Recorder, TIMED_OUT } from './recorder.js';
import { countName, noteDuration, type Tally } from './tally.js';

const NOT_HTTP2 = 'the server does not speak HTTP/2 here (try --h1, or check http:// against https://)';

export class MeteredConnection implements SocketHandler, ConnectionOwner, CallWatcher {
  readonly calls = new CallList<LoadCall>();
  /** Absent while it is being dialled. */
  connection: ClientConnection | undefined = undefined;
  /** A request was answered, reset or timed out. */
  wasOfUse = false;
  /** We ended it ourselves, to go to another host. */
  wasLeft = false;
  readonly #tally: Tally;
  readonly #secure: boolean;
  readonly #plan: LoadPlan;
  readonly #recorder: Recorder;
  readonly #onEvent: () => void;
  readonly #dial: Connecting;
  readonly #dialledAt = performance.now();
  #meter: FrameMeter | undefined;
  #failure: string | undefined;
  #awaitsFirstByte = true;
  #owedNothingAt = 0;
  #lastTrafficAt = 0;
  #bytesCounted = 0;
  #socketFailed = false;
  #closed = false;

  constructor(destination: Destination, plan: LoadPlan, recorder: Recorder, onEvent: () => void) {
    this.#tally = recorder.tally;
    this.#secure = destination.tls !== undefined;
    this.#plan = plan;
    this.#recorder = recorder;
    this.#onEvent = onEvent;
    this.#dial = connect(destination, this);
  }

  /** Once it takes no more requests, and has none. */
  get ending(): Ending | undefined {
    if (this.#failure !== undefined) return { reason: this.#failure, orderly: false };
    const ending = this.calls.length === 0 ? this.connection?.ending : undefined;
    return ending && { reason: this.#explain(ending.reason), orderly: ending.orderly };
  }

  send(call: LoadCall): void {
    call.watcher = this;
    call.sentAt = this.#recorder.now;
    this.calls.push(call);
    this.#tally.requests.started++;
    (this.connection as ClientConnection).send(call);
  }

  checkTimeouts(now: number): void {
    const { connection, calls } = this;
    if (connection === undefined) return;
    const { requestMs, activeMs, inactiveMs } = this.#plan.timeouts;
    if (this.countBytesSent() > 0) this.#lastTrafficAt = now;
    if (calls.length === 0 && connection.hasRoom) this.#owedNothingAt = now;
    const quietMs = now - this.#lastTrafficAt;
    // A server can also hold up the next request, by not reading the last one's body.
    const silenceMs = calls.length === 0 ? Math.min(inactiveMs, requestMs) : inactiveMs;
    if (now - this.#dialledAt > activeMs) {
      this.timeOut(`the connection reached its -T limit of ${activeMs} ms`);
    } else if (Math.min(quietMs, now - this.#owedNothingAt) > silenceMs) {
      this.timeOut(`the server was silent for ${silenceMs} ms`);
    } else if (calls.first !== undefined && this.#recorder.isOverdue(calls.first)) {
      while (calls.first !== undefined && this.#recorder.isOverdue(calls.first)) calls.first.abort(TIMED_OUT);
      this.#onEvent();
    } else if (calls.length === 0 && quietMs >= this.#plan.pingMs && connection instanceof Http2Connection) {
      connection.ping();
    }
  }

  timeOut(reason: string): void {
    this.#tally.requests.timedOut += this.calls.toArray().filter((call) => !this.#recorder.isOverdue(call)).length;
    this.failCalls(reason);
    this.#onEvent();
  }

  /** It is of no more use after this. */
  failCalls(reason: string): void {
    this.#failure = reason;
    for (const call of this.calls.toArray()) call.fail(reason);
  }

  /** Ends it in good order, once its requests have been answered. */
  leave(): void {
    this.wasLeft = true;
    this.connection?.retire();
  }

  /** Adds what has been written since the last call to the tally, and returns it. */
  countBytesSent(): number {
    const fresh = (this.connection?.bytesSent ?? 0) - this.#bytesCounted;
    this.#bytesCounted += fresh;
    this.#tally.requests.bytesSent += fresh;
    return fresh;
  }

  /** Its requests are not counted. */
  close(): void {
    this.#closed = true;
    if (this.connection instanceof Http2Connection) this.connection.terminate();
    this.countBytesSent();
    this.#dial.cancel();
  }

  // What the socket says

  onConnect(socket: Socket, alpn: string | undefined): void {
    const { tlsOffer, cleartextProtocol, session, concurrency, scenarios, singleUse } = this.#plan;
    // RFC 9113 §3.2: over TLS, only ALPN leads to HTTP/2.
    const protocol = this.#secure ? (alpn ?? tlsOffer.alpn.find((name) => name === 'http/1.1')) : cleartextProtocol;
    // h2load pipelines, and h2loadrunner does not.
    const pipelineDepth = scenarios.length === 0 ? concurrency : 1;
    this.#lastTrafficAt = this.#recorder.readClock();
    if (protocol === undefined) {
      this.#failure = 'the server did not agree to h2 through ALPN';
    } else {
      this.#tally.connections.opened++;
      noteDuration(this.#tally.connections.connectTime, this.#lastTrafficAt - this.#dialledAt);
      countName(this.#tally.connections.protocols, protocol === 'h2' && alpn === undefined ? 'h2c' : protocol);
      const Kind = protocol === 'h2' ? Http2Connection : Http1Connection;
      this.connection = new Kind(socket, this, { session, pipelineDepth, singleUse });
      if (protocol === 'h2') this.#meter = new FrameMeter();
      socket.on('drain', () => {
        this.#recorder.readClock();
        this.#onEvent();
      });
    }
    this.#onEvent();
  }

  onData(bytes: Buffer): void {
    const { requests } = this.#tally;
    this.#lastTrafficAt = this.#recorder.readClock();
    requests.bytesReceived += bytes.length;
    this.#meter?.measure(bytes, requests);
    this.connection?.receive(bytes);
    this.#onEvent();
  }

  onClose(failure: string | undefined): void {
    this.#recorder.readClock();
    // An error of the socket says more than a missing preface.
    this.#socketFailed = failure !== undefined;
    if (this.connection === undefined) this.#failure = failure;
    else this.connection.inputEnded(failure);
    this.#onEvent();
  }

  // What the connection and its calls say

  vacated(): void {}
  retired(): void {}

  refused(call: Call, reason: string): void {
    call.fail(reason);
  }

  sawGoAway(code: number): void {
    countName(this.#tally.requests.goAways, errorCodeName(code));
  }

  headArrived({ status }: LoadCall): void {
    this.#tally.requests.statuses[(status / 100) | 0]++;
    if (this.#awaitsFirstByte)
      noteDuration(this.#tally.connections.firstByteTime, this.#recorder.now - this.#dialledAt);
    this.#awaitsFirstByte = false;
  }

  ended(call: LoadCall): void {
    if (this.#closed) return;
    this.calls.remove(call);
    if (call.failure !== undefined) call.failure = this.#failure ?? this.#explain(call.failure);
    this.#recorder.record(call);
    this.wasOfUse ||=
      call.failure === undefined || call.failure === TIMED_OUT || call.closure?.cause === 'reset-received';
  }

  #explain(reason: string): string {
    const { connection } = this;
    const gaveUp = connection instanceof Http2Connection && !connection.established && connection.ending !== undefined;
    return gaveUp && !this.#socketFailed ? NOT_HTTP2 : reason;
  }
}
