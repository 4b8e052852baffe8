// The choice of a reply, for a service whose responses have faults.

import type { Random } from '../../router/random.js';
import type { Reply } from '../../router/reply.js';
import type { Service } from '../../router/service.js';
import { FaultyReply, type TimedExchange } from '../steps/faulty-reply.js';
import { takeTurn } from '../steps/turns.js';
import type { SteppedExchange } from '../steps/wire.js';

export interface ConnectedExchange extends TimedExchange {
  /** The same object for all the requests of one connection. */
  readonly connection: object;
}

export class FaultyService {
  readonly #service: Service;
  readonly #random: Random;
  readonly #mock: object;
  readonly #faulty = new Map<Reply, FaultyReply>();
  /** Picks that were made at a request's headers, in case they were to answer early. */
  readonly #picks = new WeakMap<ConnectedExchange, Reply>();
  readonly #answersEarly: boolean;

  /** `mock` is the object that lasts for as long as `times` is counted. */
  constructor(service: Service, random: Random, mock: object) {
    this.#service = service;
    this.#random = random;
    this.#mock = mock;
    for (const reply of service.replies) {
      if (reply.config.faults !== undefined) this.#faulty.set(reply, new FaultyReply(reply.config.faults));
    }
    this.#answersEarly = service.replies.some(({ config }) => config.faults?.early);
  }

  /** For a request whose body is still to come. */
  answersEarly(exchange: ConnectedExchange): boolean {
    if (!this.#answersEarly) return false;
    const reply = this.pick(exchange);
    this.#picks.set(exchange, reply);
    return reply.config.faults?.early === true;
  }

  pick(exchange: ConnectedExchange): Reply {
    return this.#picks.get(exchange) ?? this.#replyInTurn(exchange) ?? this.#service.pick(this.#random);
  }

  /** What the reply's response is to be given to. */
  recipient(exchange: ConnectedExchange, reply: Reply): SteppedExchange {
    return this.#faulty.get(reply)?.wrap(exchange) ?? exchange;
  }

  #replyInTurn({ connection }: ConnectedExchange): Reply | undefined {
    for (const reply of this.#faulty.keys()) {
      const turns = reply.config.faults?.turns;
      const scope = turns?.per === 'mock' ? this.#mock : connection;
      if (turns && takeTurn(scope, turns, turns.count, turns.resetMs)) return reply;
    }
    return undefined;
  }
}
