// From a call's body, in any dialect and in pieces of any size, to its messages as JSON.
import { fieldValue, type RawFields } from '../http/message.js';
import { flatCopy, type Octets } from '../text/octets.js';
import { decodeMessage } from './codec/decode.js';
import { encodeMessage } from './codec/encode.js';
import { MessageError } from './codec/message-error.js';
import { messageOf } from './compression.js';
import type { Dialect } from './dialects/dialect.js';
import { COMPRESSED, type GrpcFrame, GrpcFrameReader, grpcFrame } from './framing.js';
import type { MessageType } from './schema/schema.js';
import { GrpcError, Status } from './status.js';

const FRAME_OBJECT_BYTES = 64;

export class MessageReader {
  readonly #type: MessageType;
  readonly #dialect: Dialect;
  readonly #encoding: Octets | undefined;
  readonly #maxBytes: number;
  readonly #frames: GrpcFrameReader;
  /** Base64 that is not yet a whole group of four. */
  #digits: Octets = '';

  /** `fields` are the headers that came before the body. */
  constructor(type: MessageType, dialect: Dialect, fields: RawFields, maxBytes: number) {
    this.#type = type;
    this.#dialect = dialect;
    this.#encoding = fieldValue(fields, dialect.encodingField);
    this.#maxBytes = maxBytes;
    this.#frames = new GrpcFrameReader(maxBytes);
  }

  get heldBytes(): number {
    return this.#frames.heldBytes;
  }

  /** In a dialect that is not framed, this must be the whole body. */
  push(piece: Octets): void {
    const { framed, base64 } = this.#dialect;
    if (framed) this.#frames.push(base64 ? this.#fromBase64(piece) : piece);
    else this.#frames.push(grpcFrame(piece, (this.#encoding ?? 'identity') === 'identity' ? 0 : COMPRESSED));
  }

  /** The next message's JSON, with the flags that it came with. Throws a GrpcError. */
  next(): GrpcFrame | undefined {
    const frame = this.#frames.next();
    if (frame === undefined) return undefined;
    const sent = messageOf(frame, this.#encoding, this.#maxBytes);
    try {
      // JSON goes through the wire's form too, which checks it and makes it canonical.
      const bytes = this.#dialect.json ? encodeMessage(this.#type, sent || '{}', { fromClient: true }) : sent;
      return { flags: frame.flags, message: decodeMessage(this.#type, bytes) };
    } catch (error) {
      if (!(error instanceof MessageError)) throw error;
      const code = this.#dialect.json ? Status.INVALID_ARGUMENT : Status.INTERNAL;
      throw new GrpcError(code, `a message is not a valid ${this.#type.name}: ${error.located}`);
    }
  }

  /** Call it when the body is over and `next` has no more. Throws a GrpcError if a message was cut short. */
  end(): void {
    this.#frames.end();
    if (this.#digits !== '') throw new GrpcError(Status.INTERNAL, 'the stream ended in the middle of its base64');
  }

  /** Each piece that the sender wrote has its own padding. */
  #fromBase64(piece: Octets): Octets {
    const digits = this.#digits + piece.replace(/\s/g, '');
    const whole = digits.length - (digits.length % 4);
    this.#digits = digits.slice(whole);
    const runs = digits.slice(0, whole).split(/=+/);
    return runs.map((run) => Buffer.from(run, 'base64').toString('latin1')).join('');
  }
}

/** The messages of a body, as far as they can be read and their JSON fits in `maxBytes`. */
export function readableMessages(
  reader: MessageReader,
  body: Octets,
  maxBytes: number,
): { frames: GrpcFrame[]; isAll: boolean } {
  const frames: GrpcFrame[] = [];
  let left = maxBytes;
  try {
    reader.push(body);
    for (let next = reader.next(); next !== undefined; next = reader.next()) {
      left -= next.message.length + FRAME_OBJECT_BYTES;
      if (left < 0) return { frames, isAll: false };
      frames.push({ flags: next.flags, message: flatCopy(next.message) });
    }
    return { frames, isAll: true };
  } catch (error) {
    if (!(error instanceof GrpcError)) throw error;
    return { frames, isAll: false };
  }
}
