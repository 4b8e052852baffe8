// What we may still send (RFC 9113 §6.9.1). DATA is paid for here alone, from its stream's window and the connection's.
import { ConnectionError, StreamError } from '../errors.js';
import { DEFAULT_WINDOW, ErrorCode, MAX_WINDOW } from '../protocol.js';
import type { Stream } from '../streams/stream.js';

export class SendWindows {
  #connection = DEFAULT_WINDOW;

  get connection(): number {
    return this.#connection;
  }

  /** The most that a frame on this stream may cost now. */
  room(stream: Stream): number {
    return Math.max(0, Math.min(stream.sendWindow, this.#connection));
  }

  debit(stream: Stream, bytes: number): void {
    if (bytes > this.room(stream)) throw new RangeError(`${bytes} bytes overrun the window of stream ${stream.id}`);
    this.overdraw(stream, bytes);
  }

  /** For DATA that breaks the rules on purpose. The windows may become negative. */
  overdraw(stream: Stream | undefined, bytes: number): void {
    this.#connection -= bytes;
    if (stream !== undefined) stream.sendWindow -= bytes;
  }

  growConnection(increment: number): void {
    if (increment > MAX_WINDOW - this.#connection) {
      throw new ConnectionError(ErrorCode.FlowControl, 'the connection window would exceed 2^31-1');
    }
    this.#connection += increment;
  }

  growStream(stream: Stream, increment: number): void {
    if (increment > MAX_WINDOW - stream.sendWindow) {
      throw new StreamError(stream.id, ErrorCode.FlowControl, 'the window would exceed 2^31-1');
    }
    stream.sendWindow += increment;
  }

  // RFC 9113 §6.9.2
  shiftStream(stream: Stream, delta: number): void {
    if (delta > MAX_WINDOW - stream.sendWindow) {
      throw new ConnectionError(ErrorCode.FlowControl, `the window of stream ${stream.id} would exceed 2^31-1`);
    }
    stream.sendWindow += delta;
  }
}
