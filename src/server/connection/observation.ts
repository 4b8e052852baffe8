import type { Request, Response } from '../../http/message.js';
import type { ExchangeRecord, Observer, ProtocolName } from '../observer.js';
import { BodyBuffer } from './body-buffer.js';

/** Gathers an exchange's record. It exists only while there is an observer. */
export class Observation {
  routed = false;
  service: string | undefined = undefined;
  reply: string | undefined = undefined;
  readonly #observer: Observer;
  readonly #protocol: ProtocolName;
  readonly #peerAddress: string;
  readonly #startedAt = performance.now();
  readonly #bodyStart = new BodyBuffer();
  #bodyBytes = 0;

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

  report(outcome: ExchangeRecord['outcome'], request: Request, response: Response | undefined): void {
    const durationMs = performance.now() - this.#startedAt;
    this.#observer.observe({
      outcome,
      request,
      protocol: this.#protocol,
      peerAddress: this.#peerAddress,
      startMs: Date.now() - durationMs,
      durationMs,
      bodyBytes: this.#bodyBytes,
      bodyStart: this.#bodyStart.toOctets(),
      routed: this.routed,
      service: this.service,
      reply: this.reply,
      response,
    });
  }
}
