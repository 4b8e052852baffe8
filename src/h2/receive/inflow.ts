// Flow control of what we receive (RFC 9113 §5.2, §6.9): credit goes back to the peer as bytes are consumed.
import { ConnectionError } from '../errors.js';
import { DEFAULT_WINDOW, ErrorCode } from '../protocol.js';
import type { FrameWriter } from '../send/frame-writer.js';
import { ReceiveWindow } from '../streams/receive-window.js';
import { allows, RECEIVE_END } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import type { StreamTable } from '../streams/stream-table.js';

export class Inflow {
  readonly connection = new ReceiveWindow(DEFAULT_WINDOW);
  #initialStreamWindow = DEFAULT_WINDOW;
  readonly #writer: FrameWriter;
  readonly #streams: StreamTable;

  constructor(writer: FrameWriter, streams: StreamTable) {
    this.#writer = writer;
    this.#streams = streams;
  }

  windowOf(stream: Stream): ReceiveWindow {
    stream.receiveWindow ??= new ReceiveWindow(this.#initialStreamWindow);
    return stream.receiveWindow;
  }

  takeFromConnection(bytes: number): void {
    // RFC 9113 §6.9.1
    if (!this.connection.take(bytes))
      throw new ConnectionError(ErrorCode.FlowControl, 'DATA exceeds the connection window');
  }

  consumeConnection(bytes: number): void {
    this.#update(0, this.connection.consume(bytes));
  }

  consumeStream(stream: Stream, bytes: number): void {
    if (allows(stream.stateCode, RECEIVE_END)) this.#update(stream.id, this.windowOf(stream).consume(bytes));
  }

  grant(stream: Stream | undefined, increment: number): void {
    (stream === undefined ? this.connection : this.windowOf(stream)).grant(increment);
    this.#update(stream?.id ?? 0, increment);
  }

  // RFC 9113 §6.9.2
  setInitialStreamWindow(size: number): void {
    const delta = size - this.#initialStreamWindow;
    if (delta === 0) return;
    this.#initialStreamWindow = size;
    for (const stream of this.#streams.list()) {
      if (stream.receiveWindow === undefined) continue;
      stream.receiveWindow.shift(delta);
      // What was less than half of the old window may be more than half of the new.
      this.consumeStream(stream, 0);
    }
  }

  #update(streamId: number, increment: number): void {
    if (increment > 0) this.#writer.control({ type: 'WINDOW_UPDATE', streamId, increment });
  }
}
