// The messages of a call's request, one at a time. While nobody listens, the client is held back.
import type { GrpcFrame } from '../../grpc/framing.js';
import type { MessageReader } from '../../grpc/message-reader.js';
import { GrpcError, Status } from '../../grpc/status.js';
import type { Octets } from '../../text/octets.js';
import { TooLargeError } from '../../text/too-large.js';
import type { BodyReader } from '../exchange/exchange.js';
import type { Carrier } from './carrier.js';

/** What joining a piece on costs besides its bytes. */
const PIECE_BYTES = 64;

export interface MessageListener {
  /** The frame holds JSON. */
  onMessage(frame: GrpcFrame): void;
  onEnd(): void;
}

export interface ReaderOwner {
  /** A message was malformed, and nothing more will be read. */
  fail(error: GrpcError): void;
  abort(): void;
}

export class CallReader implements BodyReader {
  /** The body so far, as it was sent, until it is forgotten or grows past `maxKeptBytes`. */
  kept: Octets | undefined = '';
  readonly #exchange: Carrier;
  readonly #owner: ReaderOwner;
  readonly #maxKeptBytes: number;
  readonly #messages: MessageReader;
  /** Last first. */
  #again: GrpcFrame[] | undefined = undefined;
  #listener: MessageListener | undefined = undefined;
  #keptCost = 0;
  #unreadPieces = 0;
  /** Of the latest message, which its listener may still hold. */
  #latestBytes = 0;
  #chargedBytes = 0;
  #arrivals = 0;
  #ended = false;
  #flowing = false;

  constructor(exchange: Carrier, messages: MessageReader, owner: ReaderOwner, maxKeptBytes: number) {
    this.#exchange = exchange;
    this.#messages = messages;
    this.#owner = owner;
    this.#maxKeptBytes = maxKeptBytes;
  }

  /** Starts or resumes. With no listener, it pauses. */
  read(listener: MessageListener | undefined): void {
    this.#listener = listener;
    this.#flow();
  }

  /** Takes a body that is all there. */
  supply(body: Octets): void {
    this.#messages.push(body);
    this.#ended = true;
  }

  /** Has these read again, before any that are new. */
  unread(frames: readonly GrpcFrame[]): void {
    this.#again = frames.toReversed();
  }

  forget(): void {
    this.kept = undefined;
    this.#keptCost = 0;
  }

  onData(piece: Octets): void {
    this.#exchange.pause();
    this.#arrivals++;
    this.#messages.push(piece);
    this.#unreadPieces++;
    if (this.kept !== undefined && this.kept.length > this.#maxKeptBytes) this.forget();
    if (this.kept !== undefined) {
      this.kept += piece;
      this.#keptCost += piece.length + PIECE_BYTES;
    }
    this.#flow();
  }

  onEnd(): void {
    this.#ended = true;
    this.#flow();
  }

  onAbort(): void {
    this.#owner.abort();
  }

  /** A listener may pause and resume from within its own call, and so may the exchange answer: hence the loop. */
  #flow(): void {
    if (this.#flowing) return;
    this.#flowing = true;
    try {
      while (this.#listener !== undefined && this.#step(this.#listener));
    } catch (error) {
      if (!(error instanceof GrpcError || error instanceof TooLargeError)) throw error;
      this.#listener = undefined;
      this.#owner.fail(error instanceof GrpcError ? error : new GrpcError(Status.RESOURCE_EXHAUSTED, error.message));
    } finally {
      this.#flowing = false;
    }
    if (this.#arrivals > 0) this.#charge();
  }

  /** The client has had credit for all of this, so only the memory budget bounds it. */
  #charge(): void {
    const bytes = this.#keptCost + this.#messages.heldBytes + this.#unreadPieces * PIECE_BYTES + this.#latestBytes;
    const change = bytes - this.#chargedBytes;
    this.#chargedBytes = bytes;
    if (change !== 0) this.#exchange.hold(change);
  }

  /** False if it must wait for the client. */
  #step(listener: MessageListener): boolean {
    const frame = this.#again?.pop() ?? this.#messages.next();
    if (frame !== undefined) {
      this.#unreadPieces = 0;
      this.#latestBytes = frame.message.length;
      listener.onMessage(frame);
    } else if (this.#ended) {
      this.#messages.end();
      this.#listener = undefined;
      listener.onEnd();
    } else {
      const arrivals = this.#arrivals;
      this.#exchange.read(this);
      return this.#ended || this.#arrivals !== arrivals;
    }
    return true;
  }
}
