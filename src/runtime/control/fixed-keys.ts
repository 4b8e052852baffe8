// The keys that are read once, at start.
import type { Config } from '../../config/config.js';

const FIXED: Readonly<Record<string, (config: Config) => unknown>> = {
  address: ({ address }) => address,
  port: ({ port }) => port,
  threads: ({ threads }) => threads,
  // A certificate can be replaced, but TLS cannot be turned on or off.
  'cert-file': ({ tls }) => tls === undefined,
  'statistics-file': ({ statistics }) => statistics.file,
  'statistics-interval': ({ statistics }) => statistics.intervalMs,
  'admin-port': ({ admin }) => admin.port,
  'admin-address': ({ admin }) => admin.address,
  'admin-token': ({ admin }) => admin.token,
  'access-log': ({ logs }) => logs.access,
  'access-log-format': ({ logs }) => logs.accessFormat,
  'error-log': ({ logs }) => logs.error,
  journal: ({ journal }) => journal,
  store: ({ store }) => store,
  'limits.store-bytes': ({ limits }) => limits.storeBytes,
  'limits.journal-bytes': ({ limits }) => limits.journalBytes,
  'limits.journal-body-bytes': ({ limits }) => limits.journalBodyBytes,
  'limits.capture-bytes': ({ limits }) => limits.captureBytes,
};

/** `written` with the running values of those keys, and the names of the ones that differed. */
export function keepFixedKeys(running: Config, written: Config): { config: Config; ignored: string[] } {
  const ignored = Object.keys(FIXED).filter((key) => FIXED[key](running) !== FIXED[key](written));
  const { address, port, threads, statistics, admin, logs, journal, store } = running;
  const { storeBytes, journalBytes, journalBodyBytes, captureBytes } = running.limits;
  const limits = { ...written.limits, storeBytes, journalBytes, journalBodyBytes, captureBytes };
  const { tls } = ignored.includes('cert-file') ? running : written;
  return {
    config: { ...written, address, port, threads, tls, statistics, admin, logs, journal, store, limits },
    ignored,
  };
}
