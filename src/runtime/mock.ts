// A running mock, put together in the main process: its listener, what serves behind that, and its controls and logs.
import { availableParallelism } from 'node:os';
import type { Config } from '../config/config.js';
import { Logs } from '../observe/logs/logs.js';
import { StatisticsReporter } from '../observe/statistics/reporter.js';
import type { ServiceHandler } from '../server/exchange/exchange.js';
import { listen, localUrl } from '../server/listener.js';
import type { Log } from '../text/log.js';
import type { UpstreamOptions } from '../upstream/api.js';
import { Control } from './control/control.js';
import { MockStore, type StoreOptions } from './mock-store.js';
import type { Backend, FirstChange, Measurements, ServingOptions } from './serving/backend.js';
import type { WorkerEntry } from './workers/worker-handle.js';

export interface MockOptions extends StoreOptions {
  /** Used unless the config has an `error-log`. */
  readonly log: Log;
  readonly printStatistics: boolean;
  readonly seed?: number;
  /** Keep a journal even without an admin API, unless the config turns it off. */
  readonly journal?: boolean;
  readonly upstream?: UpstreamOptions;
  /** By service name. They may be added while the mock runs. They live in this process, so it then does all the serving. */
  readonly handlers?: ReadonlyMap<string, ServiceHandler>;
  /** What each worker runs, if there are several. It may have handlers of its own. */
  readonly workerEntry?: WorkerEntry;
}

export interface Mock {
  readonly port: number;
  readonly url: string;
  readonly adminUrl: string | undefined;
  readonly control: Control;
  readonly log: Log;
  reopenLogs(): void;
  /** Stops listening, and finishes the requests that have been accepted. */
  close(): Promise<void>;
  /** Closes every connection at once, which also ends a `close` in progress. */
  destroy(): void;
}

interface Part {
  close(): unknown;
}

export async function runMock(config: Config, options: MockOptions): Promise<Mock> {
  const logs = new Logs(config.logs, options.log);
  const log = logs.errors;
  const store = new MockStore(config, options);
  const serving = servingOptions(config, options);
  const parts: { listener?: Part; control?: Part; backend?: Backend; statistics?: StatisticsReporter; admin?: Part } =
    {};
  // The admin API outlasts the drain, so that /health can tell of it.
  const close = once(async () => {
    parts.listener?.close();
    await parts.control?.close();
    await parts.backend?.drain();
    for (const part of [parts.statistics, parts.admin, store, logs]) await part?.close();
  });

  try {
    const control = await Control.start(config, {
      journal: serving.journal,
      clearStore: () => store.clear(),
      async startBackend(first, handIn) {
        parts.backend = await startBackend(first, serving, options, { logs, store, handIn });
        return parts.backend;
      },
    });
    const backend = parts.backend as Backend;
    parts.control = control;
    if (options.printStatistics) {
      parts.statistics = new StatisticsReporter(config.statistics, async () => (await control.report()).counts, log);
    }
    // Loaded first, so that no request comes before a script that started the mock has registered its handlers.
    const adminModule = config.admin.port === undefined ? undefined : await import('./admin/server.js');
    const listener = await listen(config.address, config.port, log, (socket) => backend.accept(socket));
    parts.listener = listener;
    const url = localUrl(config.tls !== undefined, config.address, listener.port);
    const admin = await adminModule?.startAdmin(config.admin, { control, url, log });
    parts.admin = admin;
    return {
      port: listener.port,
      url,
      adminUrl: admin?.url,
      control,
      log,
      reopenLogs(): void {
        logs.reopen();
        parts.statistics?.reopen();
      },
      close,
      destroy: () => backend.destroy(),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

function servingOptions(
  config: Config,
  { seed, journal, upstream, handlers, workerEntry }: MockOptions,
): ServingOptions {
  const hasAdmin = config.admin.port !== undefined;
  const staysHere = handlers !== undefined && workerEntry === undefined;
  return {
    processes: staysHere ? 1 : config.threads || availableParallelism(),
    seed,
    journal: config.journal && (hasAdmin || journal === true),
    admin: hasAdmin,
    upstream,
  };
}

async function startBackend(
  first: FirstChange,
  serving: ServingOptions,
  { workerEntry: entry, handlers = new Map() }: MockOptions,
  { logs, store, handIn }: { logs: Logs; store: MockStore; handIn(measurements: Measurements): void },
): Promise<Backend> {
  const output = { log: logs.errors, writeAccess: (lines: string) => logs.writeAccess(lines), handIn };
  if (serving.processes > 1) {
    const { WorkerPool } = await import('./workers/worker-pool.js');
    return WorkerPool.start(first, serving, { ...output, storeAddress: await store.share(), entry });
  }
  const { LocalBackend } = await import('./serving/local-backend.js');
  return LocalBackend.start(first, serving, {
    ...output,
    index: 0,
    handlers,
    store: await store.open(),
    storeAddress: store.address,
  });
}

function once(task: () => Promise<void>): () => Promise<void> {
  let result: Promise<void> | undefined;
  return () => {
    result ??= task();
    return result;
  };
}
