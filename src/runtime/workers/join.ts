// How a worker process takes part in a mock. Any module that calls `enterMock` can be a worker's entry point.
import { affordSocket } from '../../net/descriptors.js';
import type { Link } from '../../net/link.js';
import type { ServiceHandler } from '../../server/exchange/exchange.js';
import { openStore } from '../../store/open.js';
import { removeWhenOrphaned } from '../../store/private-path.js';
import type { Store } from '../../store/store.js';
import { rateLimited } from '../../text/line-log.js';
import type { Log } from '../../text/log.js';
import type { Measurements } from '../serving/backend.js';
import { LocalBackend } from '../serving/local-backend.js';
import type { Questions } from '../serving/observers.js';
import { attachToMain } from './attach.js';
import type { MainMethods, Welcome, WorkerMethods } from './protocol.js';
import { BytesBorrower } from './shared-bytes.js';

/** Of the access log, while the main process is too slow to write them. */
const MAX_UNWRITTEN_BATCHES = 256;

interface EnteredMock<Methods = unknown> extends Welcome {
  /** To the `methods` of the worker's entry. */
  readonly link: Link<Methods>;
  readonly store: Store;
  /** The mock's error log. */
  readonly log: Log;
  /** Resolves just before the first connection can arrive. The process exits when the mock closes. */
  serve(handlers?: ReadonlyMap<string, ServiceHandler>): Promise<void>;
}

export async function enterMock<Methods>(): Promise<EnteredMock<Methods>> {
  const link = attachToMain<MainMethods>();
  const log = rateLimited({
    warn: (message) => link.notify('log', 'warn', message),
    error: (message) => link.notify('log', 'error', message),
  });
  link.offer({ exit: () => process.exit() } satisfies Partial<WorkerMethods>);
  const welcome = await link.call('hello');
  const store = openStore(welcome.storeAddress);
  removeWhenOrphaned(welcome.storeAddress);
  const serve: EnteredMock['serve'] = (handlers = new Map()) =>
    new Promise((resolve) => {
      const borrower = new BytesBorrower((id, offset) => link.call('readBytes', id, offset));
      const handIn = (measurements: Measurements): void => link.notify('handIn', measurements);
      const start: WorkerMethods['start'] = async (first, options) => {
        const environment = { ...welcome, store, log, handlers, handIn, writeAccess: accessWriter(link, log) };
        const backend = await LocalBackend.start(await borrower.unpack(first), options, environment);
        link.offer(servingMethods(backend, borrower, link, log));
        resolve();
      };
      link.offer({ start });
      link.notify('join');
    });
  return { ...welcome, link: link as Link<unknown> as Link<Methods>, store, log, serve };
}

function servingMethods(
  backend: LocalBackend,
  borrower: BytesBorrower,
  link: Link<MainMethods>,
  log: Log,
): Omit<WorkerMethods, 'start' | 'exit'> {
  const closed = (): void => link.notify('connectionClosed');
  let unconfirmed = 0;
  let conclude: ((commit: boolean) => void) | undefined;
  return {
    accept(socket) {
      unconfirmed++;
      if (socket === undefined) closed();
      else if (affordSocket(socket.on('close', closed), log)) backend.accept(socket);
    },
    hasAccepted: () => unconfirmed > 0 && unconfirmed-- > 0,
    async prepare(change) {
      conclude = await backend.prepare(await borrower.unpack(change));
    },
    conclude(commit) {
      conclude?.(commit);
      conclude = undefined;
    },
    collect: () => backend.collect(),
    ask: (name, args) => backend.ask(name, ...(args as Parameters<Questions[typeof name]>)),
    drain: () => backend.drain().then(() => backend.collect()),
    destroy: () => backend.destroy(),
  };
}

function accessWriter(link: Link<MainMethods>, log: Log): (lines: string) => void {
  let unwritten = 0;
  return (lines) => {
    if (unwritten === MAX_UNWRITTEN_BATCHES) return log.warn('access-log: lines are being lost to a slow disk.');
    unwritten++;
    link.call('writeAccess', lines).then(() => unwritten--);
  };
}
