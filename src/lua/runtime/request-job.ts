import type { Request, Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { Exchange, ResponseWriter } from '../../server/exchange/exchange.js';
import type { Log } from '../../text/log.js';
import { escapeOctets, type Octets, toText } from '../../text/octets.js';
import type { LuaError } from '../vm/index.js';
import type { QueueEntry } from './eviction-queue.js';
import { describeError, Job } from './job.js';
import type { Runtime } from './runtime.js';

/** Roughly what a waiting coroutine costs. */
const JOB_BYTES = 4096;
const MAX_LOGGED_PATH_BYTES = 200;

/** A job that a request began. */
export abstract class RequestJob extends Job {
  /** Let go once its answer is over or abandoned, since a script may keep its address for any time. */
  exchange: Exchange | undefined;
  /** It is a call of a method in the schema, so its messages are JSON. */
  readonly decodesMessages: boolean;
  /** Kept for as long as the job runs, even after its answer. */
  #request: Pick<Exchange, 'values' | 'route'> | undefined;
  readonly #log: Log;
  readonly #method: string;
  readonly #path: string;
  #entry: QueueEntry | undefined = undefined;

  constructor(runtime: Runtime, exchange: Exchange, log: Log) {
    super(runtime);
    this.exchange = exchange;
    this.decodesMessages = exchange.request.decoded === true;
    this.#request = exchange;
    this.#log = log;
    this.#method = exchange.request.method;
    this.#path = exchange.request.path;
  }

  /** Undefined once both the job and its answer are over. */
  get request(): Pick<Exchange, 'values' | 'route'> | undefined {
    return this.#request ?? this.exchange;
  }

  get answersHead(): boolean {
    return this.#method === 'HEAD';
  }

  /** For headers that name no status. */
  get defaultStatus(): number {
    return 200;
  }

  /** Undefined if there has been an answer, or the client has left. */
  stream(head: Response): ResponseWriter | undefined {
    return this.exchange?.stream(head, true);
  }

  respond(response: Response): void {
    const { exchange } = this;
    if (!exchange?.open) return;
    this.exchange = undefined;
    exchange.respond(response);
  }

  /** To be called after `start`. */
  watchClient(): void {
    if (this.exchange !== undefined) this.exchange.onAbort = this.#clientLeft.bind(this);
  }

  /** Logs a failure, and answers 500 unless there has been an answer. One that is under way is broken off. */
  fail(problem: string): void {
    const { exchange } = this;
    this.#log.error(`${this.#title}: ${problem}`);
    this.exchange = undefined;
    exchange?.fail(scriptFailure());
  }

  /** The answer of a script that passes on the results of a request that failed. */
  badGateway(reason: Octets): Response {
    this.#log.warn(`${this.#title}: answering 502, since the script's request failed: ${toText(reason)}`);
    return textResponse(502, "The script's request failed. The server's log says why.");
  }

  override discard(): void {
    if (!this.runtime.closed) this.#log.warn(`${this.#title}: the client left, and its handler was dropped unfinished`);
    super.discard();
  }

  protected failed(error: LuaError): void {
    this.fail(describeError(error));
  }

  protected override ended(): void {
    this.#request = undefined;
  }

  protected override released(): void {
    if (this.#entry !== undefined) this.runtime.orphans.remove(this.#entry);
  }

  get #title(): string {
    return escapeOctets(`${this.#method} ${this.#path.slice(0, MAX_LOGGED_PATH_BYTES)}`);
  }

  #clientLeft(): void {
    const { exchange } = this;
    this.exchange = undefined;
    if (exchange !== undefined && this.waiting)
      this.#entry = this.runtime.orphans.add(this, weightOf(exchange.request));
  }
}

export function scriptFailure(): Response {
  return textResponse(500, "The script failed. The server's log says why.");
}

/** The memory that a request holds while a script has it. */
export function weightOf({ fields, body }: Request): number {
  return fields.reduce((bytes, item) => bytes + item.length, JOB_BYTES + body.length);
}
