// A call whose request and response both pass piece by piece.
import { withoutHopByHop } from '../h1/index.js';
import type { Body, Fields } from '../http/message.js';
import { type Flushable, flushSoon } from '../net/flush-queue.js';
import type { StreamListener, StreamRequest, UpstreamStream } from './api.js';
import { Call } from './call.js';
import { prepareTrailers } from './request-fields.js';
import { Upload } from './upload.js';

export class StreamedCall extends Call implements UpstreamStream, Flushable {
  #listener: StreamListener | undefined;
  readonly #timesOnlyHead: boolean;
  /** A write returned false, so the listener waits for `onDrain`. */
  #blocked = false;
  /** When it last began to wait for the server, to take more or to answer. */
  #waitingSinceMs = 0;
  #timedOut = false;
  #failure: string | undefined;

  constructor(fields: Fields, { body, timeoutMs, timeoutFor }: StreamRequest, listener: StreamListener) {
    super(fields, body ?? '', timeoutMs, body === undefined ? new Upload() : undefined);
    this.#timesOnlyHead = timeoutFor === 'head';
    this.#listener = listener;
  }

  write(piece: Body): boolean {
    const { upload, holder } = this;
    if (upload === undefined || upload.ended || holder === undefined) return true;
    upload.add(piece);
    this.#blocked = !holder.forward(this);
    if (this.#blocked) this.#waitingSinceMs = performance.now();
    return !this.#blocked;
  }

  end(trailers?: Fields): void {
    const { upload, holder } = this;
    if (upload === undefined || upload.ended || holder === undefined) return;
    upload.ended = true;
    if (trailers?.length) upload.trailers = prepareTrailers(trailers);
    this.#waitingSinceMs = performance.now();
    holder.forward(this);
  }

  cancel(resetCode?: number): void {
    this.#listener = undefined;
    this.abort('cancelled', resetCode);
  }

  override expire(): number {
    if (this.#timesOnlyHead && this.sent) {
      if (this.status !== 0) return Infinity;
      // While the server waits for more of the request, the silence is ours.
      if (this.upload?.ended === false && !this.#blocked) return this.timeoutMs;
      const leftMs = this.#waitingSinceMs + this.timeoutMs - performance.now();
      if (leftMs > 0) return leftMs;
    }
    this.#timedOut = true;
    return super.expire();
  }

  override onDrain(): void {
    if (!this.#blocked) return;
    this.#blocked = false;
    this.#listener?.onDrain?.();
  }

  override onHead(fields: Fields, ended: boolean): void {
    this.#listener?.onHead(this.stream === undefined ? withoutHopByHop(fields) : fields, ended);
  }

  override onBody(input: Buffer, start: number, end: number): void {
    this.#listener?.onData(input, start, end);
  }

  protected override onComplete(): void {
    this.#listener?.onEnd(this.trailers);
  }

  protected override onFailure(reason: string): void {
    this.#failure = reason;
  }

  /** The listener hears of it from the flush queue, so that it never runs from within a call of its own making. */
  protected override onRelease(): void {
    if (this.#listener !== undefined && (this.#blocked || this.#failure !== undefined)) flushSoon(this);
  }

  flush(): void {
    if (this.#failure === undefined) {
      this.onDrain();
      return;
    }
    const resetCode = this.closure?.cause === 'reset-received' ? this.closure.code : undefined;
    this.#listener?.onFailure(this.#failure, { timedOut: this.#timedOut, resetCode });
  }
}
