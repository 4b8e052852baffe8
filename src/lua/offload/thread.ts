// The entry point of an offloaded script's thread. It runs the same customizer as the main thread would.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { Link } from '../../net/link.js';
import { openStore } from '../../store/open.js';
import type { Log } from '../../text/log.js';
import { loadCustomizer, type ResponseScript } from '../customizer.js';
import { Runtime } from '../runtime/runtime.js';
import { allowBlocking } from '../vm/index.js';
import type { Order, ServerMethods, ThreadMethods } from './messages.js';
import { RemoteExchange } from './remote-exchange.js';

/** Blocking is what this thread is for, so that much of it is not held against a script's budget. */
const BLOCKING_MS = 60_000;

const link = new Link<ServerMethods>(parentPort as MessagePort);
const log: Log = {
  warn: (message) => link.notify('log', 'warn', message),
  error: (message) => link.notify('log', 'error', message),
};
const exchanges = new Map<number, RemoteExchange>();
/** Those that have yet to begin. */
const queued = new Map<RemoteExchange, Order>();
let script: ResponseScript;
let scheduled = false;

/** One for each turn of the event loop, so that a request whose client has given up meanwhile is never begun. */
function runNext(): void {
  const [next] = queued;
  scheduled = next !== undefined;
  if (next === undefined) return;
  const [exchange, { draft, budgetMs }] = next;
  queued.delete(exchange);
  script.customize(exchange, draft, budgetMs);
  setImmediate(runNext);
}

allowBlocking(BLOCKING_MS);
link.offer({
  async load({ script: config, store, upstream, budgetMs, seed }) {
    script = await loadCustomizer(config, new Runtime(openStore(store), log, upstream), budgetMs, seed);
    return script.intake;
  },
  customize: (order) =>
    new Promise((resolve) => {
      const exchange = new RemoteExchange(order, link, () => {
        exchanges.delete(order.id);
        queued.delete(exchange);
        resolve();
      });
      exchanges.set(order.id, exchange);
      queued.set(exchange, order);
      if (!scheduled) setImmediate(runNext);
      scheduled = true;
    }),
  abort: (id) => exchanges.get(id)?.abort(),
} satisfies ThreadMethods);
