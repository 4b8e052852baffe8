// A proxied request's body, passed on as it comes. The client is held back while the upstream is behind.
import type { Fields } from '../../../http/message.js';
import { type Flushable, flushSoon } from '../../../net/flush-queue.js';
import type { Octets } from '../../../text/octets.js';
import type { StreamListener, UpstreamStream } from '../../../upstream/api.js';
import type { BodyReader, Exchange } from '../../exchange/exchange.js';

/** A message that arrives whole in one turn of the event loop is sent whole, which is far cheaper, up to this size. */
export const MAX_HELD_BYTES = 32 * 1024;

/** Gets the request's body if that is complete already. */
type Open = (body: Octets | undefined, listener: StreamListener) => UpstreamStream;

export class RequestRelay implements BodyReader, Flushable {
  stream: UpstreamStream | undefined = undefined;
  readonly #exchange: Exchange;
  readonly #open: Open;
  /** Until the request is sent, begun or given up. */
  #listener: StreamListener | undefined = undefined;
  #held: Octets = '';
  #ended = false;

  constructor(exchange: Exchange, open: Open) {
    this.#exchange = exchange;
    this.#open = open;
  }

  start(listener: StreamListener): void {
    this.#listener = listener;
    this.#exchange.onAbort = () => this.onAbort();
    this.#exchange.read(this);
    if (this.#listener !== undefined) flushSoon(this);
  }

  resume(): void {
    if (!this.#ended) this.#exchange.read(this);
  }

  onData(piece: Octets): void {
    if (this.#held.length > MAX_HELD_BYTES) this.flush();
    if (this.stream === undefined) this.#held += piece;
    else if (!this.stream.write(piece)) this.#exchange.pause();
  }

  /** The rest is not here yet, so the request goes in pieces. */
  flush(): void {
    if (this.#send(undefined) && this.#held !== '' && !this.stream?.write(this.#held)) this.#exchange.pause();
    this.#held = '';
  }

  onEnd(trailers: Fields | undefined): void {
    this.#ended = true;
    if (trailers === undefined && this.#send(this.#held)) return;
    this.flush();
    this.stream?.end(trailers);
  }

  onAbort(): void {
    this.#ended = true;
    this.#listener = undefined;
    this.stream?.cancel();
  }

  /** False if that has been done, or is no longer wanted. */
  #send(body: Octets | undefined): boolean {
    const listener = this.#listener;
    this.#listener = undefined;
    if (listener !== undefined) this.stream = this.#open(body, listener);
    return listener !== undefined;
  }
}
