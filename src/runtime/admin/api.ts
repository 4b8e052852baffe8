// The JSON that the admin API gives. The dashboard knows the mock by these types alone.
import type { Problem } from '../../config/problem.js';
import type { ConnectionSummary } from '../../observe/capture/connection-record.js';
import type { RecordedCallback, RecordedRequest } from '../../observe/journal/entry.js';

export type { CapturedFrame } from '../../observe/capture/connection-record.js';
export type { RecordedHeaders, RecordedMessage } from '../../observe/journal/entry.js';
export type { FullNearMiss as NearMiss } from '../../router/near-miss/all-rules.js';
export type { ConnectionSummary, RecordedCallback, RecordedRequest };

export interface Failure {
  readonly error: string;
  readonly problems?: readonly Problem[];
}

export interface Overview {
  readonly url: string;
  readonly journal: boolean;
  /** A generated one stands for the fallback, or for part of an OpenAPI or .proto file. */
  readonly services: readonly { readonly name: string; readonly generated: boolean }[];
}

export interface CatalogueFault {
  readonly name: string;
  readonly description: string;
  readonly wire: readonly object[];
}

export interface Capture {
  readonly on: boolean;
  readonly bytes: number;
  readonly maxBytes: number;
  /** The oldest first. */
  readonly connections: readonly ConnectionSummary[];
}

/** Totals since the start or the last reset. */
export interface Statistics {
  readonly timeMs: number;
  readonly replies: readonly { service: string; reply: string; answered: number; throttled: number }[];
  readonly unmatched: number;
  readonly aborted: number;
  readonly connections: number;
  readonly statuses: Readonly<Record<string, number>>;
  /** Each answer is in the first bucket that holds it. The last has no bound. */
  readonly durations: readonly { readonly upToMs: number | null; readonly count: number }[];
  readonly durationSumMs: number;
}

export interface AdminEvents {
  readonly statistics: Statistics;
  /** They have changed. */
  readonly services: object;
  readonly requests: {
    /** These take the place of all that were sent before. */
    readonly fresh: boolean;
    readonly skipped: number;
    /** One whose answer is still streaming comes again, with the same id. */
    readonly requests: readonly RecordedRequest[];
    /** By the id of a request that may have been sent already. */
    readonly callbacks: Readonly<Record<string, RecordedCallback[]>>;
  };
}
