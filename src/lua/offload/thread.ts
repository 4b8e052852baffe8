// The entry point of an offloaded script's thread. It runs the same customizer as the main thread would.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Request, Response } from '../../http/message.js';
import { openStore } from '../../store/open.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import { loadCustomizer, type ResponseScript } from '../customizer.js';
import { Runtime } from '../runtime/runtime.js';
import type { StreamingExchange } from '../runtime/script-run.js';
import { allowBlocking } from '../vm/index.js';
import type { FromThread, Order, RunOrder, ThreadSetup, ToThread } from './messages.js';
import { RemoteRun } from './remote-run.js';

/** Blocking is what this thread is for, so that much of it is not held against a script's budget. */
const BLOCKING_MS = 60_000;

const port = parentPort as MessagePort;
const post = (message: FromThread): void => port.postMessage(message);
const queued = new Map<number, Order>();
const running = new Map<number, RemoteExchange>();
let scheduled = false;

class RemoteExchange implements StreamingExchange {
  readonly request: Request;
  onAbort: (() => void) | undefined = undefined;
  run: RemoteRun | undefined = undefined;
  readonly #id: number;

  constructor({ id, request }: Order) {
    this.request = request;
    this.#id = id;
    running.set(id, this);
  }

  get open(): boolean {
    return running.has(this.#id);
  }

  respond(response: Response | undefined): void {
    if (running.delete(this.#id)) post({ type: 'settled', id: this.#id, response });
  }

  ignore(): void {
    this.respond(undefined);
  }

  openRun(response: Response): RemoteRun {
    const send = (order: RunOrder): void => post({ type: 'run', id: this.#id, order });
    send({ type: 'open', response });
    this.run = new RemoteRun(send, () => this.ignore());
    return this.run;
  }
}

function abort(id: number): void {
  if (queued.delete(id)) post({ type: 'settled', id, response: undefined });
  const exchange = running.get(id);
  exchange?.ignore();
  exchange?.onAbort?.();
  exchange?.run?.cancel();
}

/** One for each turn of the event loop, so that a request whose client has given up meanwhile is never begun. */
function runNext(script: ResponseScript): void {
  const [order] = queued.values();
  scheduled = order !== undefined;
  if (order === undefined) return;
  queued.delete(order.id);
  script.customize(new RemoteExchange(order), order.draft, order.budgetMs);
  setImmediate(runNext, script);
}

function serve(script: ResponseScript): void {
  port.on('message', (message: ToThread) => {
    if (message.type === 'abort') return abort(message.id);
    if (message.type === 'performed') return running.get(message.id)?.run?.performed(message.sent, message.ended);
    queued.set(message.id, message);
    if (!scheduled) setImmediate(runNext, script);
    scheduled = true;
  });
  post({ type: 'loaded' });
}

const { script, store, upstream, budgetMs, seed } = workerData as ThreadSetup;
const log: Log = {
  warn: (message) => post({ type: 'log', level: 'warn', message }),
  error: (message) => post({ type: 'log', level: 'error', message }),
};
allowBlocking(BLOCKING_MS);
try {
  serve(await loadCustomizer(script, new Runtime(openStore(store), log, upstream), budgetMs, seed));
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  post({ type: 'unloadable', message: error.message });
}
