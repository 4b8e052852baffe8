// One request, through all its attempts. A subclass decides what becomes of the response.
//
// A live call is in one place, its `holder`: a pool's queue, or a connection. It hears `onComplete` or `onFailure`,
// once. It stays live after `onComplete` if the server answered early and the upload goes on.
import type { Closure, Stream } from '../h2/index.js';
import type { Body, Fields } from '../http/message.js';
import type { DeadlineBucket, TimedCall } from './deadlines.js';
import type { Upload } from './upload.js';

export interface CallHolder {
  /** Lets go of a call that has ended early, and stops whatever was being done for it. */
  abandon(call: Call, resetCode?: number): void;
  /** Sends what has been added to the call's upload. False if the call should wait for `onDrain`. */
  forward(call: Call): boolean;
  /** The call's `paused` has changed. */
  regulate(call: Call): void;
}

export abstract class Call implements TimedCall {
  /** Valid on both protocols. A pool needs them as `prepareFields` gives them. */
  readonly fields: Fields;
  /** The whole body, unless there is an `upload`. */
  readonly body: Body;
  readonly upload: Upload | undefined;
  holder: CallHolder | undefined = undefined;
  /** A connection has it, and not a queue. */
  sent = false;
  stream: Stream<Call> | undefined = undefined;
  /** How its HTTP/2 stream ended, if that was early. */
  closure: Closure | undefined = undefined;
  /** The final status, or 0 until there is one. A call that has one is never retried. */
  status = 0;
  trailers: Fields | undefined = undefined;
  /** The server gets no more credit. What is on its way still arrives. */
  paused = false;
  withheldBytes = 0;
  attempts = 0;
  /** The attempts that a server turned down while it took on no other work. */
  refusals = 0;
  /** Its neighbours in a `CallList`. */
  previous: Call | undefined = undefined;
  next: Call | undefined = undefined;
  /** For `Deadlines`. */
  readonly timeoutMs: number;
  bucket: DeadlineBucket | undefined = undefined;
  slot = 0;
  #settled = false;
  #released = false;

  constructor(fields: Fields, body: Body, timeoutMs: number, upload?: Upload) {
    this.fields = fields;
    this.body = body;
    this.timeoutMs = timeoutMs;
    this.upload = upload;
  }

  /** After a complete answer. A server that has turned the request down has no use for the rest of it. */
  get finishesUpload(): boolean {
    return this.status < 300;
  }

  /** Called for each attempt. */
  onSent(_clientId: number, _streamId: number): void {}
  onDrain(): void {}
  onInterim(_fields: Fields): void {}
  /** Without a `stream` they are HTTP/1.1's, hop-by-hop fields included. If `ended`, nothing follows them. */
  onHead(_fields: Fields, _ended: boolean): void {}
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
    if (this.#released) return;
    this.#released = true;
    this.bucket?.remove(this);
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

  /** As `fail`, when the cause lies with the server or the connection. */
  lose(reason: string): void {
    this.fail(this.status === 0 ? reason : `the response was cut short: ${reason}`);
  }

  /** Ends it from outside, wherever it is. */
  abort(reason: string, resetCode?: number): void {
    const { holder } = this;
    this.fail(reason);
    holder?.abandon(this, resetCode);
  }

  /** Its time is up. Returns how much more it takes: 0 if it has ended. */
  expire(): number {
    this.abort(`timed out after ${this.timeoutMs} ms`);
    return 0;
  }

  pause(): void {
    if (this.paused) return;
    this.paused = true;
    this.holder?.regulate(this);
  }

  resume(): void {
    if (!this.paused) return;
    this.paused = false;
    this.holder?.regulate(this);
  }
}
