// One version of a config's services, ready to answer. A request stays with the site that saw its headers.
import type { Config } from '../config/config.js';
import type { Exchange } from '../http/exchange.js';
import type { Request, Response } from '../http/message.js';
import { escapeOctets } from '../http/octets.js';
import type { Random } from '../router/random.js';
import { Router } from '../router/router.js';
import type { Service } from '../router/service.js';
import type { Counts } from '../statistics/counters.js';
import { writeToStderr } from '../text/line-log.js';
import type { Log } from '../text/log.js';

/** Answers an exchange, now or later, given what the response's templates made. */
export type Customizer = (exchange: Exchange, draft: Response) => void;

/** Answers a service's requests in place of its responses. */
export type ServiceHandler = (exchange: Exchange) => void;

/** An exchange that may want to know how it was routed. */
export interface RoutedExchange extends Exchange {
  readonly observation?: { routed: boolean; service: string | undefined; reply: string | undefined };
}

export interface SiteEnvironment {
  readonly log: Log;
  readonly random: Random;
  /** By service name. They may be added while the site serves. */
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export class Site {
  readonly router: Router;
  /** Its rows are in the order of `router.replies`. */
  readonly counts: Counts;
  /** By reply index, for the replies that have a script. */
  readonly customizers: (Customizer | undefined)[];
  readonly #random: Random;
  readonly #handlers: ReadonlyMap<string, ServiceHandler>;
  readonly #verbose: boolean;

  constructor(config: Config, { log, random, handlers }: SiteEnvironment) {
    this.router = new Router(config.services, { jsonDepth: config.limits.jsonDepth, log });
    const replies = this.router.services.flatMap((service) =>
      service.replies.map((reply) => ({ service: service.name, reply: reply.name, answered: 0, throttled: 0 })),
    );
    this.counts = { replies, unmatched: 0 };
    this.customizers = replies.map(() => undefined);
    this.#random = random;
    this.#handlers = handlers;
    this.#verbose = config.verbose;
  }

  readsBody(candidate: Service | undefined): boolean {
    return candidate !== undefined && (candidate.readsBody || this.#handlerOf(candidate) !== undefined);
  }

  /** Takes a complete request, and what `router.candidate` made of its headers. */
  answer(exchange: RoutedExchange, candidate: Service | undefined): void {
    const { request, observation } = exchange;
    const service = this.router.match(request, candidate);
    if (this.#verbose) this.#traceMatch(request, service);
    if (observation !== undefined) {
      observation.routed = true;
      observation.service = service?.name;
    }
    if (service === undefined) {
      this.counts.unmatched++;
      exchange.respond(this.router.unmatched(request));
      return;
    }
    const handler = this.#handlerOf(service);
    if (handler !== undefined) {
      this.counts.replies[service.replies[0].index].answered++;
      handler(exchange);
      return;
    }
    const reply = service.pick(this.#random);
    if (observation !== undefined) observation.reply = reply.name;
    if (reply.silent(this.#random)) {
      this.counts.replies[reply.index].throttled++;
      exchange.ignore();
      return;
    }
    this.counts.replies[reply.index].answered++;
    const response = reply.render(request, this.#random);
    const customize = this.customizers[reply.index];
    if (customize === undefined) exchange.respond(response);
    else customize(exchange, response);
  }

  #handlerOf(service: Service): ServiceHandler | undefined {
    return this.#handlers.size === 0 ? undefined : this.#handlers.get(service.name);
  }

  #traceMatch(request: Request, service: Service | undefined): void {
    const outcome =
      service === undefined
        ? `matches no service. ${this.router.nearMiss(request)?.message ?? ''}`
        : `matches ${JSON.stringify(service.name)}`;
    writeToStderr(`${escapeOctets(`${request.method} ${request.path}`)} ${outcome}\n`);
  }
}
