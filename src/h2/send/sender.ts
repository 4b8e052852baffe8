// Decides when each stream's frames are written. What can go at once does; the rest waits in the stream's queue.
//
// A stream with a queue is, by the item at its head, in one place: `#unopened`, `#unmetered`, ready in the scheduler,
// or nowhere while its window is shut. Control frames are never queued, so they pass all of these.
import type { SessionHandler } from '../handler.js';
import type { Priorities } from '../priority/priorities.js';
import { type ByteRange, type Bytes, ErrorCode, type Fields, type FilledFields, filledIn } from '../protocol.js';
import type { Settings } from '../settings.js';
import { CLOSED, IDLE, isActive, SEND_END, SEND_HEADERS } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import type { StreamTable } from '../streams/stream-table.js';
import type { FrameWriter } from './frame-writer.js';
import type { Framing, HeadersFraming, Outbound, QueuedData } from './outbound.js';
import { SendWindows } from './send-windows.js';

/** Output beyond this is not written ahead of being asked for. This is how back-pressure stops a stream. */
const WRITE_AHEAD_BYTES = 64 * 1024;
/** How much `fill` gathers for one write. */
const BATCH_BYTES = 256 * 1024;

export class Sender {
  readonly windows = new SendWindows();
  /** Streams whose first HEADERS waits for the peer's concurrency limit, in id order. */
  #unopened: Set<Stream> | undefined;
  /** Streams whose next frame is not subject to flow control. */
  #unmetered: Set<Stream> | undefined;
  readonly #writer: FrameWriter;
  readonly #streams: StreamTable;
  readonly #priorities: Priorities;
  readonly #remote: Readonly<Settings>;
  readonly #handler: SessionHandler;

  constructor(
    writer: FrameWriter,
    streams: StreamTable,
    priorities: Priorities,
    remote: Readonly<Settings>,
    handler: SessionHandler,
  ) {
    this.#writer = writer;
    this.#streams = streams;
    this.#priorities = priorities;
    this.#remote = remote;
    this.#handler = handler;
  }

  get queuedFrames(): number {
    return this.#writer.unsentControlFrames + (this.#unmetered?.size ?? 0);
  }

  get hasUnopened(): boolean {
    return this.#unopened !== undefined && this.#unopened.size > 0;
  }

  /** False if it had to be queued. */
  headers(
    stream: Stream,
    fields: Fields,
    end: boolean,
    framing: HeadersFraming | undefined,
    filled?: FilledFields,
  ): boolean {
    const mayStart = isActive(stream.stateCode) || (!this.hasUnopened && this.#hasFreeSlot());
    if (!mayStart || stream.queue !== undefined || this.#writer.output.length >= WRITE_AHEAD_BYTES) {
      return this.#enqueue(stream, { kind: 'headers', fields: filled ? filledIn(filled) : fields, end, framing });
    }
    this.#writeHeaders(stream, fields, end, framing, filled);
    this.#writer.announce();
    return true;
  }

  /** False if it had to be queued. */
  data(stream: Stream, bytes: Bytes, end: boolean, framing: Framing | undefined): boolean {
    const { length } = bytes;
    if (framing !== undefined || !this.#mayWriteNow(stream, length)) {
      return this.#enqueue(stream, { kind: 'data', bytes, offset: 0, end, framing });
    }
    const { maxFrameSize } = this.#remote;
    this.windows.debit(stream, length);
    let from = 0;
    for (; length - from > maxFrameSize; from += maxFrameSize)
      this.#writer.data(stream.id, bytes, from, from + maxFrameSize, false);
    this.#writer.data(stream.id, bytes, from, length, end);
    if (end) this.#streams.advance(stream, SEND_END);
    this.#writer.announce();
    return true;
  }

  /** As `data`, for the end of a body. What has to wait is copied, so that it keeps no larger buffer alive. */
  finalData(stream: Stream, range: ByteRange): boolean {
    if (range.length > this.#remote.maxFrameSize || !this.#mayWriteNow(stream, range.length)) {
      return this.data(stream, range.toString(), true, undefined);
    }
    this.windows.debit(stream, range.length);
    this.#writer.finalData(stream.id, range);
    this.#streams.advance(stream, SEND_END);
    this.#writer.announce();
    return true;
  }

  /** Drops what is queued, except that NO_ERROR follows a complete response instead of cutting it off. */
  reset(stream: Stream, code: number, reason: string): void {
    if (stream.stateCode === CLOSED) return;
    if (code === ErrorCode.NoError && stream.endSubmitted && stream.queue !== undefined) {
      stream.queue.push({ kind: 'stop-upload' });
      return;
    }
    if (stream.stateCode !== IDLE) this.#writer.control({ type: 'RST_STREAM', streamId: stream.id, code });
    this.#streams.close(stream, { cause: 'reset-sent', code, reason, retryable: false });
  }

  closed(stream: Stream): void {
    if (this.hasUnopened) this.#writer.announce();
    if (stream.queue === undefined) return;
    stream.queue = undefined;
    this.#unopened?.delete(stream);
    this.#unmetered?.delete(stream);
  }

  growConnectionWindow(increment: number): void {
    const wasShut = this.windows.connection <= 0;
    this.windows.growConnection(increment);
    if (wasShut && this.#priorities.next() !== undefined) this.#writer.announce();
  }

  growStreamWindow(stream: Stream, increment: number): void {
    this.windows.growStream(stream, increment);
    if (stream.queue !== undefined) this.#place(stream);
  }

  /** Pays for DATA that went around the queue. The windows may become negative. */
  overdraw(stream: Stream | undefined, bytes: number): void {
    this.windows.overdraw(stream, bytes);
    if (stream?.queue !== undefined) this.#place(stream);
  }

  /** Follows the peer's SETTINGS, which may have changed any stream's window, or the scheduler (RFC 9113 §6.9.2). */
  shiftWindows(delta: number): void {
    for (const stream of this.#streams.list()) {
      this.windows.shiftStream(stream, delta);
      if (stream.queue !== undefined) this.#place(stream);
    }
  }

  /** Writes queued frames until there is a batch, or nothing more can go. */
  fill(): void {
    while (this.#hasRoom()) {
      if (!this.#writeUnmetered() && !this.#writeScheduled()) return;
    }
  }

  #mayWriteNow(stream: Stream, length: number): boolean {
    const fits = length <= Math.min(this.windows.room(stream), WRITE_AHEAD_BYTES - this.#writer.output.length);
    const first = stream.queue === undefined && this.#priorities.next() === undefined;
    return fits && first && this.#handler.choosePadding === undefined;
  }

  #hasRoom(): boolean {
    return this.#writer.output.length < BATCH_BYTES;
  }

  #hasFreeSlot(): boolean {
    return this.#streams.activeLocal < this.#remote.maxConcurrentStreams;
  }

  #enqueue(stream: Stream, item: Outbound): false {
    if (stream.queue === undefined) {
      stream.queue = [item];
      this.#place(stream);
    } else {
      stream.queue.push(item);
    }
    return false;
  }

  #place(stream: Stream): void {
    const head = (stream.queue as Outbound[])[0];
    if (!isActive(stream.stateCode)) {
      this.#unopened ??= new Set();
      this.#unopened.add(stream);
    } else if (head.kind === 'data' && head.bytes.length > 0) {
      this.#priorities.scheduler.setReady(stream.id, stream.sendWindow > 0);
    } else {
      this.#unmetered ??= new Set();
      this.#unmetered.add(stream);
    }
    this.#writer.announce();
  }

  /** False if there was nothing to write. */
  #writeUnmetered(): boolean {
    const before = this.#writer.output.length;
    if (this.#unmetered?.size) this.#writeHeads(this.#unmetered, false);
    if (this.#unopened?.size) this.#writeHeads(this.#unopened, true);
    return this.#writer.output.length > before;
  }

  #writeHeads(waiting: Set<Stream>, needSlots: boolean): void {
    for (const stream of waiting) {
      if (!this.#hasRoom() || (needSlots && !this.#hasFreeSlot())) return;
      waiting.delete(stream);
      const head = (stream.queue as Outbound[])[0];
      if (head.kind === 'stop-upload') {
        stream.queue = undefined;
        this.reset(stream, ErrorCode.NoError, 'the response was complete');
        continue;
      }
      if (head.kind === 'headers') this.#writeHeaders(stream, head.fields, head.end, head.framing);
      else this.#writeDataFrame(stream, head);
      this.#dequeue(stream);
    }
  }

  /** False if there was nothing to write. */
  #writeScheduled(): boolean {
    const id = this.windows.connection > 0 ? this.#priorities.next() : undefined;
    if (id === undefined) return false;
    const stream = this.#streams.get(id) as Stream;
    const item = (stream.queue as Outbound[])[0] as QueuedData;
    const cost = this.#writeDataFrame(stream, item);
    if (stream.stateCode === CLOSED) return true;
    const done = item.offset === item.bytes.length;
    const { scheduler } = this.#priorities;
    scheduler.charge(id, cost);
    if (done || stream.sendWindow <= 0) scheduler.setReady(id, false);
    if (done) this.#dequeue(stream);
    return true;
  }

  #dequeue(stream: Stream): void {
    if (stream.queue === undefined) return;
    stream.queue.shift();
    if (stream.queue.length > 0) {
      this.#place(stream);
    } else {
      stream.queue = undefined;
      this.#handler.onDrain?.(stream);
    }
  }

  #writeHeaders(
    stream: Stream,
    fields: Fields,
    end: boolean,
    framing: HeadersFraming | undefined,
    filled?: FilledFields,
  ): void {
    if (stream.stateCode === IDLE) this.#streams.highestLocalId = stream.id;
    this.#writer.headers(stream.id, fields, end, framing, filled);
    this.#streams.advance(stream, SEND_HEADERS);
    if (end) this.#streams.advance(stream, SEND_END);
  }

  /** Returns what the frame cost in flow control. */
  #writeDataFrame(stream: Stream, item: QueuedData): number {
    const { bytes, offset, framing } = item;
    const room = Math.min(this.windows.room(stream), this.#remote.maxFrameSize);
    // Padding that was asked for by name takes its room from the body, but never all of it.
    const bodyRoom = framing?.padLength === undefined ? room : Math.max(1, room - framing.padLength - 1);
    const length = Math.min(bytes.length - offset, bodyRoom, framing?.frameSize ?? BATCH_BYTES);
    const padLength = this.#writer.padding('DATA', stream.id, length, room, framing);
    const cost = padLength === undefined ? length : length + padLength + 1;
    this.windows.debit(stream, cost);
    item.offset += length;
    const end = item.end && item.offset === bytes.length;
    this.#writer.data(stream.id, bytes, offset, item.offset, end, padLength);
    if (end) this.#streams.advance(stream, SEND_END);
    return cost;
  }
}
