// A running mock: a listener, the server behind it, and its statistics.
import type { Config } from '../config/config.js';
import { Random } from '../router/random.js';
import { StatisticsReporter } from '../statistics/reporter.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import type { Log } from '../text/log.js';
import type { UpstreamOptions } from '../upstream/api.js';
import { listen, localUrl } from './listener.js';
import { Scripts } from './scripts.js';
import { Server } from './server.js';
import { type ServiceHandler, Site } from './site.js';

export interface MockOptions {
  readonly log: Log;
  readonly printStatistics: boolean;
  /** By service name. They may be added while the mock runs. */
  readonly handlers?: ReadonlyMap<string, ServiceHandler>;
  /** For the responses' scripts. A new embedded store unless given. */
  readonly store?: Store;
  readonly upstream?: UpstreamOptions;
}

export interface Mock {
  readonly port: number;
  readonly url: string;
  /** Stops listening, and finishes the requests that have been accepted. */
  close(): Promise<void>;
  /** Closes every connection at once, which also ends a `close` in progress. */
  destroy(): void;
}

export async function runMock(
  config: Config,
  { log, printStatistics, handlers = new Map(), store = openStore({ kind: 'embedded' }), upstream }: MockOptions,
): Promise<Mock> {
  const site = new Site(config, { log, random: new Random(), handlers });
  const scripts = new Scripts({ store, log, upstream });
  Object.assign(site.customizers, await scripts.load(site.router, config.limits));
  const server = new Server(config, site, log);
  const readCounts = async (): Promise<Site['counts']> => structuredClone(site.counts);
  const statistics = printStatistics ? new StatisticsReporter(config.statistics, readCounts, log) : undefined;
  const listener = await listen(config.address, config.port, log, (socket) => server.accept(socket));
  return {
    port: listener.port,
    url: localUrl(config.tls !== undefined, config.address, listener.port),
    async close() {
      listener.close();
      await server.drain();
      await scripts.close();
      await statistics?.close();
    },
    destroy: () => server.destroy(),
  };
}
