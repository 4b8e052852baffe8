import type { Exchange } from '../../http/exchange.js';
import type { Request, Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { Log } from '../../text/log.js';
import { escapeOctets, type Octets, toText } from '../../text/octets.js';
import { failureIn } from '../api/header-tables.js';
import type { LuaError, LuaTable } from '../vm/index.js';
import { describeError, Job } from './job.js';
import type { Runtime } from './runtime.js';
import { breakOff, type ScriptRun, type StreamingExchange } from './script-run.js';
import type { Spot } from './shelf.js';

/** Roughly what a waiting coroutine costs. */
const JOB_BYTES = 4096;
const MAX_LOGGED_PATH_BYTES = 200;

/** A job that a request began. */
export abstract class RequestJob extends Job {
  /** Let go once it is answered or abandoned, since a script may keep its address for any time. */
  #exchange: Exchange | undefined;
  /** Present while the answer is being streamed. */
  #run: ScriptRun | undefined = undefined;
  readonly #log: Log;
  readonly #method: string;
  readonly #path: string;
  #spot: Spot | undefined = undefined;

  constructor(runtime: Runtime, exchange: Exchange, log: Log) {
    super(runtime);
    this.#log = log;
    this.#exchange = exchange;
    this.#method = exchange.request.method;
    this.#path = exchange.request.path;
  }

  get answersHead(): boolean {
    return this.#method === 'HEAD';
  }

  /** For headers that name no status. */
  get defaultStatus(): number {
    return 200;
  }

  /** Undefined if there has been an answer, or the client has left. */
  openRun(response: Response): ScriptRun | undefined {
    if (!this.#exchange?.open || this.#run !== undefined) return undefined;
    this.#run = (this.#exchange as StreamingExchange).openRun(response);
    this.#run.onCancel = this.#clientLeft.bind(this);
    return this.#run;
  }

  closeRun(): void {
    this.#run?.close();
    this.#run = undefined;
    this.#exchange = undefined;
  }

  respond(response: Response): void {
    if (this.#run !== undefined) return;
    const exchange = this.#exchange;
    this.#exchange = undefined;
    exchange?.respond(response);
  }

  /** To be called after `start`. */
  watchClient(): void {
    if (this.#exchange !== undefined) this.#exchange.onAbort = this.#clientLeft.bind(this);
  }

  /** Logs a failure, and answers 500 unless there has been an answer. One that is under way is broken off. */
  fail(problem: string): void {
    this.#log.error(`${this.#title}: ${problem}`);
    if (breakOff(this.#run)) this.#exchange = undefined;
    this.#run = undefined;
    this.respond(scriptFailure());
  }

  /** What to answer with a script's headers and payload, if they are those of a request that failed. */
  badGateway(headers: LuaTable, payload: Octets): Response | undefined {
    const reason = failureIn(headers, payload);
    if (reason === undefined) return undefined;
    this.#log.warn(`${this.#title}: answering 502, since the script's request failed: ${toText(reason)}`);
    return textResponse(502, "The script's request failed. The server's log says why.");
  }

  override perish(): void {
    if (!this.runtime.closed) this.#log.warn(`${this.#title}: the client left, and its handler was dropped unfinished`);
    super.perish();
  }

  protected failed(error: LuaError): void {
    this.fail(describeError(error));
  }

  protected leaveUnanswered(): void {
    if (this.#run === undefined) this.#exchange?.ignore();
  }

  protected override released(): void {
    if (this.#spot !== undefined) this.runtime.orphans.remove(this.#spot);
  }

  get #title(): string {
    return escapeOctets(`${this.#method} ${this.#path.slice(0, MAX_LOGGED_PATH_BYTES)}`);
  }

  #clientLeft(): void {
    const exchange = this.#exchange;
    this.#exchange = undefined;
    if (exchange !== undefined && this.waiting) this.#spot = this.runtime.orphans.add(this, weightOf(exchange.request));
  }
}

export function scriptFailure(): Response {
  return textResponse(500, "The script failed. The server's log says why.");
}

/** The memory that a request holds while a script has it. */
export function weightOf({ fields, body }: Request): number {
  return fields.reduce((bytes, item) => bytes + item.length, JOB_BYTES + body.length);
}
