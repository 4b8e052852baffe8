// The main process's view of one worker, from its start to its end.

import { type Link, LinkClosed } from '../../net/link.js';
import type { StoreAddress } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import type { Measurements, Usage } from '../serving/backend.js';
import type { MainMethods, WorkerMethods } from './protocol.js';
import type { BytesLender } from './shared-bytes.js';
import { spawnWorker, type WorkerProcess } from './spawn.js';

/** Statistics go ahead without a busy worker's latest figures after this long. */
const COLLECT_WAIT_MS = 1000;
/** A worker that dies takes with it no more than this much of its counts, however seldom anyone reads them. */
const COLLECT_EVERY_MS = 1000;
const EXIT_WAIT_MS = 1000;

/** A module that calls `enterMock`, and plain data for it. */
export interface WorkerEntry {
  readonly module: URL;
  readonly data?: unknown;
  /** What it may call through its link, besides the mock's own methods. */
  readonly methods?: object;
}

export interface WorkerEnvironment {
  readonly log: Log;
  readonly storeAddress: StoreAddress;
  readonly entry: WorkerEntry | undefined;
  writeAccess(lines: string): void;
  handIn(measurements: Measurements): void;
}

export class WorkerHandle {
  readonly index: number;
  readonly link: Link<WorkerMethods>;
  /** Resolves when it is ready for `start`. */
  readonly joined: Promise<void>;
  readonly ended: Promise<string>;
  /** When it began to take connections. */
  servingSinceMs: number | undefined;
  /** Counted when they are handed over, so that a burst is spread before any worker has heard of it. */
  connections = 0;
  usage: Usage | undefined;
  readonly #process: WorkerProcess<WorkerMethods>;
  readonly #log: Log;
  #overdue = false;
  #collectTimer: NodeJS.Timeout | undefined;

  constructor(
    index: number,
    { log, storeAddress, entry, writeAccess, handIn }: WorkerEnvironment,
    lender: BytesLender,
  ) {
    this.index = index;
    this.#log = log;
    this.#process = spawnWorker(entry?.module ?? new URL('./worker.js', import.meta.url));
    this.link = this.#process.link;
    this.ended = this.#process.ended;
    this.joined = new Promise((join, reject) => {
      this.failedStart().then(reject);
      this.link.offer({
        ...entry?.methods,
        hello: () => ({ index, storeAddress, data: entry?.data }),
        join,
        readBytes: (id, offset) => lender.read(id, offset),
        handIn: (measurements) => {
          this.usage = measurements.usage;
          handIn(measurements);
        },
        connectionClosed: () => this.connections--,
        log: (level, message) => log[level](message),
        writeAccess,
      } satisfies MainMethods);
    });
  }

  /** The error for one that ends too soon. */
  async failedStart(): Promise<UserError> {
    return new UserError(`Worker ${this.index} ${await this.ended} before it could serve.`);
  }

  /** Notes that it takes connections from now on. */
  beginServing(): void {
    this.servingSinceMs = performance.now();
    this.#collectTimer = setInterval(() => this.collect(), COLLECT_EVERY_MS).unref();
    this.ended.then(() => clearInterval(this.#collectTimer));
  }

  /** Waits for a call, and ends the worker if that takes too long. Gives nothing if the worker has ended. */
  async await<Result>(call: Promise<Result>, patienceMs: number): Promise<Result | undefined> {
    const giveUp = (): void => {
      this.#log.error(`worker ${this.index} has not answered for ${patienceMs} ms, and is being ended.`);
      this.#process.kill();
    };
    const timer = patienceMs < 2 ** 31 ? setTimeout(giveUp, patienceMs) : undefined;
    try {
      return await call;
    } catch (error) {
      if (error instanceof LinkClosed) return undefined;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Has it hand in its measurements, but does not wait long for one that is busy. */
  collect(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#overdue) return resolve();
      this.#collectTimer?.refresh();
      const settle = (overdue: boolean) => (): void => {
        this.#overdue = overdue;
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(settle(true), COLLECT_WAIT_MS);
      this.link.call('collect').then(settle(false), settle(false));
    });
  }

  /** Lets it finish its requests, and resolves when it has ended. */
  async stop(patienceMs: number): Promise<void> {
    if (this.servingSinceMs === undefined) this.#process.kill();
    else await this.await(this.link.call('drain'), patienceMs);
    this.link.notify('exit');
    await this.#killSoon();
  }

  destroy(): void {
    this.link.notify('destroy');
    this.#killSoon();
  }

  async #killSoon(): Promise<void> {
    const timer = setTimeout(() => this.#process.kill(), EXIT_WAIT_MS);
    await this.ended;
    clearTimeout(timer);
  }
}
