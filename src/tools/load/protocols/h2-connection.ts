import type { Socket } from 'node:net';
import {
  type ConnectionError,
  ErrorCode,
  errorCodeName,
  type Frame,
  type HeadersKind,
  Session,
  type SessionHandler,
  type Stream,
} from '../../../h2/index.js';
import { SessionPump } from '../../../net/session-pump.js';
import { escapeOctets } from '../../../text/octets.js';
import type { Flight, Flights } from '../flights.js';
import type { Plan } from '../plan.js';
import { countName } from '../tally.js';
import type { Connection, Ending } from './connection.js';
import { FrameMeter } from './frame-meter.js';
import { fieldBytes, type Requests } from './requests.js';

const SHOWN_DEBUG_BYTES = 100;
const NOT_HTTP2 = 'the server does not speak HTTP/2 here (try --h1, or check http:// against https://)';

export class H2Connection implements Connection, SessionHandler<Flight> {
  ending: Ending | undefined;
  readonly #session: Session<Flight>;
  readonly #pump: SessionPump;
  readonly #meter = new FrameMeter();
  readonly #flights: Flights;
  readonly #requests: Requests;
  readonly #concurrency: number;
  /** Until the server has named its limit, any request beyond the first might be refused. */
  #limit = 1;

  constructor(socket: Socket, flights: Flights, requests: Requests, plan: Plan) {
    this.#flights = flights;
    this.#requests = requests;
    this.#concurrency = plan.concurrency;
    this.#session = new Session('client', this, plan.session);
    this.#pump = new SessionPump(socket, this.#session);
  }

  get capacity(): number {
    return this.ending === undefined ? this.#limit : 0;
  }

  get bytesSent(): number {
    return this.#pump.bytesWritten + this.#pump.bytesInFlight;
  }

  send(flight: Flight, uri: number): void {
    const session = this.#session;
    const { body } = this.#requests;
    const stream = session.request(this.#requests.fields(uri), body.length === 0);
    stream.context = flight;
    flight.handle = stream;
    if (body.length > 0) session.sendData(stream, body, true);
    if (!session.canOpenStream) this.ending = { reason: 'the stream ids ran out', orderly: true };
  }

  flush(): void {
    this.#pump.flush();
  }

  /** The client flushes once it has added its next requests, so this passes the pump by. */
  receive(bytes: Buffer): void {
    this.#meter.measure(bytes, this.#flights.tally.requests);
    this.#session.receive(bytes, this.#flights.now);
  }

  receiveEnd(): void {
    if (!this.#session.established) this.ending ??= { reason: NOT_HTTP2, orderly: false };
  }

  cancel(handle: unknown): void {
    const stream = handle as Stream<Flight>;
    stream.context = undefined;
    this.#session.reset(stream);
  }

  close(): void {
    this.#session.terminate();
    this.#pump.flush();
  }

  onHeaders(stream: Stream<Flight>, fields: string[], kind: HeadersKind): void {
    this.#flights.tally.requests.decodedHeaderBytes += fieldBytes(fields);
    // The session has checked that `:status` comes first.
    if (kind === 'response') this.#flights.noteStatus(stream.context as Flight, Number(fields[1]));
  }

  onEnd(stream: Stream<Flight>): void {
    if (stream.context !== undefined) stream.context.answered = true;
  }

  onStreamClose({ context: flight, closure }: Stream<Flight>): void {
    if (!flight?.active || closure === undefined) return;
    const flights = this.#flights;
    if (closure.cause === 'reset-received') {
      countName(flights.tally.requests.resets, errorCodeName(closure.code));
      flights.settled++;
    }
    // RFC 9113 §8.1: a server that has answered in full may turn down the rest of the request.
    if (closure.cause === 'complete' || flight.answered) flights.complete(flight);
    else if (closure.cause === 'goaway') flights.fail(flight, 'left out by GOAWAY');
    else if (closure.cause === 'connection') flights.fail(flight, this.#faultReason(closure.reason));
    else flights.fail(flight, closure.reason);
  }

  onSettings(): void {
    // At a limit of 0 one request still waits in the session, where the timeouts see it.
    this.#limit = Math.min(this.#concurrency, Math.max(1, this.#session.remoteSettings.maxConcurrentStreams));
  }

  onGoAway({ code, debugData }: Frame<'GOAWAY'>): void {
    const name = errorCodeName(code);
    countName(this.#flights.tally.requests.goAways, name);
    const detail = debugData.length > 0 ? `: ${escapeOctets(debugData.toString('latin1', 0, SHOWN_DEBUG_BYTES))}` : '';
    if (this.ending?.orderly === false) return;
    this.ending = { reason: `the server sent GOAWAY(${name})${detail}`, orderly: code === ErrorCode.NoError };
  }

  onError({ message }: ConnectionError): void {
    this.ending = { reason: this.#faultReason(message), orderly: false };
  }

  #faultReason(fault: string): string {
    return this.#session.established ? `the server broke HTTP/2: ${fault}` : NOT_HTTP2;
  }
}
