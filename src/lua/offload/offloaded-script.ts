// `lua-offload`: a script with a thread to itself, where it can block without stalling the server.
// A thread that dies takes its requests and globals with it, and the next request starts another.
import { Worker } from 'node:worker_threads';
import { bodyOctets, type Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import { Link } from '../../net/link.js';
import type { Exchange, Intake, Outcome, ResponseWriter } from '../../server/exchange/exchange.js';
import { readPiece } from '../../server/exchange/read-piece.js';
import type { Log } from '../../text/log.js';
import type { ResponseScript } from '../customizer.js';
import { scriptFailure, weightOf } from '../runtime/request-job.js';
import type { ServerMethods, ThreadMethods, ThreadSetup, Written } from './messages.js';

const MAX_PENDING_BYTES = 64 * 1024 * 1024;

interface Thread {
  readonly worker: Worker;
  readonly link: Link<ThreadMethods>;
  readonly loaded: Promise<Intake>;
}

/** Rejects with a `UserError` that starts with the script's location. */
export async function loadOffloaded(setup: ThreadSetup, log: Log): Promise<ResponseScript> {
  const script = new OffloadedScript(setup, log);
  try {
    script.intake = await script.thread().loaded;
    return script;
  } catch (error) {
    // Nobody else can close a script that never loaded.
    await script.close();
    throw error;
  }
}

class OffloadedScript implements ResponseScript {
  intake: Intake = 'gather';
  readonly #setup: ThreadSetup;
  readonly #log: Log;
  /** A request stays here until the thread has let go of it, whatever its client does. */
  readonly #pending = new Map<number, { readonly exchange: Exchange; writer?: ResponseWriter }>();
  #pendingBytes = 0;
  #lastId = 0;
  #thread: Thread | undefined;
  /** Resolves when every thread that has been told to end has ended. */
  #threadsEnded: Promise<void> = Promise.resolve();
  #retired = false;

  constructor(setup: ThreadSetup, log: Log) {
    this.#setup = setup;
    this.#log = log;
  }

  customize(exchange: Exchange, { status, fields, body, trailers, http1 }: Response, budgetMs: number): void {
    if (this.#pendingBytes >= MAX_PENDING_BYTES) {
      this.#log.warn(`${this.#setup.script.location}: the script has too many requests waiting, so one got a 503`);
      exchange.respond(textResponse(503, 'The script has too many requests waiting.'));
      return;
    }
    const { request: own, protocol } = exchange;
    const request = { fields: own.fields, method: own.method, path: own.path, body: own.body, decoded: own.decoded };
    const draft = { status, fields, body: bodyOctets(body), trailers, http1 };
    const id = ++this.#lastId;
    const thread = this.thread();
    this.#pending.set(id, { exchange });
    this.#pendingBytes += weightOf(request);
    const { maxBodyBytes } = exchange.values;
    const order = { id, request, protocol, path: exchange.route?.path, maxBodyBytes, draft, budgetMs };
    let wanted = true;
    exchange.onAbort = () => {
      wanted = false;
      thread.link.notify('abort', id);
    };
    void thread.loaded
      .then(() => (wanted ? thread.link.call('customize', order) : undefined))
      .catch((error: Error) => {
        if (thread === this.#thread) this.#giveUp(error.message);
        exchange.fail(scriptFailure());
      })
      .then(() => {
        this.#pending.delete(id);
        this.#pendingBytes -= weightOf(request);
        if (this.#retired) this.retire();
      });
  }

  retire(): void {
    this.#retired = true;
    if (this.#pending.size === 0) void this.close();
  }

  async close(): Promise<void> {
    const thread = this.#thread;
    const earlier = this.#threadsEnded;
    this.#thread = undefined;
    thread?.link.close('the script was closed');
    if (thread !== undefined) this.#threadsEnded = thread.worker.terminate().then(() => earlier);
    await this.#threadsEnded;
  }

  thread(): Thread {
    if (this.#thread !== undefined) return this.#thread;
    const worker = new Worker(new URL('./thread.js', import.meta.url), { execArgv: [] });
    const link = new Link<ThreadMethods>(worker);
    let serving = false;
    const died = (cause: string): void => {
      const problem = `${this.#setup.script.location}: the script's thread ended ${cause}`;
      link.close(problem);
      if (serving && this.#thread?.worker === worker) this.#giveUp(problem);
    };
    worker.on('error', (error: Error) => died(`with an error: ${error.message}`));
    worker.on('exit', (status) => died(`with status ${status}`));
    link.offer(this.#serverMethods());
    const loaded = link.call('load', this.#setup).then((intake) => {
      serving = true;
      // From here on, it is the server that keeps the process alive.
      worker.unref();
      return intake;
    });
    this.#thread = { worker, link, loaded };
    return this.#thread;
  }

  #serverMethods(): ServerMethods {
    const exchangeOf = (id: number): Exchange | undefined => this.#pending.get(id)?.exchange;
    const written = (id: number, call: (writer: ResponseWriter, outcome: Outcome) => void): Promise<Written> =>
      new Promise((resolve) => {
        const writer = this.#pending.get(id)?.writer;
        if (writer === undefined) resolve([false, true]);
        else call(writer, (sent) => resolve([sent, writer.ended]));
      });
    return {
      log: (level, message) => this.#log[level](message),
      read: (id) =>
        new Promise((resolve) => {
          const exchange = exchangeOf(id);
          if (exchange === undefined) resolve(undefined);
          else readPiece(exchange, resolve);
        }),
      respond: (id, response) => exchangeOf(id)?.respond(response),
      fail: (id, response) => exchangeOf(id)?.fail(response),
      ignore: (id) => exchangeOf(id)?.ignore(),
      stream: (id, head) => {
        const pending = this.#pending.get(id);
        if (pending !== undefined) pending.writer = pending.exchange.stream(head, true);
      },
      write: (id, piece) => written(id, (writer, outcome) => writer.write(piece, outcome)),
      end: (id, trailers) => written(id, (writer, outcome) => writer.end(trailers, outcome)),
      perform: (id, steps) => written(id, (writer, outcome) => writer.perform(steps, outcome)),
    };
  }

  #giveUp(problem: string): void {
    this.#log.error(problem);
    void this.close();
  }
}
