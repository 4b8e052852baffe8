import type { ConnectionError } from './errors.js';
import type { Frame } from './frames/frame.js';
import type { ByteRange } from './protocol.js';
import type { SettingEntry } from './settings.js';
import type { Stream } from './streams/stream.js';

export type HeadersKind = 'request' | 'informational' | 'response' | 'trailers';

/**
 * How a session tells the application what happens. Every call is synchronous, and all but `onOutput` and
 * `choosePadding` may call back into the session. A buffer passed to a callback is valid only during that call.
 */
export interface SessionHandler<Context = unknown> {
  /** There is something new for `takeOutput()`. Schedule that call; this is not repeated until it is made. */
  onOutput?(): void;

  /** A header block begins. For a PUSH_PROMISE, this and the field callbacks get the promised stream. */
  onHeadersStart?(stream: Stream<Context>): void;
  onField?(stream: Stream<Context>, name: string, value: string, sensitive: boolean): void;
  /**
   * @internal For a server. Copies a value of a request's head that came as a literal, and so may never come again.
   * The list for `onHeaders` then has the copy in place of a string.
   */
  keepValue?(bytes: Buffer, start: number, end: number): ByteRange;
  /** A name or value has characters that HTTP forbids. Unless it is ignored, the message is malformed. */
  onInvalidField?(stream: Stream<Context>, name: string, value: string): 'ignore' | 'reset';
  /** A whole, valid header block. The list is the application's to keep. */
  onHeaders?(stream: Stream<Context>, fields: string[], kind: HeadersKind, endStream: boolean): void;
  /** A request passed `limits.headerListBytes`. Answer it here, or leave this out for a bare 431. Its body is dropped. */
  onOversizedRequest?(stream: Stream<Context>): void;
  onPushPromise?(stream: Stream<Context>, promised: Stream<Context>, fields: string[]): void;
  onData?(stream: Stream<Context>, chunk: Buffer): void;
  /** @internal As `onData`, for a handler that can do without the cost of a view. */
  onDataRange?(stream: Stream<Context>, bytes: Buffer, start: number, end: number): void;
  /** The peer's message is complete. */
  onEnd?(stream: Stream<Context>): void;
  /** Everything that was queued on a stream that is still open has been written. */
  onDrain?(stream: Stream<Context>): void;
  /** Called once for every stream; `stream.closure` says why. */
  onStreamClose?(stream: Stream<Context>): void;

  /** The peer's settings have been applied. */
  onSettings?(entries: readonly SettingEntry[]): void;
  onSettingsAck?(): void;
  onPing?(data: Buffer): void;
  onPingAck?(data: Buffer): void;
  onGoAway?(frame: Frame<'GOAWAY'>): void;
  onAltSvc?(frame: Frame<'ALTSVC'>): void;
  /** A frame of an unknown type. Return false for one that you ignore, so that it counts as useless. */
  onExtension?(frame: Frame<'RAW'>): boolean;
  /** The peer broke the protocol or a limit. A GOAWAY is in the output, and the session is over. */
  onError?(error: ConnectionError): void;

  /** Returns a frame's pad length, 0 to 255, or undefined for no padding. It is cut down to what fits. */
  choosePadding?(type: 'DATA' | 'HEADERS' | 'PUSH_PROMISE', streamId: number, length: number): number | undefined;
}
