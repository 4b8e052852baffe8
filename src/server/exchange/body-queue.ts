// A request's body on its way to a reader. The client gets credit for bytes only when the reader has them, so what is
// held stays within about one window, whatever the size of the whole.
import type { Fields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import type { BodyReader } from './exchange.js';

/** What joining a piece on costs besides its bytes. It matters when a client sends one byte at a time. */
const PIECE_OVERHEAD_BYTES = 64;

export interface BodySource {
  /** Changes what the memory budget is charged. That may end the connection. */
  hold(bytes: number): void;
  /** Lets the client send so many more bytes. */
  credit(bytes: number): void;
}

export class BodyQueue {
  readonly #source: BodySource;
  /** Undefined while paused. */
  #reader: BodyReader | undefined;
  #held: Octets = '';
  #chargedBytes = 0;
  #creditedBytes = 0;
  #state: 'open' | 'ended' | 'aborted' = 'open';
  #trailers: Fields | undefined;

  constructor(source: BodySource) {
    this.#source = source;
  }

  get heldBytes(): number {
    return this.#held.length;
  }

  push(piece: Octets): void {
    if (this.#state !== 'open' || piece === '') return;
    this.#held += piece;
    if (this.#reader === undefined) {
      this.#chargedBytes += piece.length + PIECE_OVERHEAD_BYTES;
      this.#source.hold(piece.length + PIECE_OVERHEAD_BYTES);
    }
    this.#flow();
  }

  /** Gives bytes back, for the next reader. The client has had its credit for them. */
  unread(piece: Octets): void {
    this.#reader = undefined;
    this.#held = piece + this.#held;
    this.#creditedBytes += piece.length;
  }

  end(trailers: Fields | undefined): void {
    if (this.#state !== 'open') return;
    this.#state = 'ended';
    this.#trailers = trailers;
    this.#flow();
  }

  /** Drops what has not been read. */
  abort(): void {
    if (this.#state === 'open' || this.#held !== '') this.#state = 'aborted';
    this.#held = '';
    this.#flow();
  }

  /** Or with none, pauses. */
  read(reader: BodyReader | undefined): void {
    this.#reader = reader;
    this.#flow();
  }

  #flow(): void {
    const piece = this.#held;
    if (this.#reader !== undefined && piece !== '') {
      this.#held = '';
      if (this.#chargedBytes > 0) this.#source.hold(-this.#chargedBytes);
      this.#chargedBytes = 0;
      if (piece.length > this.#creditedBytes) this.#source.credit(piece.length - this.#creditedBytes);
      this.#creditedBytes = 0;
      this.#reader.onData(piece);
    }
    const reader = this.#reader;
    if (reader === undefined || this.#state === 'open') return;
    this.#reader = undefined;
    if (this.#state === 'ended') reader.onEnd(this.#trailers);
    else reader.onAbort();
  }
}
