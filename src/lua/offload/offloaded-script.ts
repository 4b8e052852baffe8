// `lua-offload`: a script with a thread to itself, where it can block without stalling the server.
// A thread that dies takes its requests and globals with it, and the next request starts another.
import { Worker } from 'node:worker_threads';
import type { Exchange } from '../../http/exchange.js';
import type { Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import { bodyOctets, type ResponseScript } from '../customizer.js';
import { scriptFailure, weightOf } from '../runtime/request-job.js';
import { breakOff, type ScriptRun, type StreamingExchange } from '../runtime/script-run.js';
import type { FromThread, RunOrder, ThreadSetup, ToThread } from './messages.js';

const MAX_PENDING_BYTES = 64 * 1024 * 1024;

/** Rejects with a `UserError` that starts with the script's location. */
export function loadOffloaded(setup: ThreadSetup, log: Log): Promise<ResponseScript> {
  return new Promise((resolve, reject) => {
    const script: OffloadedScript = new OffloadedScript(setup, log, (problem) =>
      problem === undefined ? resolve(script) : reject(new UserError(problem)),
    );
  });
}

class OffloadedScript implements ResponseScript {
  readonly #setup: ThreadSetup;
  readonly #log: Log;
  /** A request stays here until the thread has let go of it, whatever its client does. */
  readonly #pending = new Map<number, Exchange>();
  /** Of the pending requests whose answers are streamed. */
  readonly #runs = new Map<number, ScriptRun>();
  #pendingBytes = 0;
  #lastId = 0;
  #thread: Worker | undefined;
  /** Resolves when every thread that has been told to end has ended. */
  #threadsEnded: Promise<void> = Promise.resolve();
  #onFirstLoad: ((problem: string | undefined) => void) | undefined;
  #retired = false;

  constructor(setup: ThreadSetup, log: Log, onFirstLoad: (problem: string | undefined) => void) {
    this.#setup = setup;
    this.#log = log;
    this.#onFirstLoad = onFirstLoad;
    this.#thread = this.#startThread();
  }

  customize(exchange: Exchange, draft: Response, budgetMs: number): void {
    const { fields, method, path, body } = exchange.request;
    if (this.#pendingBytes >= MAX_PENDING_BYTES) {
      this.#log.warn(`${this.#setup.script.location}: the script has too many requests waiting, so one got a 503`);
      exchange.respond(textResponse(503, 'The script has too many requests waiting.'));
      return;
    }
    const id = ++this.#lastId;
    this.#pending.set(id, exchange);
    this.#pendingBytes += weightOf(exchange.request);
    this.#thread ??= this.#startThread();
    const request = { fields, method, path, body };
    this.#post({ type: 'customize', id, request, draft: { ...draft, body: bodyOctets(draft.body) }, budgetMs });
    exchange.onAbort = () => this.#post({ type: 'abort', id });
  }

  retire(): void {
    this.#retired = true;
    if (this.#pending.size === 0) void this.close();
  }

  async close(): Promise<void> {
    const thread = this.#thread;
    this.#thread = undefined;
    for (const id of this.#pending.keys()) {
      const brokenOff = breakOff(this.#runs.get(id));
      const exchange = this.#take(id);
      if (!brokenOff) exchange?.respond(scriptFailure());
    }
    const earlier = this.#threadsEnded;
    if (thread !== undefined) this.#threadsEnded = thread.terminate().then(() => earlier);
    await this.#threadsEnded;
  }

  #post(message: ToThread): void {
    this.#thread?.postMessage(message);
  }

  #startThread(): Worker {
    const thread = new Worker(new URL('./thread.js', import.meta.url), { workerData: this.#setup, execArgv: [] });
    const died = (cause: string): void => {
      if (thread === this.#thread) this.#giveUp(`${this.#setup.script.location}: the script's thread ended ${cause}`);
    };
    thread.on('message', (message: FromThread) => thread === this.#thread && this.#receive(message));
    thread.on('error', (error: Error) => died(`with an error: ${error.message}`));
    thread.on('exit', (status) => died(`with status ${status}`));
    return thread;
  }

  #receive(message: FromThread): void {
    switch (message.type) {
      case 'loaded':
        // From here on, it is the server that keeps the process alive.
        this.#thread?.unref();
        this.#onFirstLoad?.(undefined);
        this.#onFirstLoad = undefined;
        break;
      case 'unloadable':
        this.#giveUp(message.message);
        break;
      case 'log':
        this.#log[message.level](message.message);
        break;
      case 'run':
        this.#obey(message.id, message.order);
        break;
      case 'settled':
        this.#settle(message.id, message.response);
    }
  }

  #obey(id: number, order: RunOrder): void {
    const run = this.#runs.get(id);
    if (order.type === 'open') {
      this.#openRun(id, order.response);
    } else if (order.type === 'stop') {
      this.#runs.delete(id);
      run?.stop();
    } else if (run !== undefined) {
      if (order.trailers !== undefined) run.trailers = order.trailers;
      run.perform(order.steps, (sent) => this.#post({ type: 'performed', id, sent, ended: run.ended }));
    }
  }

  #openRun(id: number, response: Response): void {
    const exchange = this.#pending.get(id) as StreamingExchange | undefined;
    const abort = (): void => this.#post({ type: 'abort', id });
    if (exchange?.open) {
      const run = exchange.openRun(response);
      run.onCancel = abort;
      this.#runs.set(id, run);
    } else {
      abort();
    }
  }

  #settle(id: number, response: Response | undefined): void {
    const run = this.#runs.get(id);
    const exchange = this.#take(id);
    if (run !== undefined) run.close();
    else if (response === undefined) exchange?.ignore();
    else exchange?.respond(response);
    if (this.#retired) this.retire();
  }

  #take(id: number): Exchange | undefined {
    const exchange = this.#pending.get(id);
    this.#pending.delete(id);
    this.#runs.delete(id);
    if (exchange !== undefined) this.#pendingBytes -= weightOf(exchange.request);
    return exchange;
  }

  #giveUp(problem: string): void {
    if (this.#onFirstLoad === undefined) this.#log.error(problem);
    // Nobody else can close a script that never loaded, so its failure is told once the thread has gone.
    void this.close().then(() => this.#onFirstLoad?.(problem));
  }
}
