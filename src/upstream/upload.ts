import type { Body, Fields } from '../http/message.js';

/** A request that has sent more than this is not kept for a second attempt. */
const MAX_KEPT_BYTES = 64 * 1024;

/** A request body that is given piece by piece. It holds what no connection has taken yet. */
export class Upload {
  /** No piece will be added. */
  ended = false;
  trailers: Fields | undefined;
  #pieces: Body[] = [];
  #taken = 0;
  #takenBytes = 0;
  #rewindable = true;

  /** The last piece has been taken. */
  get finished(): boolean {
    return this.ended && this.#taken === this.#pieces.length;
  }

  add(piece: Body): void {
    if (piece.length > 0) this.#pieces.push(piece);
  }

  take(): Body | undefined {
    if (this.#taken === this.#pieces.length) return undefined;
    const piece = this.#pieces[this.#taken++];
    this.#takenBytes += piece.length;
    if (this.#takenBytes > MAX_KEPT_BYTES) this.#rewindable = false;
    if (!this.#rewindable && this.#taken === this.#pieces.length) {
      this.#pieces = [];
      this.#taken = 0;
    }
    return piece;
  }

  /** Starts over, for another attempt. False if the start is gone. */
  rewind(): boolean {
    if (this.#rewindable) this.#taken = this.#takenBytes = 0;
    return this.#rewindable;
  }
}
