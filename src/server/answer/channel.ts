// One answer's way to its client, a frame or a chunk at a time; or a new connection's, for its first steps.
import type { BlockStep, Framed, Step } from '../../config/faults.js';
import type { Body, Fields, Request, Response } from '../../http/message.js';
import type { ServerConnection } from '../connection/connection.js';

/** The steps that are no part of a message, and that a protocol performs as they stand. */
export type SignalStep = Exclude<
  Step,
  Step<'respond' | 'headers' | 'data' | 'trailers' | 'push-promise' | 'sleep' | 'expect' | 'repeat'>
>;

export type DataFraming = Framed & { readonly ignoreWindow?: boolean };

/** None of these calls sends anything before it returns. */
export interface ChannelListener {
  /** It may be less congested, or what was expected may have happened. */
  wake(): void;
  /** The client has reset the stream. */
  reset(): void;
  /** Nothing more can be sent. */
  cancel(): void;
}

const NO_REQUEST: Request = { fields: [], method: '', path: '', body: '' };

export abstract class Channel {
  readonly connection: ServerConnection;
  readonly request: Request;
  /** More of the request is to come. */
  uploading: boolean;
  /** Present from `attach` to `release`. */
  protected listener: ChannelListener | undefined;
  #expected: Step<'expect'> | undefined;

  constructor(connection: ServerConnection, request = NO_REQUEST, uploading = false) {
    this.connection = connection;
    this.request = request;
    this.uploading = uploading;
  }

  /** What was sent waits for the client, and nothing more should be until the listener is woken. */
  abstract get congested(): boolean;
  /** Our side of the message has been ended, in whatever way. */
  abstract get answered(): boolean;

  abstract headers(fields: Fields, framing: BlockStep, end: boolean): void;
  abstract trailers(fields: Fields, framing: BlockStep, end: boolean): void;
  /** Returns how many of the bytes it took. `end` applies only if that is all of them. */
  abstract data(bytes: Body, framing: DataFraming, end: boolean): number;
  abstract promise(fields: Fields, step: Step<'push-promise'>): void;
  abstract signal(step: SignalStep): void;

  /** The exchange has been closed. */
  abstract closed(): void;
  /** What was written has gone. */
  abstract drained(): void;
  protected abstract hasHappened(step: Step<'expect'>): boolean;

  /** Until `release` the connection is not idle, even if the stream has closed. */
  attach(listener: ChannelListener): void {
    this.listener = listener;
    this.connection.awaitedAnswers++;
  }

  /** Tells an onlooker what comes next. */
  announce(_step: Step): void {}

  /** What is sent from here on is this answer. */
  begin(_response: Response): void {}

  release(): void {
    this.listener = undefined;
    this.expect(undefined);
    this.connection.awaitedAnswers--;
  }

  /** The event of the last `expect` has yet to happen. */
  get expecting(): boolean {
    return this.#expected !== undefined;
  }

  /** Watches for an event, or with none, stops watching. */
  expect(step: Step<'expect'> | undefined): void {
    this.#expected = step === undefined || this.hasHappened(step) ? undefined : step;
  }

  requestEnded(): void {
    this.uploading = false;
    this.poll();
  }

  /** Something has changed. An event counts from when it is seen here, even if it is over before the steps go on. */
  poll(): void {
    if (this.#expected !== undefined && !this.hasHappened(this.#expected)) return;
    this.#expected = undefined;
    this.listener?.wake();
  }

  cancel(): void {
    this.listener?.cancel();
  }
}
