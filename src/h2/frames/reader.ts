// Cuts a byte stream into frames. Whole frames are read in place; only one that straddles two reads is copied.
import { ConnectionError } from '../errors.js';
import { CLIENT_PREFACE, DEFAULT_FRAME_SIZE, ErrorCode, FRAME_HEADER_SIZE } from '../protocol.js';

const EMPTY = Buffer.alloc(0);

/** A frame where it lies. The reader uses one object for all, so it is valid until the next. */
export class FrameView {
  type = 0;
  flags = 0;
  streamId = 0;
  /** Of the whole payload, padding included. */
  length = 0;
  bytes: Buffer = EMPTY;
  /** The part of the payload that is still to be parsed. */
  start = 0;
  end = 0;
}

export class FrameReader {
  maxFrameSize = DEFAULT_FRAME_SIZE;
  readonly #view = new FrameView();
  #prefaceRead: number;
  #input: Buffer = EMPTY;
  #at = 0;
  /** `#input` is the caller's, and not a copy. */
  #borrowed = false;
  /** Input that came while earlier input was still unread. */
  readonly #backlog: Buffer[] = [];
  /** Room for the straddling frame: for its header until that is known, and then for all of it. */
  #partial: Buffer | undefined;
  #partialLength = 0;

  constructor(expectPreface: boolean) {
    this.#prefaceRead = expectPreface ? 0 : CLIENT_PREFACE.length;
  }

  /** Whether the input so far stops inside a frame. */
  get midFrame(): boolean {
    return this.#partial !== undefined;
  }

  /** The bytes are read in place, until `retain`. */
  feed(bytes: Buffer): void {
    if (this.#input === EMPTY && this.#backlog.length === 0) {
      this.#input = bytes;
      this.#borrowed = true;
    } else {
      this.feedCopy(bytes);
    }
  }

  feedCopy(bytes: Buffer): void {
    if (bytes.length > 0) this.#backlog.push(Buffer.from(bytes));
  }

  /** Copies what is still unread, so that the caller can use its buffer again. */
  retain(): void {
    this.#view.bytes = EMPTY;
    if (!this.#borrowed) return;
    this.#input = this.#at < this.#input.length ? Buffer.from(this.#input.subarray(this.#at)) : EMPTY;
    this.#at = 0;
    this.#borrowed = false;
  }

  next(): FrameView | undefined {
    while (this.#at < this.#input.length || this.#advanceInput()) {
      if (this.#prefaceRead < CLIENT_PREFACE.length) {
        this.#readPrefaceByte();
        continue;
      }
      const start = this.#at;
      if (this.#partial === undefined && this.#input.length - start >= FRAME_HEADER_SIZE) {
        const end = start + this.#frameSize(this.#input, start);
        if (end <= this.#input.length) {
          this.#at = end;
          return this.#show(this.#input, start, end);
        }
      }
      const whole = this.#gather();
      if (whole !== undefined) return this.#show(whole, 0, whole.length);
    }
    return undefined;
  }

  #advanceInput(): boolean {
    const next = this.#backlog.shift();
    this.#input = next ?? EMPTY;
    this.#at = 0;
    this.#borrowed = false;
    return next !== undefined;
  }

  // RFC 9113 §3.4
  #readPrefaceByte(): void {
    if (this.#input[this.#at++] !== CLIENT_PREFACE.charCodeAt(this.#prefaceRead++)) {
      throw new ConnectionError(ErrorCode.Protocol, 'invalid connection preface');
    }
  }

  #frameSize(bytes: Buffer, start: number): number {
    const length = (bytes[start] << 16) | (bytes[start + 1] << 8) | bytes[start + 2];
    // RFC 9113 §4.2
    if (length > this.maxFrameSize) {
      throw new ConnectionError(ErrorCode.FrameSize, `a frame of ${length} bytes exceeds SETTINGS_MAX_FRAME_SIZE`);
    }
    return FRAME_HEADER_SIZE + length;
  }

  /** Moves input into the straddling frame, and returns that once it is whole. */
  #gather(): Buffer | undefined {
    this.#partial ??= Buffer.allocUnsafe(FRAME_HEADER_SIZE);
    const partial = this.#partial;
    const copied = this.#input.copy(partial, this.#partialLength, this.#at);
    this.#at += copied;
    this.#partialLength += copied;
    if (this.#partialLength < partial.length) return undefined;
    const size = this.#frameSize(partial, 0);
    if (size > partial.length) {
      this.#partial = Buffer.allocUnsafe(size);
      this.#partial.set(partial);
      return undefined;
    }
    this.#partial = undefined;
    this.#partialLength = 0;
    return partial;
  }

  #show(bytes: Buffer, start: number, end: number): FrameView {
    const view = this.#view;
    view.type = bytes[start + 3];
    view.flags = bytes[start + 4];
    view.streamId = readUint31(bytes, start + 5);
    view.bytes = bytes;
    view.start = start + FRAME_HEADER_SIZE;
    view.end = end;
    view.length = end - view.start;
    return view;
  }
}

/** RFC 9113 §4.1: the reserved bit is ignored. */
export function readUint31(bytes: Buffer, at: number): number {
  return ((bytes[at] & 0x7f) << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}
