// The services of one process, ready to answer. They come and go one at a time, and a reload makes another table.
// A request stays with the services that its head found.
import type { Config } from '../../config/config.js';
import type { CorsConfig } from '../../config/serving.js';
import { isGrpcType } from '../../grpc/fields.js';
import { type Request, type Response, requestField } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { Random } from '../../router/random.js';
import type { RequestValues } from '../../router/request-values.js';
import { Router } from '../../router/router.js';
import type { Store } from '../../store/store.js';
import { Allowance } from '../../text/allowance.js';
import { writeToStderr } from '../../text/line-log.js';
import type { Log } from '../../text/log.js';
import { escapeOctets } from '../../text/octets.js';
import type { CallRouting } from '../calls/call.js';
import type { Carrier } from '../calls/carrier.js';
import type { Methods } from '../calls/methods.js';
import type { ServedMethod } from '../calls/served-method.js';
import { Counter } from '../counts.js';
import type { Exchange, Intake, Route, ServiceHandler } from '../exchange/exchange.js';
import { CommonFields } from './common-fields.js';
import { preflightAnswer, refusedOrigin } from './cors.js';
import { type PlacedService, ServedService } from './served-service.js';

const NEAR_MISS_LINES_PER_SECOND = 5;
const NEAR_MISS_STATUSES_PER_SECOND = 50;
const MAX_LOGGED_REQUEST_BYTES = 200;

const UNMATCHED: Route = { service: undefined, reply: undefined, delivery: undefined };
const PREFLIGHT: Route = { service: 'cors', reply: 'preflight', delivery: undefined };

interface TableEnvironment {
  readonly log: Log;
  readonly random: Random;
  readonly store?: Store;
  /** Of the config's `proto`. */
  readonly methods?: Methods | undefined;
  /** Shared with the tables before and after, since their requests overlap. */
  readonly counter?: Counter;
  /** By service name. They may be added while the table serves. */
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export class ServiceTable {
  readonly router: Router<ServedService>;
  readonly counter: Counter;
  /** Present if the config has a `proto`. */
  readonly methods: Methods | undefined;
  /** A reset replaces it, so what is counted until then hangs on it. */
  random: Random;
  readonly commonFields: CommonFields | undefined;
  #fallback: ServedService | undefined;
  readonly #cors: CorsConfig | undefined;
  readonly #store: Store | undefined;
  readonly #byKey = new Map<string, ServedService>();
  readonly #log: Log;
  readonly #nearMissLines = new Allowance(NEAR_MISS_LINES_PER_SECOND);
  readonly #nearMissStatuses = new Allowance(NEAR_MISS_STATUSES_PER_SECOND);
  readonly #handlers: ReadonlyMap<string, ServiceHandler>;
  readonly #verbose: boolean;

  constructor(config: Config, { log, random, counter = new Counter(), handlers, store, methods }: TableEnvironment) {
    const { jsonDepth, requestBodyBytes: maxBodyBytes } = config.limits;
    this.router = new Router({ jsonDepth, maxBodyBytes, log, store });
    this.counter = counter;
    this.methods = methods;
    this.commonFields =
      config.cors || config.headers.length > 0 ? new CommonFields(config, this.router.context) : undefined;
    this.#cors = config.cors;
    this.#store = store;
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
    return new ServedService(service, this.router.context, this.counter, this.#store);
  }

  add(service: ServedService): void {
    this.#byKey.set(service.key, service);
    if (service.config.isFallback) this.#fallback = service;
    else this.router.add(service, service.place);
  }

  remove(key: string): void {
    const service = this.#byKey.get(key);
    if (service !== undefined) this.router.remove(service);
    if (service === this.#fallback) this.#fallback = undefined;
    this.#byKey.delete(key);
  }

  /** At a request's head: the best service that may yet match it. */
  candidate({ values }: Exchange): ServedService | undefined {
    return this.router.candidate(values);
  }

  /** Only for a request whose body is still to come. */
  intake(exchange: Exchange, candidate: ServedService | undefined): Intake {
    const { request } = exchange;
    const method = this.#methodOf(exchange, candidate);
    if (method !== undefined) return method.definition.clientStreams ? 'stream' : 'gather';
    const intake =
      candidate?.intake(exchange, this.#handlerOf(candidate)) ??
      this.#fallback?.intake(exchange, this.#handlerOf(this.#fallback)) ??
      'drop';
    // These clients may wait for an answer before they end their requests.
    if (request.method === 'CONNECT' && intake !== 'stream') return 'early';
    return candidate === undefined && intake === 'drop' && isOpenCall(request) ? 'early' : intake;
  }

  /** Takes a request that has as much of its body as the intake asked for. */
  answer(exchange: Carrier, candidate: ServedService | undefined): void {
    const method = this.#methodOf(exchange, candidate);
    if (method === undefined) this.#route(exchange, candidate);
    else this.methods?.answer(exchange, method, this.#callRouting(candidate));
  }

  /** A service in Maock's form takes a call as the plain request that it is. */
  #methodOf({ values }: Exchange, candidate: ServedService | undefined): ServedMethod | undefined {
    const method = this.methods?.of(values);
    const isPlain = candidate?.isShortForm === false && (!candidate.hasBodyRules || method?.definition.clientStreams);
    return isPlain ? undefined : method;
  }

  /** Each later message of a call goes by the services as they are by then. */
  #callRouting(candidate: ServedService | undefined): CallRouting {
    let isFirst = true;
    return {
      answersAtHead: (turn) => {
        const service = candidate ?? this.#fallback;
        const intake = service?.intake(turn, this.#handlerOf(service));
        return intake !== 'drop' && intake !== 'gather';
      },
      answer: (turn) => {
        const best = isFirst ? candidate : this.candidate(turn);
        isFirst = false;
        this.#route(turn, best);
      },
    };
  }

  #route(exchange: Exchange, candidate: ServedService | undefined): void {
    const { values } = exchange;
    const preflight = this.#cors && preflightAnswer(this.#cors, values);
    if (preflight !== undefined) {
      exchange.route = PREFLIGHT;
      exchange.respond(preflight);
      const refusal = this.#cors && refusedOrigin(this.#cors, values);
      if (refusal !== undefined && this.#nearMissLines.take()) this.#log.warn(refusal);
      return;
    }
    const service = this.router.match(values, candidate);
    if (this.#verbose) writeToStderr(`${this.#describeMatch(values, service)}\n`);
    if (service !== undefined) {
      service.answer(exchange, this.#handlerOf(service));
      return;
    }
    this.counter.unmatched++;
    exchange.route = UNMATCHED;
    if (this.#fallback !== undefined && values.refusal === undefined) {
      this.#fallback.answer(exchange, this.#handlerOf(this.#fallback));
      return;
    }
    exchange.respond(this.#unmatched(exchange));
    if (!this.#verbose && this.#nearMissLines.take()) this.#log.warn(this.#describeMatch(values, undefined));
  }

  /** A call's status has room for the near miss. */
  #unmatched({ request, values }: Exchange): Response {
    if (!request.decoded || values.refusal !== undefined)
      return values.refusal ?? this.methods?.unknown(request) ?? this.router.unmatched(values);
    const nearMiss = this.#nearMissStatuses.take() ? this.router.nearMiss(values) : undefined;
    return textResponse(404, `no service matches this call${nearMiss === undefined ? '' : `; ${nearMiss.message}`}`);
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

/** A call that gives its length has nothing to wait for, and the journal can have its body. */
function isOpenCall(request: Request): boolean {
  return isGrpcType(requestField(request, 'content-type')) && requestField(request, 'content-length') === undefined;
}
