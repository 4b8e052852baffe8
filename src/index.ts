/// <reference lib="esnext.disposable" preserve="true" />
// The library. Whatever is exported here is supported for good.

import { fileURLToPath } from 'node:url';
import type {
  AnyConfig,
  AnyService,
  MockConfig,
  MockService,
  MockStep,
  ShortReply,
  ShortService,
} from './config/mock-config.js';
import { ConfigError, describeProblem, type Problem } from './config/problem.js';
import { objectSource, type Source } from './config/source.js';
import type { RecordedRequest, RequestFilter } from './observe/journal/entry.js';
import { DEFAULT_WAIT_MS } from './runtime/control/request-search.js';
import { checkFilter, checkName, checkOptions, checkWaitOptions } from './runtime/library-arguments.js';
import { loadWholeConfig } from './runtime/load-config.js';
import { type Mock, runMock } from './runtime/mock.js';
import { sourceOfFiles } from './runtime/named-files.js';
import { lineLog, writeToStderr } from './text/line-log.js';

export type {
  AnyConfig,
  AnyService,
  MockConfig,
  MockService,
  MockStep,
  Problem as ConfigProblem,
  RecordedRequest,
  RequestFilter,
  ShortReply,
  ShortService,
};
export { ConfigError };

export interface StartOptions {
  /** In place of the config's. For a config that names no port, the default is 0, which is a free one. */
  port?: number;
  /** From 0 to 2^32 - 1. The same seed gives the same random choices and values. */
  seed?: number;
  /** Takes each warning and error, near misses among them, in place of standard error. */
  log?: (line: string) => void;
}

/** A change has reached every worker by the time that its promise resolves. One that is rejected changes nothing. */
export interface RunningMock extends AsyncDisposable {
  /** Such as `http://127.0.0.1:40123`. */
  readonly url: string;
  readonly port: number;
  /** Present if the config has an `admin-port`. */
  readonly adminUrl: string | undefined;
  /** The requests received, in order of arrival. */
  requests(filter?: RequestFilter): Promise<RecordedRequest[]>;
  /**
   * The first request that meets the filter, which may have come already. After `timeoutMs`, 5000 by default, it rejects
   * with a `TimeoutError` that names the nearest one, and has it as `nearest`.
   */
  waitForRequest(filter?: RequestFilter, options?: { timeoutMs?: number }): Promise<RecordedRequest>;
  clearRequests(): Promise<void>;
  /** As they were written. Give the type `ShortService` or `AnyService` unless they are all in Maock's form. */
  services<Service extends AnyService = MockService>(): Service[];
  /** `ReturnType` goes by the last signature, and by no default. */
  services(): MockService[];
  addService(service: AnyService): Promise<void>;
  replaceService(name: string, service: AnyService): Promise<void>;
  removeService(name: string): Promise<void>;
  /** Replaces them all. */
  setServices(services: readonly AnyService[]): Promise<void>;
  /** Goes back to the config's services, and forgets the requests, the scripts' globals and the embedded store. */
  reset(): Promise<void>;
  /** Releases everything. A request that is still waiting for its answer is cut off. */
  close(): Promise<void>;
}

/** Long enough to say goodbye to the clients that are listening. */
const CLOSE_GRACE_MS = 50;

/** Serves a config object or file, an OpenAPI document or a .proto. A wrong one is rejected with a `ConfigError`. */
export async function startMock(config: AnyConfig | string | URL, options: StartOptions = {}): Promise<RunningMock> {
  const { port, seed, log: write } = checkOptions(options);
  // Apart from the server's stack, so that what the function throws is the caller's own uncaught error.
  const log = lineLog(write === undefined ? writeToStderr : (line) => queueMicrotask(() => write(line.trimEnd())));
  const source = sourceOf(config);
  const loaded = await loadWholeConfig(source);
  const served = { ...loaded.config, port: port ?? (source.value as AnyConfig).port ?? 0 };
  const printStatistics = served.statistics.file !== undefined;
  const mock = await runMock(served, { log, seed, printStatistics, journal: true });
  warn(mock, loaded);
  return present(mock);
}

function sourceOf(config: AnyConfig | string | URL): Source {
  if (config instanceof URL) return sourceOfFiles([fileURLToPath(config)]);
  return typeof config === 'string' ? sourceOfFiles([config]) : objectSource(config ?? {});
}

function warn({ log }: Mock, { warnings }: { warnings: readonly Problem[] }): void {
  for (const warning of warnings) log.warn(describeProblem(warning));
}

function present(mock: Mock): RunningMock {
  const { url, port, adminUrl, control } = mock;
  const { search } = control;
  const source = (value: unknown): Source => objectSource(value, control.config.folder);
  const close = async (): Promise<void> => {
    const timer = setTimeout(mock.destroy, CLOSE_GRACE_MS);
    await mock.close().finally(() => clearTimeout(timer));
  };
  return {
    url,
    port,
    adminUrl,
    requests: async (filter = {}) => (await search.query(checkFilter(filter, search))).requests,
    waitForRequest: async (filter = {}, options = {}) =>
      search.waitFor(checkFilter(filter, search), checkWaitOptions(options).timeoutMs ?? DEFAULT_WAIT_MS),
    clearRequests: () => control.clearRequests(),
    services: <Service>() => control.services() as Service[],
    addService: async (service) => warn(mock, await control.putService(source(service))),
    replaceService: async (name, service) => warn(mock, await control.putService(source(service), checkName(name))),
    removeService: async (name) => control.removeService(checkName(name)),
    setServices: async (services) => warn(mock, await control.setServices(source(services))),
    reset: () => control.reset(),
    close,
    [Symbol.asyncDispose]: close,
  };
}
