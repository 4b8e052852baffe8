// The main process's view of one worker, from its start to its end.

import { type Link, LinkClosed } from '../../net/link.js';
import type { Log } from '../../text/log.js';
import type { Report } from '../serving/backend.js';
import type { WorkerMethods } from './protocol.js';
import { spawnWorker, type WorkerProcess } from './spawn.js';

/** Statistics go ahead with a busy worker's previous figures after this long. */
const REPORT_WAIT_MS = 1000;
/** A worker that dies takes with it no more than this much of its counts, however seldom anyone reads them. */
const REPORT_EVERY_MS = 1000;
const EXIT_WAIT_MS = 1000;

export class Member {
  readonly index: number;
  readonly link: Link<WorkerMethods>;
  readonly ended: Promise<string>;
  /** When it began to take connections. */
  servingSinceMs: number | undefined;
  /** Counted when they are handed over, so that a burst is spread before any worker has heard of it. */
  connections = 0;
  lastReport: Report | undefined;
  readonly #process: WorkerProcess<WorkerMethods>;
  readonly #log: Log;
  #overdue = false;
  #reportTimer: NodeJS.Timeout | undefined;

  constructor(index: number, entry: URL, log: Log) {
    this.index = index;
    this.#log = log;
    this.#process = spawnWorker(entry);
    this.link = this.#process.link;
    this.ended = this.#process.ended;
  }

  /** Notes that it takes connections from now on. */
  beginServing(): void {
    this.servingSinceMs = performance.now();
    this.#reportTimer = setInterval(() => this.refreshReport(), REPORT_EVERY_MS).unref();
    this.ended.then(() => clearInterval(this.#reportTimer));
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

  /** Brings `lastReport` up to date, unless the worker is too busy. */
  refreshReport(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#overdue) return resolve();
      this.#reportTimer?.refresh();
      const timer = setTimeout(() => {
        this.#overdue = true;
        resolve();
      }, REPORT_WAIT_MS);
      const settle = (report: Report | undefined): void => {
        this.lastReport = report;
        this.#overdue = false;
        clearTimeout(timer);
        resolve();
      };
      this.link.call('report').then(settle, () => settle(this.lastReport));
    });
  }

  /** Lets it finish its requests, and resolves when it has ended. */
  async stop(patienceMs: number): Promise<void> {
    if (this.servingSinceMs === undefined) this.#process.kill();
    else this.lastReport = (await this.await(this.link.call('drain'), patienceMs)) ?? this.lastReport;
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
