// What the main process and a mock's worker may ask of each other.
import type { Socket } from 'node:net';
import type { StoreAddress } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import type { Change, FirstChange, Measurements, ServingOptions } from '../serving/backend.js';
import type { Questions } from '../serving/observers.js';
import type { Packed } from './shared-bytes.js';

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
  readBytes(id: number, offset: number): Buffer;
  handIn(measurements: Measurements): void;
  connectionClosed(): void;
  log(level: keyof Log, message: string): void;
  writeAccess(lines: string): void;
}

export interface WorkerMethods {
  start(first: Packed<FirstChange>, options: ServingOptions): Promise<void>;
  /** The socket is missing if it closed on the way. */
  accept(socket: Socket | undefined): void;
  /** Whether the `accept` just before has arrived. Node drops one that finds no descriptor free. */
  hasAccepted(): boolean;
  prepare(change: Packed<Change>): Promise<void>;
  conclude(commit: boolean): void;
  /** Calls `handIn`, as `drain` does at its end. */
  collect(): Promise<unknown>;
  ask(name: keyof Questions, args: unknown[]): Promise<unknown[]>;
  drain(): Promise<unknown>;
  destroy(): void;
  exit(): void;
}
