import { ConnectionError } from '../errors.js';
import { HpackDecoder } from '../hpack/decoder.js';
import { MAX_FRAME_SIZE, type Role } from '../protocol.js';
import { UNLIMITED } from '../settings.js';
import type { Frame } from './frame.js';
import { parseFrame, rawFrame } from './parse.js';
import { FrameReader, type FrameView } from './reader.js';

export type DecodedFrame = Frame & {
  readonly flags: number;
  /** Of the payload, padding included. */
  readonly length: number;
  /** The fields that this frame's header block fragment completes. */
  readonly fields?: string[];
  /** Why the frame, or its header block, could not be read. */
  readonly problem?: string;
};

/**
 * Reads one direction of a connection as an onlooker, for traces and tests. It judges nothing: a malformed frame comes
 * out as `RAW` with its `problem`. Only a bad client preface throws, as a `ConnectionError`.
 */
export class FrameDecoder {
  readonly #reader: FrameReader;
  #hpack: HpackDecoder | undefined = new HpackDecoder();

  /** `sender` wrote the bytes: a client's begin with the preface. */
  constructor(sender: Role) {
    this.#reader = new FrameReader(sender === 'client');
    this.#reader.maxFrameSize = MAX_FRAME_SIZE;
    this.#hpack?.setMaxTableSize(UNLIMITED);
  }

  /** Returns the frames that these bytes complete. */
  push(bytes: Uint8Array): DecodedFrame[] {
    const frames: DecodedFrame[] = [];
    this.#reader.feed(Buffer.from(bytes));
    for (let view = this.#reader.next(); view !== undefined; view = this.#reader.next())
      frames.push(this.#decode(view));
    return frames;
  }

  #decode(view: FrameView): DecodedFrame {
    const header = { flags: view.flags, length: view.length };
    let frame: Frame = rawFrame(view);
    try {
      frame = parseFrame(view);
      if (!('fragment' in frame)) return { ...frame, ...header };
      return { ...frame, ...header, fields: this.#decodeFields(frame.fragment, frame.endHeaders === true) };
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      return { ...frame, ...header, problem: error.message };
    }
  }

  #decodeFields(fragment: Buffer, last: boolean): string[] {
    const hpack = this.#hpack;
    const fields: string[] = [];
    if (hpack === undefined) return fields;
    // After a failure the table is lost, and so are all later blocks.
    this.#hpack = undefined;
    hpack.feed(fragment, 0, fragment.length);
    for (let field = hpack.next(); field !== undefined; field = hpack.next()) fields.push(field.name, field.value);
    if (last) hpack.endBlock();
    this.#hpack = hpack;
    return fields;
  }
}
