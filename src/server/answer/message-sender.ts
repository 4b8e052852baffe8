// Sends a response as head, pieces and trailers, no faster than its client takes them, or than its pace allows.
import type { BlockStep, Ending } from '../../config/faults.js';
import { ErrorCode } from '../../h2/protocol.js';
import { type Body, type Fields, sliceBody } from '../../http/message.js';
import type { Channel, DataFraming } from './channel.js';
import type { Unsent } from './unsent.js';
import type { Work } from './work-queue.js';

/** About how much of a body is given to the channel at once, framing included. */
const SLICE_BYTES = 256 * 1024;
const FRAME_OVERHEAD_BYTES = 10;
/** A paced body goes in pieces this far apart. */
const PACE_MS = 10;

const PLAIN = { stream: 'this' } as const;

/** Hears of the body and the trailers, just before they go. */
export interface SendListener {
  streamSends(piece: Body, trailers?: Fields): void;
}

export class MessageSender {
  readonly channel: Channel;
  readonly unsent: Unsent;
  readonly #listener: SendListener | undefined;
  readonly #bytesPerMs: number;
  /** When the bytes that have been paced so far were due. */
  #pacedUntilMs = 0;

  constructor(channel: Channel, unsent: Unsent, listener: SendListener | undefined, bytesPerSecond = Infinity) {
    this.channel = channel;
    this.unsent = unsent;
    this.#listener = listener;
    this.#bytesPerMs = bytesPerSecond / 1000;
  }

  /** Ends when the bytes have been let out. */
  *piece(bytes: Body): Work {
    const { channel, unsent } = this;
    // A writer that goes on until it is told to stop must be told, and must not keep the thread with nothing to say.
    if (unsent.bodiless) return yield* this.rest();
    if (unsent.headSent && bytes.length === 0) yield 0;
    yield* this.#head(false);
    if (bytes.length > 0 && !channel.answered) yield* this.bytes(bytes, PLAIN, false);
    while (channel.congested) yield;
  }

  /** All that is left. An upload that is still going on is then of no use (RFC 9113 §8.1). */
  *end(trailers: Fields | undefined): Work {
    if (trailers !== undefined && !this.unsent.bodiless) this.unsent.trailers = trailers;
    yield* this.rest();
    if (this.channel.uploading)
      this.channel.signal({ do: 'rst-stream', code: ErrorCode.NoError, ...PLAIN, optional: true });
  }

  *rest(): Work {
    const { unsent } = this;
    if (!unsent.ended) yield* this.#head('if-complete');
    if (!unsent.ended) yield* this.body(Infinity, PLAIN, 'if-complete');
    if (!unsent.ended && unsent.state === 'whole') yield* this.trailers(unsent.trailers ?? [], PLAIN, true);
    while (this.channel.congested) yield;
  }

  /** So many bytes of the response's body, as they come. With `always`, a frame goes even if there are none. */
  *body(count: number, framing: DataFraming, ending: Ending, always = false): Work {
    const { unsent } = this;
    for (let left = count, last = false; !last; always = false) {
      const bytes = unsent.take(left);
      left -= bytes.length;
      // Whether the response is complete may show only with the next piece.
      last = unsent.starved ? left === 0 && ending !== 'if-complete' : left === 0 || unsent.heldBytes === 0;
      const end = last && unsent.ends(ending, framing);
      if (bytes.length > 0 || end || (last && always)) yield* this.bytes(bytes, framing, end);
      while (!last && unsent.starved) yield;
    }
  }

  *bytes(bytes: Body, framing: DataFraming, end: boolean): Work {
    const most = Math.min(sliceBytes(framing), Math.ceil(this.#bytesPerMs * PACE_MS));
    let offset = 0;
    do {
      const stop = Math.min(offset + most, bytes.length);
      if (this.#bytesPerMs < Infinity) yield* this.#pace(stop - offset);
      if (framing.stream === 'this') this.#listener?.streamSends(sliceBody(bytes, offset, stop));
      do {
        while (this.channel.congested) yield;
        offset += this.channel.data(sliceBody(bytes, offset, stop), framing, end && stop === bytes.length);
      } while (offset < stop);
    } while (offset < bytes.length);
  }

  *trailers(fields: Fields, framing: BlockStep, end: boolean): Work {
    while (this.channel.congested) yield;
    if (framing.stream === 'this') {
      this.unsent.trailers = undefined;
      this.#listener?.streamSends('', fields);
    }
    this.channel.trailers(fields, framing, this.unsent.ends(end, framing));
  }

  *#head(ending: Ending): Work {
    const { channel, unsent } = this;
    if (unsent.headSent || (ending === false && channel.answered)) return;
    while (channel.congested) yield;
    unsent.headSent = true;
    channel.headers(unsent.fields, PLAIN, unsent.ends(ending, PLAIN));
  }

  /** Waits for as long as these bytes would take. A late timer is made up for, and a pause earns no burst. */
  *#pace(bytes: number): Work {
    const nowMs = performance.now();
    if (nowMs - this.#pacedUntilMs > 2 * PACE_MS) this.#pacedUntilMs = nowMs;
    this.#pacedUntilMs += bytes / this.#bytesPerMs;
    while (performance.now() < this.#pacedUntilMs) yield this.#pacedUntilMs;
  }
}

/** A whole number of frames. */
function sliceBytes({ frameBytes, paddingBytes = 0 }: DataFraming): number {
  if (frameBytes === undefined) return SLICE_BYTES;
  return frameBytes * Math.ceil(SLICE_BYTES / (frameBytes + paddingBytes + FRAME_OVERHEAD_BYTES));
}
