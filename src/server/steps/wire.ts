// What a run of steps needs of a protocol.
import type { BlockStep, Step } from '../../config/faults.js';
import type { Exchange } from '../../http/exchange.js';
import type { Body, Fields, Request, Response } from '../../http/message.js';
import type { Run } from './run.js';

/** The steps that are no part of a message, and that a protocol performs as they stand. */
export type SignalStep = Exclude<
  Step,
  Step<'respond' | 'headers' | 'data' | 'trailers' | 'push-promise' | 'sleep' | 'expect' | 'repeat'>
>;

/** How a wire tells its run what happens. Neither call runs a step before it returns. */
export interface WireListener {
  /** It may be less congested, or what was expected may have happened. */
  wake(): void;
  /** The client has reset the stream. */
  reset(): void;
  /** Nothing more can be sent. */
  cancel(): void;
}

/** One request's way to its client, or a new connection's. */
export interface Wire {
  readonly request: Request;
  /** What was sent waits for the client, and nothing more should be until the listener is woken. */
  readonly congested: boolean;
  /** Our side of the message has been ended, in whatever way. */
  readonly answered: boolean;
  /** The event of the last `expect` has yet to happen. */
  readonly expecting: boolean;

  /** Accounts for the run and its response, until `release`. */
  attach(listener: WireListener, response: Response): void;
  /** From here on the steps are the answer. */
  begin(response: Response): void;
  /** In place of `begin`: releases the wire, and answers in the normal way. */
  deliver(response: Response): void;
  release(): void;

  headers(fields: Fields, step: BlockStep, end: boolean): void;
  trailers(fields: Fields, step: BlockStep, end: boolean): void;
  /** Returns how many of the bytes it took. `end` applies only if that is all of them. */
  data(bytes: Body, step: Step<'data'>, end: boolean): number;
  promise(fields: Fields, step: Step<'push-promise'>): void;
  signal(step: SignalStep): void;
  /** Watches for an event, or with none, stops watching. */
  expect(step: Step<'expect'> | undefined): void;

  /** Runs work that no read has asked for. */
  guard(work: () => void): void;
  warn(message: string): void;
}

/** An exchange that can be answered a step at a time. */
export interface SteppedExchange extends Exchange {
  /** Only while it is open, and only once. */
  openRun(response: Response, bytesPerSecond?: number): Run;
}
