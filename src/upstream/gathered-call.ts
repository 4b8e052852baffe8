// A call whose response is handed over whole. All but the response is reported from the flush queue, so that a
// listener never runs from within a call of its own making.
import { withoutHopByHop } from '../h1/index.js';
import type { Body, Fields } from '../http/message.js';
import { type Flushable, flushSoon } from '../net/flush-queue.js';
import { flatCopy, type Octets } from '../text/octets.js';
import type { UpstreamCall, UpstreamListener } from './api.js';
import { Call } from './call.js';

const NO_FIELDS: Fields = [];
/** A string of many small pieces takes far more memory than its length, so it is made flat this often. */
const MAX_PIECES = 4096;

export class GatheredCall extends Call implements UpstreamCall, Flushable {
  readonly #maxBytes: number;
  #listener: UpstreamListener | undefined;
  #head = NO_FIELDS;
  #received: Octets = '';
  #pieces = 0;
  #clientId = 0;
  /** 0 once it has been reported. */
  #streamId = 0;
  #failure: string | undefined;

  constructor(fields: Fields, body: Body, timeoutMs: number, maxBytes: number, listener: UpstreamListener) {
    super(fields, body, timeoutMs);
    this.#maxBytes = maxBytes;
    this.#listener = listener;
  }

  cancel(): void {
    if (this.#takeListener() !== undefined) this.abort('cancelled');
  }

  override onSent(clientId: number, streamId: number): void {
    if (this.#listener?.onSent === undefined || this.#clientId !== 0) return;
    this.#clientId = clientId;
    this.#streamId = streamId;
    flushSoon(this);
  }

  override onHead(fields: Fields): void {
    this.#head = this.stream === undefined ? withoutHopByHop(fields) : fields;
  }

  override onBody(input: Buffer, start: number, end: number): void {
    if (this.#received.length + end - start > this.#maxBytes) {
      this.abort(`the response is over the limit of ${this.#maxBytes} bytes`);
      return;
    }
    this.#received += input.toString('latin1', start, end);
    if (++this.#pieces > Math.max(MAX_PIECES, this.#received.length / 64)) {
      this.#received = flatCopy(this.#received);
      this.#pieces = 0;
    }
  }

  flush(): void {
    this.#reportSent();
    if (this.#failure !== undefined) this.#takeListener()?.onFailure(this.#failure);
  }

  protected override onComplete(): void {
    this.#reportSent();
    this.#takeListener()?.onResponse({ fields: this.#head, body: this.#received, trailers: this.trailers });
  }

  protected override onFailure(reason: string): void {
    this.#received = '';
    this.#failure = reason;
    if (this.#listener !== undefined) flushSoon(this);
  }

  #reportSent(): void {
    const streamId = this.#streamId;
    if (streamId === 0) return;
    this.#streamId = 0;
    this.#listener?.onSent?.(this.#clientId, streamId);
  }

  #takeListener(): UpstreamListener | undefined {
    const listener = this.#listener;
    this.#listener = undefined;
    return listener;
  }
}
