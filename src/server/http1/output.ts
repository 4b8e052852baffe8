// Gathers what one read gives rise to into one write, and feeds large bodies to the socket in slices,
// so that a slow reader's progress shows.
import type { Socket } from 'node:net';
import { type Body, sliceBody } from '../../http/message.js';
import { writeAtOnce } from '../../net/direct-io.js';
import type { Octets } from '../../text/octets.js';
import type { Span } from '../../text/span.js';

const GATHER_BYTES = 16 * 1024;
const SLICE_BYTES = 256 * 1024;

/** A small buffer is nearly always a constant body, which comes again and again. */
const texts = new WeakMap<Buffer, Octets>();

function textOf(body: Buffer): Octets {
  let text = texts.get(body);
  if (text === undefined) {
    text = body.toString('latin1');
    texts.set(body, text);
  }
  return text;
}

export class Http1Output {
  /** Added, and not yet with the kernel. */
  pendingBytes = 0;
  bytesWritten = 0;
  /** Large pieces, and what was gathered before each. `#gathered` comes after them all. */
  readonly #pieces: Body[] = [];
  #gathered: Octets = '';
  /** In place of all those, while it is all that is pending. */
  #sole: Span | undefined = undefined;
  #bytesInFlight = 0;
  readonly #socket: Socket;
  readonly #onWritten: () => void;

  constructor(socket: Socket, onWritten: () => void) {
    this.#socket = socket;
    this.#onWritten = onWritten;
  }

  addBytes(bytes: Span): void {
    if (this.pendingBytes > 0) {
      this.add(bytes.octets);
      return;
    }
    this.#sole = bytes;
    this.pendingBytes = bytes.length;
  }

  add(piece: Body): void {
    if (this.#sole !== undefined) this.#gathered = this.#sole.octets;
    this.#sole = undefined;
    this.pendingBytes += piece.length;
    if (piece.length <= GATHER_BYTES) {
      this.#gathered += typeof piece === 'string' ? piece : textOf(piece);
      return;
    }
    if (this.#gathered !== '') this.#pieces.push(this.#gathered);
    this.#gathered = '';
    this.#pieces.push(piece);
  }

  flush(): void {
    if (this.#bytesInFlight > 0 || this.pendingBytes === 0 || !this.#socket.writable) return;
    const piece = this.#takePiece();
    this.#bytesInFlight = piece.length;
    const written = writeAtOnce(this.#socket, piece);
    if (written === piece.length) this.#written();
    else this.#socket.write(sliceBody(piece, written, piece.length), 'latin1', this.#written);
  }

  #takePiece(): Body {
    const piece = this.#sole?.view() ?? this.#pieces.shift();
    this.#sole = undefined;
    if (piece === undefined) {
      const gathered = this.#gathered;
      this.#gathered = '';
      return gathered;
    }
    if (piece.length <= SLICE_BYTES) return piece;
    this.#pieces.unshift(sliceBody(piece, SLICE_BYTES, piece.length));
    return sliceBody(piece, 0, SLICE_BYTES);
  }

  readonly #written = (error?: Error | null): void => {
    if (error) return;
    this.bytesWritten += this.#bytesInFlight;
    this.pendingBytes -= this.#bytesInFlight;
    this.#bytesInFlight = 0;
    this.#onWritten();
  };
}
