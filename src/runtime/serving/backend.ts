import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import type { Traffic } from '../../observe/statistics/traffic.js';
import type { Counts } from '../../server/counts.js';
import type { PlacedService } from '../../server/services/served-service.js';
import type { UpstreamOptions } from '../../upstream/api.js';
import type { ObserverOptions, Questions } from './observers.js';

/** What serves a mock's connections: this process, or its workers. */
export interface Backend {
  /** How many workers have been replaced. */
  readonly restarts: number;
  accept(socket: Socket): void;
  /** Resolves once every process has applied it, or rejects with none having done so. One at a time. */
  change(change: Change): Promise<void>;
  /** Has each process that serves hand in its `Measurements`, and gives their usage. */
  collect(): Promise<Usage[]>;
  /** Gives the answer of each process that serves. */
  ask<Name extends keyof Questions>(name: Name, ...args: Parameters<Questions[Name]>): Promise<Answer<Name>[]>;
  /** Finishes the requests that have been accepted, and releases everything. `collect` still works afterwards. */
  drain(): Promise<void>;
  /** Closes every connection at once, which also ends a drain. */
  destroy(): void;
}

export type Answer<Name extends keyof Questions> = Awaited<ReturnType<Questions[Name]>>;

/** What is fixed for a mock's life. Plain data. */
export interface ServingOptions extends ObserverOptions {
  readonly seed: number | undefined;
  readonly upstream: UpstreamOptions | undefined;
}

/** Plain data. It names only the services that it touches. */
export interface Change {
  /** At the start and at a reload, when `added` has all the services. Its own list of them is empty. */
  readonly settings?: Config;
  /** Also starts the counts, the turns, the journal, the random sequence and the added scripts' globals afresh. */
  readonly reset?: boolean;
  /** Turns the capture of frames on or off. */
  readonly capturing?: boolean;
  /** By key. Those that are replaced are among them. */
  readonly removed: readonly string[];
  readonly added: readonly PlacedService[];
}

export type FirstChange = Change & { readonly settings: Config };

/** Of one process, since it last handed them in. */
export interface Measurements {
  readonly counts: Counts;
  readonly traffic: Traffic;
  readonly usage: Usage;
}

export interface Usage {
  readonly index: number;
  readonly pid: number;
  readonly connections: number;
  readonly cpuSeconds: number;
  readonly residentBytes: number;
}
