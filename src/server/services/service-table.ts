// One version of a config's services, ready to answer. A request stays with the table that saw its head.
import type { Config } from '../../config/config.js';
import { isGrpcType } from '../../grpc/fields.js';
import { fieldValue } from '../../http/message.js';
import type { Random } from '../../router/random.js';
import type { RequestValues } from '../../router/request-values.js';
import { Router } from '../../router/router.js';
import type { Store } from '../../store/store.js';
import { Allowance } from '../../text/allowance.js';
import { writeToStderr } from '../../text/line-log.js';
import type { Log } from '../../text/log.js';
import { escapeOctets } from '../../text/octets.js';
import { type Counts, type ReplyCount, rowsFor } from '../counts.js';
import type { Exchange, Intake, Route, ServiceHandler } from '../exchange/exchange.js';
import { ServedService } from './served-service.js';

const NEAR_MISS_LINES_PER_SECOND = 5;
const MAX_LOGGED_REQUEST_BYTES = 200;

const UNMATCHED: Route = { service: undefined, reply: undefined, delivery: undefined };

interface TableEnvironment {
  readonly log: Log;
  readonly random: Random;
  readonly store?: Store;
  /** Shared with the tables before and after, since their requests overlap. */
  readonly counts: Counts;
  /** By service name. They may be added while the table serves. */
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export class ServiceTable {
  readonly router: Router<ServedService>;
  readonly counts: Counts;
  readonly random: Random;
  readonly #rows: readonly ReplyCount[];
  readonly #log: Log;
  readonly #nearMissLines = new Allowance(NEAR_MISS_LINES_PER_SECOND);
  readonly #handlers: ReadonlyMap<string, ServiceHandler>;
  readonly #verbose: boolean;

  constructor(config: Config, { log, random, counts, handlers, store }: TableEnvironment) {
    const { jsonDepth, requestBodyBytes: maxBodyBytes } = config.limits;
    this.router = new Router({ jsonDepth, maxBodyBytes, log, store });
    this.counts = counts;
    this.#rows = rowsFor(config.services, counts.replies);
    let first = 0;
    for (const service of config.services) {
      const rows = this.#rows.slice(first, first + service.replies.length);
      this.router.add(new ServedService(service, this.router.context, rows, counts));
      first += rows.length;
    }
    this.#log = log;
    this.random = random;
    this.#handlers = handlers;
    this.#verbose = config.verbose;
  }

  /** Makes its replies the rows of the counts, once it is the table that serves. */
  showCounts(): void {
    this.counts.replies = this.#rows;
  }

  /** At a request's head: the best service that may yet match it. */
  candidate({ values }: Exchange): ServedService | undefined {
    return this.router.candidate(values);
  }

  /** Only for a request whose body is still to come. */
  intake(exchange: Exchange, candidate: ServedService | undefined): Intake {
    const { request } = exchange;
    const intake = candidate?.intake(exchange, this.#handlerOf(candidate));
    // These clients may wait for an answer before they end their requests.
    if (request.method === 'CONNECT' && intake !== 'stream') return 'early';
    return intake ?? (isGrpcType(fieldValue(request.fields, 'content-type')) ? 'early' : 'drop');
  }

  /** Takes a request that has as much of its body as the intake asked for. */
  answer(exchange: Exchange, candidate: ServedService | undefined): void {
    const { values } = exchange;
    const service = this.router.match(values, candidate);
    if (this.#verbose) writeToStderr(`${this.#describeMatch(values, service)}\n`);
    if (service !== undefined) {
      service.answer(exchange, this.#handlerOf(service));
      return;
    }
    this.counts.unmatched++;
    exchange.route = UNMATCHED;
    exchange.respond(this.router.unmatched(values));
    if (!this.#verbose && this.#nearMissLines.take()) this.#log.warn(this.#describeMatch(values, undefined));
  }

  #handlerOf({ name }: ServedService): ServiceHandler | undefined {
    return this.#handlers.size === 0 ? undefined : this.#handlers.get(name);
  }

  #describeMatch(values: RequestValues, service: ServedService | undefined): string {
    const line = escapeOctets(`${values.request.method} ${values.request.path}`.slice(0, MAX_LOGGED_REQUEST_BYTES));
    if (service !== undefined) return `${line} matches ${JSON.stringify(service.name)}`;
    const nearMiss = this.router.nearMiss(values);
    return `${line} matches no service${nearMiss === undefined ? '' : `; ${nearMiss.message}`}`;
  }
}
