// Answers the requests of one operation: checks each, chooses an answer, and fits that to the request.
import type { Limits } from '../../config/config.js';
import type { OperationConfig, SchemaTable } from '../../config/openapi.js';
import { ContentError } from '../../http/content.js';
import type { Response } from '../../http/message.js';
import type { RequestValues } from '../../router/request-values.js';
import type { Exchange, Intake, Responder } from '../../server/exchange/exchange.js';
import type { CallbackSender } from '../../server/replies/callbacks.js';
import { HttpProblem } from '../../server/replies/http-problem.js';
import { checkReadable } from '../../server/replies/resource/items.js';
import { storeFailure } from '../../server/replies/store-failure.js';
import type { Store } from '../../store/store.js';
import { Allowance } from '../../text/allowance.js';
import type { Log } from '../../text/log.js';
import { escapeOctets, toOctets } from '../../text/octets.js';
import { Schemas } from '../schemas.js';
import { SchemaError } from '../validator.js';
import { Answers } from './answers.js';
import { Notifier } from './notifier.js';
import type { PreparedAnswer } from './prepared-answer.js';
import { type Received, RequestReader } from './received.js';
import { RequestCheck } from './request-check.js';
import { StatefulAnswers } from './stateful-answers.js';

const LOGGED_REFUSALS_PER_SECOND = 5;
const MAX_LOGGED_BYTES = 500;

interface OperationContext {
  readonly log: Log;
  readonly store: Store;
  readonly limits: Limits;
  readonly callbacks: CallbackSender;
}

const shared = new WeakMap<Buffer, Schemas>();

/** Of a document's hundreds of operations a test calls a few, so each is put together at its first request. */
export function operationResponder(config: OperationConfig, context: OperationContext): Responder {
  let served: ServedOperation | undefined;
  const intake: Intake = config.operation.contents.length > 0 ? 'gather' : 'drop';
  return {
    intake,
    answer(exchange) {
      served ??= new ServedOperation(config, context);
      exchange.respond(served.answer(exchange));
    },
  };
}

class ServedOperation {
  readonly #reader: RequestReader;
  readonly #check: RequestCheck | undefined;
  readonly #answers: Answers;
  readonly #stateful: StatefulAnswers | undefined;
  readonly #notifier: Notifier | undefined;
  readonly #context: OperationContext;
  readonly #refusalLines = new Allowance(LOGGED_REFUSALS_PER_SECOND);

  constructor(config: OperationConfig, context: OperationContext) {
    const { log, store } = context;
    const { operation, validates, resource } = config;
    const schemas =
      shared.get(config.schemas) ?? new Schemas(JSON.parse(config.schemas.toString()) as SchemaTable, log);
    shared.set(config.schemas, schemas);
    this.#reader = new RequestReader(operation, schemas, context.limits.jsonDepth);
    this.#check = validates ? new RequestCheck(operation, schemas, this.#reader) : undefined;
    this.#answers = new Answers(config, schemas);
    this.#stateful = resource && new StatefulAnswers(config, resource, this.#answers, schemas, store);
    this.#notifier = operation.callbacks.length > 0 ? new Notifier(operation.callbacks, schemas) : undefined;
    this.#context = context;
  }

  answer(exchange: Exchange): Response {
    const { values } = exchange;
    try {
      const usual = this.#answers.chosenFor(values);
      const onlyEchoes = !(this.#check || this.#stateful || this.#notifier);
      const received = this.#reader.read(values, onlyEchoes ? usual.echo?.picker : undefined);
      checkReadable(values);
      this.#check?.check(received);
      return this.#accept(received, usual, exchange);
    } catch (error) {
      return this.#refuse(problemOf(error), values);
    }
  }

  #accept(received: Received, usual: PreparedAnswer, exchange: Exchange): Response {
    const stateful = usual.isPreferred ? undefined : this.#stateful;
    const response = stateful?.respond(received) ?? this.#answers.respond(usual, received);
    if (this.#notifier !== undefined && response.status < 300) {
      const { callbacks: sender, limits } = this.#context;
      const callbacks = this.#notifier.after(received, response, exchange.protocol);
      exchange.afterAnswer((observe) => {
        for (const callback of callbacks) sender.send(callback, limits.callbackBytes, observe);
      });
    }
    return response;
  }

  #refuse({ response, detail }: HttpProblem, { request }: RequestValues): Response {
    // A missing item is an ordinary answer.
    if (response.status !== 404 && this.#refusalLines.take()) {
      const line = `${request.method} ${request.path.slice(0, MAX_LOGGED_BYTES)} gets a ${response.status}: ${detail.slice(0, MAX_LOGGED_BYTES)}`;
      this.#context.log.warn(escapeOctets(line));
    }
    return response;
  }
}

function problemOf(error: unknown): HttpProblem {
  if (error instanceof HttpProblem) return error;
  if (error instanceof SchemaError) return new HttpProblem(500, toOctets(error.message));
  if (error instanceof ContentError) return new HttpProblem(error.status, error.message);
  return new HttpProblem(...storeFailure(error));
}
