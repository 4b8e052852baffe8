import {
  type Body,
  bodyLength,
  bodyOctets,
  type Fields,
  type Request,
  type Response,
  sliceBody,
} from '../../http/message.js';
import { flatCopy, type Octets } from '../../text/octets.js';
import type { CallbackObserver, ExchangeRecord, Observer, ProtocolName } from '../observer.js';
import { BodyBuffer } from './body-buffer.js';
import type { Route } from './exchange.js';

/** `performance.now` counts from the start of each process, on the clock that `hrtime` reads. */
const MACHINE_CLOCK_OFFSET_MS = Math.min(
  ...[1, 2, 3].map(() => -performance.now() + Number(process.hrtime.bigint()) / 1e6),
);

/** Gathers an exchange's record. It exists only while there is an observer. */
export class Observation {
  requestTrailers: Fields | undefined = undefined;
  readonly #observer: Observer;
  readonly #protocol: ProtocolName;
  readonly #peerAddress: string;
  readonly #startedAt = performance.now();
  readonly #bodyStart = new BodyBuffer();
  #bodyBytes = 0;
  /** Of an answer that is streamed, as far as it has been sent. */
  #streamed: { head: Response; start: Octets; bytes: number; trailers?: Fields; now(): ExchangeRecord } | undefined;

  constructor(observer: Observer, protocol: ProtocolName, peerAddress: string) {
    this.#observer = observer;
    this.#protocol = protocol;
    this.#peerAddress = peerAddress;
  }

  /** Returns by how many bytes its memory grew. */
  receiveBody(bytes: Buffer, start: number, end: number): number {
    const { keepBodyBytes } = this.#observer;
    const wanted = Math.min(end - start, keepBodyBytes - this.#bodyBytes);
    this.#bodyBytes += end - start;
    return wanted > 0 ? this.#bodyStart.append(bytes, start, start + wanted, keepBodyBytes) : 0;
  }

  releaseSlabs(): void {
    this.#bodyStart.releaseSlabs();
  }

  /** It keeps nothing of the exchange alive. */
  callbackObserver(): CallbackObserver | undefined {
    return this.#observer.observeCallback?.bind(this.#observer, MACHINE_CLOCK_OFFSET_MS + this.#startedAt);
  }

  beginStream(request: Request, route: Route | undefined, head: Response): void {
    this.#streamed = { head, start: '', bytes: 0, now: () => this.#record('answered', request, route, undefined) };
    this.#observer.streaming?.add(this.#streamed);
  }

  /** Returns by how many bytes its memory grew. */
  send(piece: Body, trailers: Fields | undefined): number {
    const streamed = this.#streamed;
    if (streamed === undefined) return 0;
    const wanted = Math.min(piece.length, this.#observer.keepBodyBytes - streamed.start.length);
    // A copy, since a slice would keep all of the piece alive.
    if (wanted > 0) streamed.start += flatCopy(bodyOctets(sliceBody(piece, 0, wanted)));
    streamed.bytes += piece.length;
    streamed.trailers = trailers;
    return wanted;
  }

  /** An answer that has begun to stream counts as given, however it ends. */
  report(outcome: ExchangeRecord['outcome'], request: Request, route: Route | undefined, whole?: Response): void {
    const streamed = this.#streamed;
    if (streamed !== undefined) this.#observer.streaming?.delete(streamed);
    this.#observer.observe(streamed?.now() ?? this.#record(outcome, request, route, whole));
  }

  #record(
    outcome: ExchangeRecord['outcome'],
    request: Request,
    route: Route | undefined,
    whole: Response | undefined,
  ): ExchangeRecord {
    const durationMs = performance.now() - this.#startedAt;
    const streamed = this.#streamed;
    return {
      outcome,
      request,
      protocol: this.#protocol,
      peerAddress: this.#peerAddress,
      startMs: Date.now() - durationMs,
      machineStartMs: MACHINE_CLOCK_OFFSET_MS + this.#startedAt,
      durationMs,
      bodyBytes: this.#bodyBytes,
      bodyStart: this.#bodyStart.take(),
      requestTrailers: this.requestTrailers,
      routed: route !== undefined,
      service: route?.service,
      reply: route?.reply,
      response: streamed === undefined ? whole : withBody(streamed.head, streamed.start, streamed.trailers),
      responseBytes: request.method === 'HEAD' ? 0 : (streamed?.bytes ?? (whole === undefined ? 0 : bodyLength(whole))),
    };
  }
}

function withBody({ status, fields, http1 }: Response, body: Body, trailers: Fields | undefined): Response {
  return { status, fields, body, trailers, http1 };
}
