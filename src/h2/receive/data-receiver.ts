// Receives DATA (RFC 9113 §6.1). Bytes that the application never sees consume themselves.
import { ConnectionError, StreamError } from '../errors.js';
import { openPadded, rest } from '../frames/parse.js';
import type { FrameView } from '../frames/reader.js';
import type { SessionHandler } from '../handler.js';
import type { SessionConfig } from '../options.js';
import { ErrorCode, Flag } from '../protocol.js';
import type { Shutdown } from '../shutdown.js';
import { HALF_CLOSED_REMOTE, isActive } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import type { StreamTable } from '../streams/stream-table.js';
import type { FloodGuard } from './flood-guard.js';
import type { Inflow } from './inflow.js';

export class DataReceiver {
  readonly #streams: StreamTable;
  readonly #inflow: Inflow;
  readonly #shutdown: Shutdown;
  readonly #guard: FloodGuard;
  readonly #handler: SessionHandler;
  readonly #config: SessionConfig;

  constructor(
    streams: StreamTable,
    inflow: Inflow,
    shutdown: Shutdown,
    guard: FloodGuard,
    handler: SessionHandler,
    config: SessionConfig,
  ) {
    this.#streams = streams;
    this.#inflow = inflow;
    this.#shutdown = shutdown;
    this.#guard = guard;
    this.#handler = handler;
    this.#config = config;
  }

  /** Returns the stream if this frame ends it. */
  receive(view: FrameView): Stream | undefined {
    const { streamId, length } = view;
    openPadded(view, 'DATA', 0);
    const size = view.end - view.start;
    const endStream = (view.flags & Flag.EndStream) !== 0;
    const stream = this.#streams.addressedBy('DATA', streamId);
    if (size === 0 && !(endStream && (stream !== undefined || this.#streams.excuseLateEnd())))
      this.#guard.countUselessFrame();
    this.#inflow.takeFromConnection(length);

    if (stream === undefined) {
      this.#inflow.consumeConnection(length);
      if (!this.#shutdown.crossed(streamId)) this.#streams.excuseLateFrame('DATA', streamId);
      return undefined;
    }
    const fault = this.#admit(stream, length, size, endStream);
    const consumed = this.#config.autoConsume || stream.discarding || fault !== undefined ? length : length - size;
    this.#inflow.consumeConnection(consumed);
    if (fault !== undefined) throw fault;
    if (!endStream) this.#inflow.consumeStream(stream, stream.holdsCredit ? length - size : consumed);
    if (size > 0 && !stream.discarding) {
      this.#handler.onData?.(stream, rest(view));
      this.#handler.onDataRange?.(stream, view.bytes, view.start, view.end);
    }
    return endStream ? stream : undefined;
  }

  /** Counts the frame against the stream's window and `content-length`, or returns why it does not fit. */
  #admit(stream: Stream, length: number, size: number, endStream: boolean): StreamError | undefined {
    const { id } = stream;
    // RFC 9113 §5.1
    if (!isActive(stream.stateCode)) throw new ConnectionError(ErrorCode.Protocol, `DATA on reserved stream ${id}`);
    if (stream.stateCode === HALF_CLOSED_REMOTE)
      return new StreamError(id, ErrorCode.StreamClosed, 'DATA after END_STREAM');
    // RFC 9113 §6.9.1
    if (!this.#inflow.windowOf(stream).take(length))
      return new StreamError(id, ErrorCode.FlowControl, 'DATA exceeds the window');
    // RFC 9113 §8.1
    if (!stream.headReceived && this.#config.httpRules)
      return new StreamError(id, ErrorCode.Protocol, 'DATA before the response headers');
    if (stream.bodyRemaining < 0) return undefined;
    stream.bodyRemaining -= size;
    // RFC 9113 §8.1.1
    if (stream.bodyRemaining < 0)
      return new StreamError(id, ErrorCode.Protocol, 'the body is longer than content-length');
    if (endStream && stream.bodyRemaining > 0)
      return new StreamError(id, ErrorCode.Protocol, 'the body is shorter than content-length');
    return undefined;
  }
}
