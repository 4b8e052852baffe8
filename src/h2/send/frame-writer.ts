// Serialises a session's frames into one buffer, in the order they will be on the wire. It knows no stream state.
import { UsageError } from '../errors.js';
import type { Frame } from '../frames/frame.js';
import { beginFrame, endFrame, writeFrame } from '../frames/serialize.js';
import type { SessionHandler } from '../handler.js';
import type { HpackEncoder } from '../hpack/encoder.js';
import { OutputBuffer } from '../output-buffer.js';
import {
  type ByteRange,
  type Bytes,
  type Fields,
  type FilledFields,
  Flag,
  FRAME_HEADER_SIZE,
  FrameType,
} from '../protocol.js';
import type { Settings } from '../settings.js';
import type { Framing, HeadersFraming } from './outbound.js';

type BlockOpener = Omit<Frame<'HEADERS'>, 'fragment'> | Omit<Frame<'PUSH_PROMISE'>, 'fragment'>;

export class FrameWriter {
  readonly output = new OutputBuffer();
  /** Written since the output was last taken. */
  unsentControlFrames = 0;
  unsentAcks = 0;
  readonly #encoder: HpackEncoder;
  readonly #remote: Readonly<Settings>;
  readonly #handler: SessionHandler;
  /** True at first: the application needs no telling that a new session has a preface to send. */
  #announced = true;
  #announcing = false;
  #sealed = false;

  constructor(encoder: HpackEncoder, remote: Readonly<Settings>, handler: SessionHandler) {
    this.#encoder = encoder;
    this.#remote = remote;
    this.#handler = handler;
  }

  /** Tells the application to come for output. */
  announce(): void {
    if (this.#announced) return;
    this.#announced = true;
    this.#announcing = true;
    try {
      this.#handler.onOutput?.();
    } finally {
      this.#announcing = false;
    }
  }

  /** The application has come for output, so what is written from now until `take` needs no announcing. */
  beginTaking(): void {
    if (this.#announcing) throw new UsageError('takeOutput cannot be called inside onOutput: schedule it');
    this.#announced = true;
  }

  take(): Buffer | undefined {
    this.#announced = false;
    this.unsentControlFrames = 0;
    this.unsentAcks = 0;
    if (this.output.length === 0) return undefined;
    this.#encoder.rest();
    return this.output.take();
  }

  /** Nothing follows the GOAWAY that ends a session. */
  seal(): void {
    this.#sealed = true;
  }

  control(frame: Frame): void {
    if (this.#sealed) return;
    writeFrame(this.output, frame);
    this.unsentControlFrames++;
    if ('ack' in frame && frame.ack) this.unsentAcks++;
    this.announce();
  }

  raw(bytes: Bytes): void {
    if (this.#sealed) return;
    this.output.append(bytes);
    this.announce();
  }

  headers(
    streamId: number,
    fields: Fields,
    endStream: boolean,
    framing: HeadersFraming | undefined,
    filled?: FilledFields,
  ): void {
    const { output } = this;
    const start = beginFrame(output);
    this.#encoder.write(output, fields, filled);
    const plain = framing === undefined && this.#handler.choosePadding === undefined;
    if (plain && output.length - start - FRAME_HEADER_SIZE <= this.#remote.maxFrameSize) {
      endFrame(output, start, FrameType.Headers, Flag.EndHeaders | (endStream ? Flag.EndStream : 0), streamId);
    } else {
      const block = output.copyFrom(start + FRAME_HEADER_SIZE);
      output.length = start;
      this.#splitBlock({ type: 'HEADERS', streamId, endStream, priority: framing?.priority }, block, framing);
    }
  }

  pushPromise(streamId: number, promisedId: number, fields: Fields, framing: Framing | undefined): void {
    this.#splitBlock({ type: 'PUSH_PROMISE', streamId, promisedId }, this.#encoder.encode(fields), framing);
    this.unsentControlFrames++;
    this.announce();
  }

  data(streamId: number, bytes: Bytes, from: number, to: number, endStream: boolean, padLength?: number): void {
    const { output } = this;
    const start = beginFrame(output);
    if (padLength !== undefined) output.byte(padLength);
    output.append(bytes, from, to);
    if (padLength !== undefined) output.zeros(padLength);
    const flags = (endStream ? Flag.EndStream : 0) | (padLength === undefined ? 0 : Flag.Padded);
    endFrame(output, start, FrameType.Data, flags, streamId);
  }

  /** The last frame of a body. */
  finalData(streamId: number, range: ByteRange): void {
    const start = beginFrame(this.output);
    this.output.appendRange(range);
    endFrame(this.output, start, FrameType.Data, Flag.EndStream, streamId);
  }

  /** The pad length for a frame with `length` bytes of content and `room` for `length` plus padding. */
  padding(
    type: BlockOpener['type'] | 'DATA',
    streamId: number,
    length: number,
    room: number,
    framing?: Framing,
  ): number | undefined {
    const wanted = framing?.padLength ?? this.#handler.choosePadding?.(type, streamId, length);
    // The pad length itself takes a byte.
    return wanted === undefined || room <= length
      ? undefined
      : Math.max(0, Math.min(wanted | 0, 255, room - length - 1));
  }

  // RFC 9113 §4.3
  #splitBlock(opener: BlockOpener, block: Buffer, framing: Framing | undefined): void {
    const { streamId } = opener;
    const { maxFrameSize } = this.#remote;
    const step = Math.min(framing?.frameSize ?? Infinity, maxFrameSize);
    const room = maxFrameSize - (opener.type === 'PUSH_PROMISE' ? 4 : opener.priority === undefined ? 0 : 5);
    const fragment = block.subarray(0, Math.min(step, room));
    const padLength = this.padding(opener.type, streamId, fragment.length, room, framing);
    writeFrame(this.output, { ...opener, fragment, padLength, endHeaders: fragment.length === block.length });
    for (let at = fragment.length; at < block.length; at += step) {
      const endHeaders = at + step >= block.length;
      writeFrame(this.output, { type: 'CONTINUATION', streamId, fragment: block.subarray(at, at + step), endHeaders });
    }
  }
}
