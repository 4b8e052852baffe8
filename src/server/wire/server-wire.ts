// The part of a wire that is the same for both protocols: while steps run, they are charged to the memory budget and
// keep their connection from counting as idle, even if their stream has closed.
import type { Step } from '../../config/faults.js';
import type { Request, Response } from '../../http/message.js';
import type { Connection } from '../connection/connection.js';
import type { WireListener } from '../steps/wire.js';

/** Roughly what the objects of a run cost. */
const RUN_BYTES = 2048;

const NO_REQUEST: Request = { fields: [], method: '', path: '', body: '' };

/** What a wire needs of its exchange. */
export interface WiredExchange {
  readonly request: Request;
  /** More of the request is to come. */
  readonly uploading: boolean;
  /** What a run with this response keeps alive. */
  weigh(response: Response): number;
  beginSteps(response: Response): void;
  /** `answered` is false if they have left the response unfinished. */
  endSteps(answered: boolean): void;
  respond(response: Response): void;
}

export abstract class ServerWire {
  readonly request: Request;
  protected readonly connection: Connection;
  /** Absent on a new connection's wire. */
  protected readonly exchange: WiredExchange | undefined;
  protected listener: WireListener | undefined;
  protected expected: Step<'expect'> | undefined;
  #chargedBytes = 0;

  constructor(connection: Connection, exchange: WiredExchange | undefined) {
    this.connection = connection;
    this.exchange = exchange;
    this.request = exchange?.request ?? NO_REQUEST;
  }

  /** The exchange has been closed. */
  abstract closed(): void;

  /** What was written has gone. */
  abstract drained(): void;

  protected abstract hasHappened(step: Step<'expect'>): boolean;

  abstract get answered(): boolean;

  get expecting(): boolean {
    return this.expected !== undefined;
  }

  attach(listener: WireListener, response: Response): void {
    this.listener = listener;
    this.connection.awaitedAnswers++;
    if (this.exchange === undefined) return;
    this.#chargedBytes = RUN_BYTES + this.exchange.weigh(response);
    this.connection.host.budget.charge(this.connection, this.#chargedBytes);
  }

  begin(response: Response): void {
    this.exchange?.beginSteps(response);
  }

  deliver(response: Response): void {
    this.release();
    this.exchange?.respond(response);
  }

  release(): void {
    this.listener = undefined;
    this.expect(undefined);
    this.connection.awaitedAnswers--;
    this.connection.host.budget.release(this.connection, this.#chargedBytes);
    this.exchange?.endSteps(this.answered);
  }

  expect(step: Step<'expect'> | undefined): void {
    this.expected = step === undefined || this.hasHappened(step) ? undefined : step;
  }

  /** Something has changed. An event counts from when it is seen here, even if it is over before the run goes on. */
  poll(): void {
    if (this.expected !== undefined && !this.hasHappened(this.expected)) return;
    this.expected = undefined;
    this.listener?.wake();
  }

  cancel(): void {
    this.listener?.cancel();
  }

  guard(work: () => void): void {
    this.connection.guard(work);
  }

  warn(message: string): void {
    this.connection.host.log.warn(`${message}, on the connection from ${this.connection.peer}`);
  }
}
