// Stands between a reply and its exchange, so that what templates and scripts make is sent as the config asks.
import type { Duration, ReplyFaults } from '../../config/faults.js';
import type { Request, Response } from '../../http/message.js';
import { BodyEncoder } from './encoding.js';
import type { Run } from './run.js';
import type { SteppedExchange } from './wire.js';

export interface TimedExchange extends SteppedExchange {
  /** Does what a run that only waits would, at a fraction of the cost. */
  respondAfter(response: Response, delay: Duration): void;
}

export class FaultyReply {
  readonly faults: ReplyFaults;
  readonly encoder: BodyEncoder | undefined;

  constructor(faults: ReplyFaults) {
    this.faults = faults;
    this.encoder = faults.gzip || faults.grpcPrefix ? new BodyEncoder(faults) : undefined;
  }

  wrap(exchange: TimedExchange): SteppedExchange {
    return new FaultyExchange(exchange, this);
  }
}

class FaultyExchange implements SteppedExchange {
  readonly #exchange: TimedExchange;
  readonly #reply: FaultyReply;

  constructor(exchange: TimedExchange, reply: FaultyReply) {
    this.#exchange = exchange;
    this.#reply = reply;
  }

  get request(): Request {
    return this.#exchange.request;
  }

  get open(): boolean {
    return this.#exchange.open;
  }

  get onAbort(): (() => void) | undefined {
    return this.#exchange.onAbort;
  }

  set onAbort(listener: (() => void) | undefined) {
    this.#exchange.onAbort = listener;
  }

  ignore(): void {
    this.#exchange.ignore();
  }

  respond(draft: Response): void {
    if (!this.open) return;
    const { faults, encoder } = this.#reply;
    const response = encoder?.encode(draft, this.request) ?? draft;
    if (faults.wire !== undefined) {
      const run = this.openRun(response);
      run.perform(faults.wire);
      run.close();
    } else if (faults.prelude.length === 0) {
      this.#exchange.respond(response);
    } else if (faults.prelude[0].do === 'sleep') {
      // The delay comes last, so there is nothing else.
      this.#exchange.respondAfter(response, faults.prelude[0].duration);
    } else {
      this.openRun(response).deliver();
    }
  }

  openRun(response: Response): Run {
    const { prelude, bytesPerSecond } = this.#reply.faults;
    const run = this.#exchange.openRun(response, bytesPerSecond);
    run.prepare(prelude);
    return run;
  }
}
