// The receive loop: takes one step at a time, so that it can pause between any two, and turns errors into frames.
import { ConnectionError, StreamError } from '../errors.js';
import { parseFrame } from '../frames/parse.js';
import type { FrameReader, FrameView } from '../frames/reader.js';
import type { SessionHandler } from '../handler.js';
import { ErrorCode, Flag, FrameType, type Role } from '../protocol.js';
import type { FrameWriter } from '../send/frame-writer.js';
import type { Sender } from '../send/sender.js';
import type { Shutdown } from '../shutdown.js';
import { CLOSED, HALF_CLOSED_LOCAL, RECEIVE_END } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import type { StreamTable } from '../streams/stream-table.js';
import type { ControlReceiver } from './control-receiver.js';
import type { DataReceiver } from './data-receiver.js';
import type { FloodGuard } from './flood-guard.js';
import type { BlockOutcomes, HeaderReceiver } from './header-receiver.js';

const OVERSIZED = 'limit headerListBytes: the header list is too large';

interface ReceiverParts {
  readonly reader: FrameReader;
  readonly headers: HeaderReceiver;
  readonly data: DataReceiver;
  readonly control: ControlReceiver;
  readonly streams: StreamTable;
  readonly writer: FrameWriter;
  readonly sender: Sender;
  readonly shutdown: Shutdown;
  readonly guard: FloodGuard;
}

export class Receiver implements BlockOutcomes {
  paused = false;
  /** The peer's preface, with its SETTINGS, has arrived. */
  established = false;
  #running = false;
  /** A stream whose END_STREAM is the next step. */
  #ending: Stream | undefined;
  readonly #role: Role;
  readonly #parts: ReceiverParts;
  readonly #handler: SessionHandler;

  constructor(role: Role, parts: ReceiverParts, handler: SessionHandler) {
    this.#role = role;
    this.#parts = parts;
    this.#handler = handler;
  }

  receive(bytes: Buffer, nowMs: number): void {
    if (this.#parts.shutdown.over) return;
    this.#parts.guard.nowMs = nowMs;
    // Called from a callback, this returns before its bytes are read.
    if (this.#running) this.#parts.reader.feedCopy(bytes);
    else this.#parts.reader.feed(bytes);
    this.run();
  }

  run(): void {
    if (this.#running) return;
    this.#running = true;
    try {
      while (!this.#stepUntilStreamError());
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      this.fail(error);
    } finally {
      this.#running = false;
      this.#parts.headers.retain();
      this.#parts.reader.retain();
    }
  }

  // RFC 9113 §5.4.1
  fail(error: ConnectionError): void {
    if (this.#parts.shutdown.over) return;
    this.#parts.shutdown.terminate(error.code, error.message);
    this.#handler.onError?.(error);
  }

  ended(stream: Stream): void {
    this.#ending = stream;
  }

  // RFC 9113 §10.5.1
  oversized(stream: Stream, endStream: boolean): void {
    const { sender, streams, guard } = this.#parts;
    if (this.#role === 'client' || stream.headReceived || stream.endSubmitted) {
      throw new StreamError(stream.id, ErrorCode.EnhanceYourCalm, OVERSIZED);
    }
    guard.countUselessFrame();
    stream.headReceived = true;
    stream.discarding = true;
    if (endStream) streams.advance(stream, RECEIVE_END);
    if (this.#handler.onOversizedRequest !== undefined) {
      this.#handler.onOversizedRequest(stream);
      return;
    }
    stream.endSubmitted = true;
    sender.headers(stream, [':status', '431'], true, undefined);
    sender.reset(stream, ErrorCode.NoError, OVERSIZED);
  }

  /** True once there is nothing more to do. */
  #stepUntilStreamError(): boolean {
    const { reader, headers, shutdown } = this.#parts;
    try {
      while (!this.paused && !shutdown.over) {
        if (this.#ending !== undefined) {
          this.#end(this.#ending);
        } else if (headers.busy) {
          headers.proceed(this);
        } else {
          const view = reader.next();
          if (view === undefined) break;
          this.#dispatch(view);
        }
      }
      return true;
    } catch (error) {
      if (!(error instanceof StreamError)) throw error;
      this.#resetStream(error);
      return false;
    }
  }

  #dispatch(view: FrameView): void {
    const { headers, data, control, streams, writer, sender, guard } = this.#parts;
    if (!this.established) this.#establish(view);
    if (headers.blockStreamId !== 0) {
      headers.continuation(view);
    } else if (view.type === FrameType.Headers) {
      if (!headers.headers(view) && this.#role === 'server') guard.countUselessFrame();
    } else if (view.type === FrameType.Data) {
      this.#ending = data.receive(view);
    } else if (view.type === FrameType.PushPromise) {
      if (!headers.pushPromise(view, streams.get(view.streamId))) guard.countUselessFrame();
    } else {
      control.receive(parseFrame(view));
    }
    guard.checkBacklog(writer.unsentAcks, sender.queuedFrames);
  }

  // RFC 9113 §3.4
  #establish({ type, flags }: FrameView): void {
    if (type !== FrameType.Settings || flags & Flag.Ack) {
      throw new ConnectionError(ErrorCode.Protocol, 'the connection does not begin with SETTINGS');
    }
    this.established = true;
  }

  #end(stream: Stream): void {
    this.#ending = undefined;
    if (stream.stateCode === CLOSED) return;
    // The application hears that the message is whole before it hears that the stream is closed.
    const closes = stream.stateCode === HALF_CLOSED_LOCAL;
    if (!closes) this.#parts.streams.advance(stream, RECEIVE_END);
    if (!stream.discarding) this.#handler.onEnd?.(stream);
    if (closes && stream.stateCode !== CLOSED) this.#parts.streams.advance(stream, RECEIVE_END);
  }

  // RFC 9113 §5.4.2
  #resetStream({ streamId, code, message }: StreamError): void {
    const { streams, writer, sender, guard } = this.#parts;
    const stream = streams.get(streamId);
    // Making us reset a request that is being served is as good to an attacker as resetting it.
    if (this.#role === 'server' && stream?.headReceived) guard.countReset();
    else guard.countUselessFrame();
    if (stream === undefined) writer.control({ type: 'RST_STREAM', streamId, code });
    else sender.reset(stream, code, message);
    guard.checkBacklog(writer.unsentAcks, sender.queuedFrames);
  }
}
