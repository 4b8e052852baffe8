// The services of one process, ready to answer. They come and go one at a time, and a reload makes another table.
// A request stays with the services that its head found.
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
import { Counter } from '../counts.js';
import type { Exchange, Intake, Route, ServiceHandler } from '../exchange/exchange.js';
import { type PlacedService, ServedService } from './served-service.js';

const NEAR_MISS_LINES_PER_SECOND = 5;
const MAX_LOGGED_REQUEST_BYTES = 200;

const UNMATCHED: Route = { service: undefined, reply: undefined, delivery: undefined };

interface TableEnvironment {
  readonly log: Log;
  readonly random: Random;
  readonly store?: Store;
  /** Shared with the tables before and after, since their requests overlap. */
  readonly counter?: Counter;
  /** By service name. They may be added while the table serves. */
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export class ServiceTable {
  readonly router: Router<ServedService>;
  readonly counter: Counter;
  /** A reset replaces it, so what is counted until then hangs on it. */
  random: Random;
  readonly #byKey = new Map<string, ServedService>();
  readonly #log: Log;
  readonly #nearMissLines = new Allowance(NEAR_MISS_LINES_PER_SECOND);
  readonly #handlers: ReadonlyMap<string, ServiceHandler>;
  readonly #verbose: boolean;

  constructor(config: Config, { log, random, counter = new Counter(), handlers, store }: TableEnvironment) {
    const { jsonDepth, requestBodyBytes: maxBodyBytes } = config.limits;
    this.router = new Router({ jsonDepth, maxBodyBytes, log, store });
    this.counter = counter;
    this.#log = log;
    this.random = random;
    this.#handlers = handlers;
    this.#verbose = config.verbose;
    for (const [place, service] of config.services.entries()) {
      this.add(this.compile({ key: `${place}`, place, config: service, replyIds: [] }));
    }
  }

  /** No request finds it until it is added. */
  compile(service: PlacedService): ServedService {
    return new ServedService(service, this.router.context, this.counter);
  }

  add(service: ServedService): void {
    this.#byKey.set(service.key, service);
    this.router.add(service, service.place);
  }

  remove(key: string): void {
    const service = this.#byKey.get(key);
    if (service !== undefined) this.router.remove(service);
    this.#byKey.delete(key);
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
    this.counter.unmatched++;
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
