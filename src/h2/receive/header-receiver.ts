// Receives HEADERS, PUSH_PROMISE and CONTINUATION.
//
// Every block is decoded to its end, whatever becomes of its stream, since HPACK state belongs to the connection.
// So a block is begun before anything can throw a StreamError, and `proceed` can always be called again after one.
import { ConnectionError, StreamError } from '../errors.js';
import { openHeaders, openPadded, takeHeadersPriority, takeUint31 } from '../frames/parse.js';
import type { FrameView } from '../frames/reader.js';
import type { HpackDecoder } from '../hpack/decoder.js';
import type { Priorities } from '../priority/priorities.js';
import { ErrorCode, Flag, FrameType } from '../protocol.js';
import { CLOSED } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import type { Admission } from './admission.js';
import { limitExceeded } from './flood-guard.js';
import type { HeaderBlock } from './header-block.js';

/** What a block leads to, other than its delivery. */
export interface BlockOutcomes {
  readonly paused: boolean;
  oversized(stream: Stream, endStream: boolean): void;
  ended(stream: Stream): void;
}

export class HeaderReceiver {
  /** The stream id of the block in progress, or 0. */
  blockStreamId = 0;
  /** The last fragment has not been decoded to its end. */
  busy = false;
  #stream: Stream | undefined;
  #promisedOn: Stream | undefined;
  #endStream = false;
  #endHeaders = false;
  #continuations = 0;
  readonly #decoder: HpackDecoder;
  readonly #admission: Admission;
  readonly #block: HeaderBlock;
  readonly #priorities: Priorities;
  readonly #maxContinuations: number;

  constructor(
    decoder: HpackDecoder,
    admission: Admission,
    block: HeaderBlock,
    priorities: Priorities,
    maxContinuations: number,
  ) {
    this.#decoder = decoder;
    this.#admission = admission;
    this.#block = block;
    this.#priorities = priorities;
    this.#maxContinuations = maxContinuations;
  }

  /** False if the block will be dropped. */
  headers(view: FrameView): boolean {
    const id = view.streamId;
    openHeaders(view);
    const priority = takeHeadersPriority(view);
    this.#begin(view, (view.flags & Flag.EndStream) !== 0);
    const stream = this.#admission.headers(id);
    if (stream === undefined) return false;
    if (priority !== undefined) {
      // RFC 7540 §5.3.1
      if (priority.dependsOn === id) throw new StreamError(id, ErrorCode.Protocol, 'a stream depends on itself');
      this.#priorities.setDependency(id, priority);
    }
    this.#stream = stream;
    this.#block.begin(stream);
    return true;
  }

  /** False if the block will be dropped. */
  pushPromise(view: FrameView, parent: Stream | undefined): boolean {
    openPadded(view, 'PUSH_PROMISE', 4);
    const promisedId = takeUint31(view);
    this.#begin(view, false);
    const promised = this.#admission.promise(view.streamId, promisedId);
    if (promised === undefined) return false;
    this.#priorities.placePush(promisedId, view.streamId);
    this.#stream = promised;
    this.#promisedOn = parent;
    this.#block.begin(promised);
    return true;
  }

  /** Takes whichever frame follows one without END_HEADERS (RFC 9113 §6.10). */
  continuation(view: FrameView): void {
    if (view.type !== FrameType.Continuation || view.streamId !== this.blockStreamId) {
      throw new ConnectionError(ErrorCode.Protocol, `expected CONTINUATION on stream ${this.blockStreamId}`);
    }
    if (++this.#continuations > this.#maxContinuations) throw limitExceeded('continuations', 'CONTINUATION frames');
    this.#feed(view);
  }

  /** Decodes the last fragment, as far as the application lets it, and delivers the block if that was all of it. */
  proceed(outcomes: BlockOutcomes): void {
    const stream = this.#stream;
    while (!outcomes.paused) {
      const field = this.#decoder.next();
      if (field === undefined) {
        this.busy = false;
        if (this.#endHeaders) this.#finish(outcomes);
        return;
      }
      if (stream !== undefined && stream.stateCode !== CLOSED) this.#block.add(stream, field);
    }
  }

  /** Lets go of the input, which the caller may use again. */
  retain(): void {
    if (this.blockStreamId !== 0) this.#decoder.retain();
  }

  #begin(view: FrameView, endStream: boolean): void {
    this.blockStreamId = view.streamId;
    this.#endStream = endStream;
    this.#continuations = 0;
    this.#feed(view);
  }

  #feed(view: FrameView): void {
    this.#decoder.feed(view.bytes, view.start, view.end);
    this.#endHeaders = (view.flags & Flag.EndHeaders) !== 0;
    this.busy = true;
  }

  #finish(outcomes: BlockOutcomes): void {
    const stream = this.#stream;
    const parent = this.#promisedOn;
    this.#decoder.endBlock();
    this.blockStreamId = 0;
    this.#stream = undefined;
    this.#promisedOn = undefined;
    if (stream === undefined || stream.stateCode === CLOSED) return;
    if (this.#block.oversized) {
      outcomes.oversized(stream, this.#endStream);
    } else if (parent !== undefined) {
      this.#block.deliverPromise(parent, stream);
    } else {
      this.#block.deliver(stream, this.#endStream);
      if (this.#endStream) outcomes.ended(stream);
    }
  }
}
