// Calls and replies on a local socket, little-endian. Each end sends one frame and then waits for the other's.
//   call:  size u32, operation u8, expiry f64 (0 for none), key length u32, key, operand
//   reply: size u32, kind u8, value or failure
import { OPERATIONS, type StoreCall, type StoreReply } from './call.js';

const TYPE = 4;
const EXPIRY = 5;
const KEY_LENGTH = 13;
const KEY = 17;
const PAYLOAD = 5;
const Kind = { None: 0, Value: 1, Failure: 2 } as const;

function newFrame(size: number, type: number): Buffer {
  const frame = Buffer.allocUnsafe(size);
  frame.writeUInt32LE(size, 0);
  frame[TYPE] = type;
  return frame;
}

export function encodeCall({ operation, key, operand, expiryMs = 0 }: StoreCall): Buffer {
  const frame = newFrame(KEY + key.length + operand.length, OPERATIONS.indexOf(operation));
  frame.writeDoubleLE(expiryMs, EXPIRY);
  frame.writeUInt32LE(key.length, KEY_LENGTH);
  frame.write(key, KEY, 'latin1');
  frame.write(operand, KEY + key.length, 'latin1');
  return frame;
}

export function decodeCall(frame: Buffer): StoreCall {
  const keyEnd = KEY + frame.readUInt32LE(KEY_LENGTH);
  return {
    operation: OPERATIONS[frame[TYPE]],
    key: frame.toString('latin1', KEY, keyEnd),
    operand: frame.toString('latin1', keyEnd),
    expiryMs: frame.readDoubleLE(EXPIRY) || undefined,
  };
}

export function encodeReply(reply: StoreReply): Buffer {
  if (reply === undefined) return newFrame(PAYLOAD, Kind.None);
  const failed = typeof reply === 'object';
  const payload = failed ? reply.failure : reply;
  const frame = newFrame(PAYLOAD + payload.length, failed ? Kind.Failure : Kind.Value);
  frame.write(payload, PAYLOAD, 'latin1');
  return frame;
}

export function decodeReply(frame: Buffer): StoreReply {
  if (frame[TYPE] === Kind.None) return undefined;
  const payload = frame.toString('latin1', PAYLOAD);
  return frame[TYPE] === Kind.Value ? payload : { failure: payload };
}

/** Joins the reads that make up one frame. */
export class FrameAssembler {
  #pieces: Buffer[] = [];
  #bytes = 0;
  #size: number | undefined;

  /** Returns the frame once it is whole. `piece` is copied if it has to be kept. */
  add(piece: Buffer): Buffer | undefined {
    if (this.#bytes === 0 && piece.length >= TYPE && piece.readUInt32LE(0) === piece.length) return piece;
    this.#pieces.push(Buffer.from(piece));
    this.#bytes += piece.length;
    if (this.#bytes < TYPE) return undefined;
    this.#size ??= Buffer.concat(this.#pieces, TYPE).readUInt32LE(0);
    if (this.#bytes < this.#size) return undefined;
    const frame = Buffer.concat(this.#pieces);
    this.#pieces = [];
    this.#bytes = 0;
    this.#size = undefined;
    return frame;
  }
}
