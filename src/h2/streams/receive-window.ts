import { UsageError } from '../errors.js';
import { MAX_WINDOW } from '../protocol.js';

/** What the peer may still send, on a stream or the connection. Credit goes back as bytes are consumed. */
export class ReceiveWindow {
  available: number;
  #size: number;
  /** Consumed, but not yet given back to the peer. */
  #consumed = 0;

  constructor(size: number) {
    this.available = size;
    this.#size = size;
  }

  /** False if the peer sent more than it was allowed. */
  take(bytes: number): boolean {
    if (bytes > 0 && bytes > this.available) return false;
    this.available -= bytes;
    return true;
  }

  /** Returns the increment to send, which is 0 until half the window has been consumed. */
  consume(bytes: number): number {
    const increment = Math.min(this.#consumed + bytes, this.#size - this.available);
    const due = increment >= this.#size / 2;
    this.#consumed = due ? 0 : increment;
    if (!due) return 0;
    this.available += increment;
    return increment;
  }

  /** An update sent by hand first repays what the peer has used, and then enlarges the window. */
  grant(increment: number): void {
    if (increment > MAX_WINDOW - this.available) throw new UsageError('the window would exceed 2^31-1');
    this.available += increment;
    this.#size = Math.max(this.#size, this.available);
    this.#consumed = Math.max(0, this.#consumed - increment);
  }

  /** Follows a change of SETTINGS_INITIAL_WINDOW_SIZE, which may leave the window negative. */
  shift(delta: number): void {
    this.available += delta;
    this.#size += delta;
  }
}
