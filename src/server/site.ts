// One version of a config's services, ready to answer. A request stays with the site that saw its headers.
import type { Config } from '../config/config.js';
import { isGrpcType } from '../grpc/fields.js';
import type { Exchange } from '../http/exchange.js';
import { fieldValue, type Response } from '../http/message.js';
import type { Random } from '../router/random.js';
import type { Reply } from '../router/reply.js';
import type { RequestValues } from '../router/request-values.js';
import { Router } from '../router/router.js';
import { Service } from '../router/service.js';
import { Allowance } from '../text/allowance.js';
import { writeToStderr } from '../text/line-log.js';
import type { Log } from '../text/log.js';
import { escapeOctets } from '../text/octets.js';
import { type Counts, type ReplyCount, rowsFor } from './counts.js';
import { type ConnectedExchange, FaultyService } from './wire/faulty-service.js';

const NEAR_MISS_LINES_PER_SECOND = 5;
const MAX_LOGGED_REQUEST_BYTES = 200;

/** Answers an exchange, now or later, given what the response's templates made. */
export type Customizer = (exchange: Exchange, draft: Response) => void;

/** Answers a service's requests in place of its responses. */
export type ServiceHandler = (exchange: Exchange) => void;

/** An exchange that may want to know how it was routed. */
export interface RoutedExchange extends ConnectedExchange {
  readonly values: RequestValues;
  readonly observation?: { routed: boolean; service: string | undefined; reply: string | undefined };
}

interface SiteEnvironment {
  readonly log: Log;
  readonly random: Random;
  /** Shared with the sites before and after, since their requests overlap. */
  readonly counts: Counts;
  /** By service name. They may be added while the site serves. */
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export class SiteService extends Service {
  firstReplyIndex = 0;
}

export class Site {
  readonly router: Router<SiteService>;
  readonly counts: Counts;
  readonly random: Random;
  /** By reply index, for the replies that have a script. */
  readonly customizers: (Customizer | undefined)[];
  /** By reply index. */
  readonly #rows: readonly ReplyCount[];
  /** By the index of a service's first reply, for the services that have a fault. */
  readonly #faulty: (FaultyService | undefined)[];
  readonly #log: Log;
  readonly #nearMissLines = new Allowance(NEAR_MISS_LINES_PER_SECOND);
  readonly #handlers: ReadonlyMap<string, ServiceHandler>;
  readonly #verbose: boolean;

  constructor(config: Config, { log, random, counts, handlers }: SiteEnvironment) {
    this.router = new Router({ jsonDepth: config.limits.jsonDepth, log });
    this.counts = counts;
    this.#rows = rowsFor(config.services, counts.replies);
    this.customizers = this.#rows.map(() => undefined);
    this.#faulty = this.#rows.map(() => undefined);
    let replies = 0;
    for (const each of config.services) {
      const service = new SiteService(each, this.router.context);
      service.firstReplyIndex = replies;
      replies += service.replies.length;
      this.router.add(service);
      if (service.replies.every((reply) => reply.config.faults === undefined)) continue;
      this.#faulty[service.firstReplyIndex] = new FaultyService(service, random, counts);
    }
    this.#log = log;
    this.random = random;
    this.#handlers = handlers;
    this.#verbose = config.verbose;
  }

  /** Makes its responses the rows of the counts, once it is the site that serves. */
  showCounts(): void {
    this.counts.replies = this.#rows;
  }

  readsBody(candidate: SiteService | undefined): boolean {
    return candidate !== undefined && (candidate.readsBody || this.#handlerOf(candidate) !== undefined);
  }

  /** Takes a request whose body is still to come. If this says so, it is to be answered as it stands. */
  answersEarly(exchange: RoutedExchange, candidate: SiteService | undefined): boolean {
    // These clients may wait for an answer before they end their requests.
    const { method, fields } = exchange.request;
    if (method === 'CONNECT') return true;
    if (candidate === undefined) return isGrpcType(fieldValue(fields, 'content-type'));
    const faulty = this.#faulty[candidate.firstReplyIndex];
    return faulty !== undefined && this.#handlerOf(candidate) === undefined && faulty.answersEarly(exchange);
  }

  /** Takes a complete request, and what `router.candidate` made of its headers. */
  answer(exchange: RoutedExchange, candidate: SiteService | undefined): void {
    const { values, observation } = exchange;
    const service = this.router.match(values, candidate);
    if (this.#verbose) writeToStderr(`${this.#describeMatch(values, service)}\n`);
    if (observation !== undefined) {
      observation.routed = true;
      observation.service = service?.name;
    }
    if (service === undefined) {
      this.counts.unmatched++;
      exchange.respond(this.router.unmatched(values));
      if (!this.#verbose && this.#nearMissLines.take()) this.#log.warn(this.#describeMatch(values, undefined));
      return;
    }
    const handler = this.#handlerOf(service);
    if (handler !== undefined) {
      this.#rows[service.firstReplyIndex].answered++;
      handler(exchange);
      return;
    }
    const faulty = this.#faulty[service.firstReplyIndex];
    if (faulty === undefined) {
      this.#reply(exchange, exchange, service, service.pick(this.random));
    } else {
      const reply = faulty.pick(exchange);
      this.#reply(faulty.recipient(exchange, reply), exchange, service, reply);
    }
  }

  #reply(exchange: Exchange, { values, observation }: RoutedExchange, service: SiteService, reply: Reply): void {
    const index = service.firstReplyIndex + reply.index;
    if (observation !== undefined) observation.reply = reply.name;
    if (reply.silent(this.random)) {
      this.#rows[index].throttled++;
      exchange.ignore();
      return;
    }
    this.#rows[index].answered++;
    const response = reply.render(values);
    const customize = this.customizers[index];
    if (customize === undefined) exchange.respond(response);
    else customize(exchange, response);
  }

  #handlerOf(service: Service): ServiceHandler | undefined {
    return this.#handlers.size === 0 ? undefined : this.#handlers.get(service.name);
  }

  #describeMatch(values: RequestValues, service: Service | undefined): string {
    const line = escapeOctets(`${values.request.method} ${values.request.path}`.slice(0, MAX_LOGGED_REQUEST_BYTES));
    if (service !== undefined) return `${line} matches ${JSON.stringify(service.name)}`;
    const nearMiss = this.router.nearMiss(values);
    return `${line} matches no service${nearMiss === undefined ? '' : `; ${nearMiss.message}`}`;
  }
}
