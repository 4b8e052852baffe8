// gRPC's length-prefixed messages: a byte of flags, four bytes of length, and the message.
import type { Body } from '../http/message.js';
import type { Octets } from '../text/octets.js';
import { GrpcError, Status } from './status.js';

const PREFIX_BYTES = 5;

/** The flag of a message that is compressed as its call's `grpc-encoding` says. */
export const COMPRESSED = 0x01;

/** The largest message that gRPC's own libraries take unless told otherwise. */
const DEFAULT_MAX_MESSAGE_BYTES = 4 * 1024 * 1024;

export interface GrpcFrame {
  readonly flags: number;
  readonly message: Octets;
}

/** The message behind its prefix. */
export function grpcFrame(message: Octets, flags?: number): Octets;
export function grpcFrame(message: Body, flags?: number): Body;
export function grpcFrame(message: Body, flags = 0): Body {
  const { length } = message;
  const prefix = String.fromCharCode(
    flags,
    length >>> 24,
    (length >>> 16) & 0xff,
    (length >>> 8) & 0xff,
    length & 0xff,
  );
  return typeof message === 'string' ? prefix + message : Buffer.concat([Buffer.from(prefix, 'latin1'), message]);
}

/** Cuts messages out of a body that comes in pieces of any size. Push each piece, then take `next` until it has none. */
export class GrpcFrameReader {
  readonly #maxBytes: number;
  #held: Octets = '';
  /** `#held` is not looked at while it is shorter than this, so its pieces are joined once for each message. */
  #needed = PREFIX_BYTES;

  constructor(maxBytes = DEFAULT_MAX_MESSAGE_BYTES) {
    this.#maxBytes = maxBytes;
  }

  get heldBytes(): number {
    return this.#held.length;
  }

  push(piece: Octets): void {
    this.#held += piece;
  }

  /** Throws a GrpcError as soon as a prefix promises too much. */
  next(): GrpcFrame | undefined {
    const held = this.#held;
    if (held.length < this.#needed) return undefined;
    const length =
      held.charCodeAt(1) * 2 ** 24 + ((held.charCodeAt(2) << 16) | (held.charCodeAt(3) << 8) | held.charCodeAt(4));
    if (length > this.#maxBytes) {
      throw new GrpcError(
        Status.RESOURCE_EXHAUSTED,
        `a message has ${length} bytes, and the limit is ${this.#maxBytes}`,
      );
    }
    const end = PREFIX_BYTES + length;
    if (held.length < end) {
      this.#needed = end;
      return undefined;
    }
    this.#held = held.slice(end);
    this.#needed = PREFIX_BYTES;
    return { flags: held.charCodeAt(0), message: held.slice(PREFIX_BYTES, end) };
  }

  /** Call it when the body is over and `next` has no more. Throws a GrpcError if a message was cut short. */
  end(): void {
    const { length } = this.#held;
    if (length === 0) return;
    const part =
      length < PREFIX_BYTES
        ? `${length} of the ${PREFIX_BYTES} bytes of a message's prefix`
        : `${length - PREFIX_BYTES} of a message's ${this.#needed - PREFIX_BYTES} bytes`;
    throw new GrpcError(Status.INTERNAL, `the stream ended after ${part}`);
  }
}
