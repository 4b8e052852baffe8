// One request, through all its attempts. A subclass decides what becomes of the response.
//
// A live call is in one place, its `holder`: a pool's queue, or a connection. It hears `onComplete` or `onFailure`,
// once. It stays live after `onComplete` if the server answered early and the upload goes on.
import type { Socket } from 'node:net';
import type { Stream } from '../h2/index.js';
import type { Body, Fields } from '../http/message.js';
import type { DeadlineBucket } from './deadlines.js';

export interface CallHolder {
  /** A connection's. */
  readonly line?: { readonly socket: Socket };
  /** Lets go of a call that has ended early, and stops whatever was being done for it. */
  abandon(call: Call): void;
}

export abstract class Call {
  /** As `prepareFields` gives them. */
  readonly fields: Fields;
  readonly body: Body;
  readonly timeoutMs: number;
  holder: CallHolder | undefined;
  stream: Stream<Call> | undefined;
  /** The final status, or 0 until there is one. A call that has one is never retried. */
  status = 0;
  trailers: Fields | undefined;
  attempts = 0;
  /** The attempts that a server turned down while it took on no other work. */
  refusals = 0;
  /** Its neighbours in a `CallQueue`. */
  previous: Call | undefined;
  next: Call | undefined;
  /** Its place in `Deadlines`. */
  bucket: DeadlineBucket | undefined;
  slot = 0;
  #settled = false;

  constructor(fields: Fields, body: Body, timeoutMs: number) {
    this.fields = fields;
    this.body = body;
    this.timeoutMs = timeoutMs;
  }

  /** Called for each attempt. */
  onSent(_clientId: number, _streamId: number): void {}
  onHead(_fields: Fields): void {}
  /** The bytes are overwritten after this call. */
  abstract onBody(input: Buffer, start: number, end: number): void;
  protected onComplete(): void {}
  protected abstract onFailure(reason: string): void;
  /** Called last: nothing more is being done for this call. */
  protected onRelease(): void {}

  /** The whole response has arrived. */
  complete(): void {
    if (this.#settled) return;
    this.#settled = true;
    this.onComplete();
  }

  /** Its holder has let go of it for good. */
  release(): void {
    this.holder = undefined;
    if (this.bucket === undefined) return;
    this.bucket.remove(this);
    this.onRelease();
  }

  /** Its holder has let go of it for good. Unless the response was complete, that is a failure. */
  fail(reason: string): void {
    if (!this.#settled) {
      this.#settled = true;
      this.onFailure(reason);
    }
    this.release();
  }

  /** Ends it from outside, wherever it is. */
  abort(reason: string): void {
    const { holder } = this;
    this.fail(reason);
    holder?.abandon(this);
  }
}
