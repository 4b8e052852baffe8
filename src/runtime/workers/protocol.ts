// What the main process and a mock's worker may ask of each other.
import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import type { RequestFilter } from '../../observe/journal/entry.js';
import type { Excerpt } from '../../observe/journal/excerpt.js';
import type { StoreAddress } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import type { Change, Plan, Report } from '../serving/backend.js';

export interface Welcome {
  /** From 0. A replacement has the index of the worker that it replaces. */
  readonly index: number;
  readonly storeAddress: StoreAddress;
  /** What the main process gave along with the worker's entry point. */
  readonly data: unknown;
}

export interface MainMethods {
  hello(): Welcome;
  /** Asks for `start`, and then for connections. */
  join(): void;
  connectionClosed(): void;
  log(level: keyof Log, message: string): void;
  writeAccess(lines: string): void;
}

export interface WorkerMethods {
  start(config: Config, plan: Plan): Promise<void>;
  /** The socket is missing if it closed on the way. */
  accept(socket: Socket | undefined): void;
  prepare(change: Change): Promise<void>;
  conclude(commit: boolean): void;
  report(): Promise<Report>;
  query(filter: RequestFilter): Promise<Excerpt[]>;
  clearJournal(): Promise<void>;
  /** Gives the last report. */
  drain(): Promise<Report>;
  destroy(): void;
  exit(): void;
}
