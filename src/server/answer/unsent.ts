import type { Ending, Framed } from '../../config/faults.js';
import { type Body, type Fields, fieldValue, hasNoContent, type Response, sliceBody } from '../../http/message.js';
import type { Outcome } from '../exchange/exchange.js';

interface Piece {
  bytes: Body;
  /** Hears when the piece has been taken. */
  outcome: Outcome | undefined;
}

/** What has yet to be sent of a response. Its body is there from the start, or is added while it is being sent. */
export class Unsent {
  /** The final headers have gone. */
  headSent = false;
  /** The stream has been ended or reset. */
  ended = false;
  /** `growing` has more to come, and `broken` will never be whole. */
  state: 'whole' | 'growing' | 'broken' = 'whole';
  trailers: Fields | undefined;
  /** Of the body, in hand. */
  heldBytes = 0;
  /** Pieces are taken in as fast as they come. */
  gathering = false;
  readonly fields: Fields;
  /** Its head is all that may be sent. */
  readonly bodiless: boolean;
  readonly #pieces: Piece[] = [];
  #addedBytes = 0;

  constructor({ status, fields, body, trailers }: Response, answersHead: boolean) {
    this.fields = fields;
    this.bodiless = answersHead || hasNoContent(status);
    this.trailers = this.bodiless ? undefined : trailers;
    this.add(body, undefined);
  }

  /** More is to come, and none is in hand. */
  get starved(): boolean {
    return this.state === 'growing' && this.heldBytes === 0;
  }

  /** Of the whole body, if that is known yet. */
  get length(): number | undefined {
    if (this.state !== 'growing') return this.#addedBytes;
    const declared = fieldValue(this.fields, 'content-length');
    return declared === undefined ? undefined : Number(declared);
  }

  add(bytes: Body, outcome: Outcome | undefined): void {
    const kept = bytes.length > 0 && !this.bodiless;
    if (kept) {
      this.#pieces.push({ bytes, outcome: this.gathering ? undefined : outcome });
      this.heldBytes += bytes.length;
      this.#addedBytes += bytes.length;
    }
    if (!kept || this.gathering) outcome?.(true);
  }

  /** Up to `most` bytes, and no more than one piece. */
  take(most: number): Body {
    const piece = this.#pieces.at(0);
    if (piece === undefined) return '';
    const { bytes } = piece;
    this.heldBytes -= Math.min(most, bytes.length);
    if (most < bytes.length) {
      piece.bytes = sliceBody(bytes, most, bytes.length);
      return sliceBody(bytes, 0, most);
    }
    this.#pieces.shift();
    piece.outcome?.(true);
    return bytes;
  }

  /** Stops holding the writer back, for a step that needs all of the body. */
  gather(): void {
    this.gathering = true;
    for (const piece of [...this.#pieces]) {
      const { outcome } = piece;
      piece.outcome = undefined;
      outcome?.(true);
    }
  }

  drop(): void {
    this.heldBytes = 0;
    for (const { outcome } of this.#pieces.splice(0)) outcome?.(false);
  }

  /** Whether the part that was just taken carries END_STREAM. */
  ends(ending: Ending, { stream }: Framed): boolean {
    const complete = this.state === 'whole' && this.heldBytes === 0 && this.trailers === undefined;
    const ends = ending === 'if-complete' ? complete : ending;
    if (ends && stream === 'this') this.ended = true;
    return ends;
  }
}
