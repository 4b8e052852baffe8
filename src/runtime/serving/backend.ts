import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import type { RequestFilter } from '../../observe/journal/entry.js';
import type { Excerpt } from '../../observe/journal/excerpt.js';
import type { Traffic } from '../../observe/statistics/traffic.js';
import type { Counts } from '../../server/counts.js';
import type { UpstreamOptions } from '../../upstream/api.js';

/** What serves a mock's connections: one shard in this process, or one in each worker. */
export interface Backend {
  accept(socket: Socket): void;
  /** Resolves once every shard has applied it, or rejects with none having done so. One at a time. */
  change(change: Change): Promise<void>;
  report(): Promise<Report>;
  query(filter: RequestFilter): Promise<Excerpt[]>;
  clearJournal(): Promise<void>;
  /** Finishes the requests that have been accepted, and releases everything. `report` still works afterwards. */
  drain(): Promise<void>;
  /** Closes every connection at once, which also ends a drain. */
  destroy(): void;
}

/** What is fixed for a mock's life. Plain data. */
export interface Plan {
  readonly shards: number;
  readonly seed: number | undefined;
  readonly journal: boolean;
  readonly metrics: boolean;
  readonly upstream: UpstreamOptions | undefined;
}

export interface Change {
  readonly config: Config;
  /** Also starts the counts, the journal, the random sequence and the scripts' globals afresh. */
  readonly reset: boolean;
}

export interface Report {
  readonly counts: Counts;
  readonly traffic: Traffic;
  /** One for each shard that is serving. */
  readonly usage: readonly Usage[];
  readonly restarts: number;
}

export interface Usage {
  readonly index: number;
  readonly pid: number;
  readonly connections: number;
  readonly cpuSeconds: number;
  readonly residentBytes: number;
}
