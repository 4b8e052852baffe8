import type { Bytes, Fields, Priority } from '../protocol.js';

/** How a header block or a piece of body is cut into frames. */
export interface Framing {
  /** The most bytes of block or body in one frame. */
  readonly frameSize?: number;
  /** Padding for each frame that can have it, in place of the handler's choice. */
  readonly padLength?: number;
}

export interface HeadersFraming extends Framing {
  readonly priority?: Priority;
}

export interface QueuedData {
  readonly kind: 'data';
  readonly bytes: Bytes;
  offset: number;
  readonly end: boolean;
  readonly framing: Framing | undefined;
}

/** What waits in a stream's queue. Headers wait unencoded, since HPACK state must change in the order of the wire. */
export type Outbound =
  | QueuedData
  | {
      readonly kind: 'headers';
      readonly fields: Fields;
      readonly end: boolean;
      readonly framing: HeadersFraming | undefined;
    }
  | { readonly kind: 'stop-upload' };
