// A service as a server runs it: its counts, its turns, and what answers for each of its replies.

import type { ServiceConfig } from '../../config/config.js';
import type { PathTemplate } from '../../config/matching.js';
import type { RouterContext } from '../../router/context.js';
import type { Reply } from '../../router/reply.js';
import { Service } from '../../router/service.js';
import type { Store } from '../../store/store.js';
import { Delivery } from '../answer/delivery.js';
import type { Counter, Tally } from '../counts.js';
import type { Exchange, Intake, Responder, Route, ServiceHandler } from '../exchange/exchange.js';
import { takeTurn } from '../steps/turns.js';
import { RateLimit } from './rate-limit.js';

/** A service with its identity. Plain data. */
export interface PlacedService {
  /** Stays the same when the service is replaced by one of its name. */
  readonly key: string;
  /** Of services that fit equally well, the one with the lowest wins. */
  readonly place: number;
  readonly config: ServiceConfig;
  /** What each reply is counted under. */
  readonly replyIds: readonly number[];
}

class ServedReply implements Route {
  readonly service: string | undefined;
  readonly reply: string;
  readonly delivery: Delivery | undefined;
  readonly path: PathTemplate | undefined;
  readonly compiled: Reply;
  readonly tally: Tally;
  /** Undefined if what its templates make is the answer. */
  responder: Responder | undefined = undefined;

  constructor(service: string | undefined, path: PathTemplate | undefined, compiled: Reply, id: number) {
    const { delivery } = compiled.config;
    this.service = service;
    this.reply = compiled.name;
    this.delivery = delivery && new Delivery(delivery);
    this.path = path;
    this.compiled = compiled;
    this.tally = { id, answered: 0, throttled: 0 };
  }

  get intake(): Intake {
    const own = this.responder?.intake ?? 'drop';
    if (this.compiled.config.delivery?.early) return own === 'stream' ? own : 'early';
    return this.compiled.readsBody ? 'gather' : own;
  }
}

export class ServedService extends Service {
  readonly key: string;
  readonly #replies: readonly ServedReply[];
  /** Set if there is just the one. */
  readonly #soleReply: ServedReply | undefined;
  readonly #takesTurns: boolean;
  readonly #counter: Counter;
  readonly #rateLimit: RateLimit | undefined;
  /** Undefined if it depends on which reply is picked. */
  #intake: Intake | undefined;
  /** Picks that had to be made at a request's head. */
  #picks: WeakMap<Exchange, ServedReply> | undefined;

  constructor(
    { key, place, config, replyIds }: PlacedService,
    context: RouterContext,
    counter: Counter,
    store: Store | undefined,
  ) {
    super(config, context);
    this.key = key;
    this.place = place;
    const [path] = config.rules.flatMap(({ test }) => (test.kind === 'fits' ? [test.argument] : []));
    const matched = config.isFallback ? undefined : this.name;
    this.#replies = this.replies.map((reply) => new ServedReply(matched, path, reply, replyIds[reply.index]));
    this.#soleReply = this.#replies.length === 1 ? this.#replies[0] : undefined;
    this.#takesTurns = config.replies.some(({ delivery }) => delivery?.turns !== undefined);
    this.#counter = counter;
    this.#rateLimit = config.rateLimit === undefined ? undefined : store && new RateLimit(key, config.rateLimit, store);
    this.#intake = this.#commonIntake();
  }

  setResponder(reply: Reply, responder: Responder): void {
    this.#replies[reply.index].responder = responder;
    this.#intake = this.#commonIntake();
  }

  /** For a request whose head has this service as its candidate. */
  intake(exchange: Exchange, handler: ServiceHandler | undefined): Intake {
    // That covers the services ranked below it too: only a rule on the body can pass the request on to them.
    if (this.hasBodyRules) return 'gather';
    const intake = handler?.intake ?? this.#intake;
    if (intake !== undefined) return intake;
    const reply = this.#pick(exchange);
    this.#picks ??= new WeakMap();
    this.#picks.set(exchange, reply);
    return reply.intake;
  }

  answer(exchange: Exchange, handler: ServiceHandler | undefined): void {
    const refusal = this.#rateLimit?.refusal();
    if (refusal !== undefined || handler !== undefined) {
      const { service, path } = this.#replies[0];
      exchange.route = { service, path, reply: undefined, delivery: undefined };
    }
    if (refusal !== undefined) {
      this.#counter.throttled(this.#replies[0].tally);
      exchange.respond(refusal);
      return;
    }
    if (handler !== undefined) {
      this.#counter.answered(this.#replies[0].tally);
      const answered = this.#answered(exchange);
      if (answered !== undefined) handler.answer(answered);
      return;
    }
    const reply = this.#pick(exchange);
    exchange.route = reply;
    if (reply.compiled.silent(exchange.values.random)) {
      this.#counter.throttled(reply.tally);
      exchange.ignore();
      return;
    }
    this.#counter.answered(reply.tally);
    const draft = reply.compiled.render(exchange.values);
    const responder = exchange.values.refusal === undefined ? reply.responder : undefined;
    const isUndecoded = responder?.undecoded || (reply.delivery && reply.compiled.config.delivery?.grpcPrefix);
    const answered = this.#answered(exchange, isUndecoded);
    if (responder === undefined) answered?.respond(draft);
    else if (answered !== undefined) responder.answer(answered, draft);
  }

  /** Some replies deal in a gRPC call's bytes, not its messages. */
  #answered(exchange: Exchange, isUndecoded = false): Exchange | undefined {
    return exchange.asSent !== undefined && (isUndecoded || !this.isShortForm) ? exchange.asSent() : exchange;
  }

  #pick(exchange: Exchange): ServedReply {
    if (this.#soleReply !== undefined) return this.#soleReply;
    const chosen = this.#picks?.get(exchange) ?? (this.#takesTurns ? this.#replyInTurn(exchange) : undefined);
    return chosen ?? this.#replies[this.pick(exchange.values.random).index];
  }

  #replyInTurn({ connection }: Exchange): ServedReply | undefined {
    return this.#replies.find(({ compiled }) => {
      const turns = compiled.config.delivery?.turns;
      return turns && takeTurn(turns.per === 'mock' ? this : connection, turns, turns.count, turns.resetMs);
    });
  }

  #commonIntake(): Intake | undefined {
    const intakes = new Set(this.#replies.map(({ intake }) => intake));
    if (intakes.has('gather')) intakes.delete('drop');
    return intakes.size === 1 ? [...intakes][0] : undefined;
  }
}
