// A run's result as data. `--json` prints it as it is, so its keys are for good.
import type { Outcome } from '../client-group.js';
import type { Distribution, Totals } from '../distribution.js';
import { type LoadPlan, type Part, partsOf } from '../plan.js';
import { type Frequencies, progressOf } from '../tally.js';
import { bottlenecks } from './bottlenecks.js';
import type { TimePoint } from './time-series.js';

export const PERCENTILES = ['p50', 'p75', 'p90', 'p95', 'p99', 'p99.9'] as const;

export const BUCKETS_IN_A_DECADE = 20;

export type Percentile = (typeof PERCENTILES)[number];
export type Times = Readonly<Record<'count' | 'min' | 'mean' | 'sd' | Percentile | 'max', number>>;
export type Counts = Readonly<Record<string, number>>;

/** A step of a scenario, or its flows as wholes. */
export interface PartReport extends Part {
  readonly started: number;
  readonly succeeded: number;
  readonly failed: number;
  /** Absent for a flow. */
  readonly statuses?: Counts;
  readonly failures: Counts;
  readonly latencyMs: Times | null;
}

export interface Bucket {
  readonly upToMs: number;
  readonly count: number;
}

export interface LoadReport {
  readonly seconds: number;
  readonly interrupted: boolean;
  readonly requests: Readonly<
    Record<'total' | 'started' | 'succeeded' | 'failed' | 'errored' | 'timedOut' | 'unfinished' | 'perSecond', number>
  >;
  readonly statuses: Counts;
  /** Only for gRPC calls. */
  readonly grpcStatuses?: Counts;
  readonly errors: Counts;
  readonly resets: Counts;
  readonly goAways: Counts;
  readonly connections: {
    readonly opened: number;
    readonly failed: number;
    readonly protocols: Counts;
    readonly failures: Counts;
    /** Only if clients try again. */
    readonly retries?: Counts;
  };
  readonly bytes: Readonly<Record<'sent' | 'received' | 'headers' | 'decodedHeaders' | 'bodies', number>>;
  readonly latencyMs: Times | null;
  readonly connectMs: Times | null;
  readonly firstByteMs: Times | null;
  readonly warnings: readonly string[];
  /** Only for scenarios: each one's steps, and then its flows. */
  readonly steps?: readonly PartReport[];
  readonly latencyHistogram: readonly Bucket[];
  readonly timeSeries: readonly TimePoint[];
}

/** What a run has added up. */
export interface Results {
  readonly totals: Totals;
  readonly series: { readonly points: readonly TimePoint[] };
}

export function buildReport(
  plan: LoadPlan,
  { totals, series }: Results,
  outcomes: readonly Outcome[],
  interrupted: boolean,
): LoadReport {
  const { requests, connections } = totals;
  const { succeeded, failed } = progressOf(totals);
  addLongWaits(requests.latency, outcomes);
  const seconds = Math.max(...outcomes.map(({ elapsedMs }) => elapsedMs)) / 1000;
  const errors = new Map(requests.errors);
  if (connections.unsentRequests > 0) errors.set('not sent, as the connection had failed', connections.unsentRequests);
  return {
    seconds: Number(seconds.toFixed(6)),
    interrupted,
    requests: {
      total: plan.durationMs === undefined ? plan.requests : succeeded + failed,
      started: requests.started,
      succeeded,
      failed,
      errored: requests.broken + connections.unsentRequests,
      timedOut: requests.timedOut,
      unfinished: requests.unfinished,
      perSecond: Number(((succeeded + requests.rejected) / seconds).toFixed(2)),
    },
    statuses: statusClasses(requests.statuses),
    grpcStatuses: plan.grpc ? commonestFirst(requests.grpcStatuses) : undefined,
    errors: commonestFirst(errors),
    resets: commonestFirst(requests.resets),
    goAways: commonestFirst(requests.goAways),
    connections: {
      opened: connections.opened,
      failed: [...connections.failures.values()].reduce((sum, count) => sum + count, 0),
      protocols: commonestFirst(connections.protocols),
      failures: commonestFirst(connections.failures),
      retries: plan.retry === 'never' ? undefined : commonestFirst(connections.retries),
    },
    bytes: {
      sent: requests.bytesSent,
      received: requests.bytesReceived,
      headers: requests.headerBytes,
      decodedHeaders: requests.decodedHeaderBytes,
      bodies: requests.bodyBytes,
    },
    latencyMs: summarise(requests.latency),
    connectMs: summarise(connections.connectTime),
    firstByteMs: summarise(connections.firstByteTime),
    warnings: bottlenecks(outcomes, requests.overslept / (requests.started + requests.unfinished)),
    steps:
      plan.scenarios.length === 0 ? undefined : partsOf(plan).map((part, at) => reportPart(part, requests.parts[at])),
    latencyHistogram: histogramOf(requests.latency),
    timeSeries: series.points,
  };
}

/** An unfinished request that has waited longer than the median counts: a server could otherwise hide by stalling. */
function addLongWaits(latency: Distribution, outcomes: readonly Outcome[]): void {
  const medianMs = latency.percentileMs(50);
  for (const { waits } of outcomes) latency.add(waits.filter((_, at) => waits[at - (at % 2)] > medianMs));
}

function reportPart(part: Part, counts: Totals['requests']['parts'][number]): PartReport {
  const { started, succeeded, failed } = counts;
  const statuses = part.kind === 'step' ? statusClasses(counts.statuses) : undefined;
  return {
    ...part,
    started,
    succeeded,
    failed,
    statuses,
    failures: commonestFirst(counts.failures),
    latencyMs: summarise(counts.latency),
  };
}

/** Every bucket from the first that has a duration to the last. Each is wider than the one before by the same factor. */
function histogramOf(latency: Distribution): Bucket[] {
  const counts: number[] = [];
  let first: number | undefined;
  for (const [ms, count] of latency.entries) {
    const index = Math.ceil(Math.log10(ms) * BUCKETS_IN_A_DECADE);
    first ??= index;
    counts[index - first] = (counts[index - first] ?? 0) + count;
  }
  const upToMs = (at: number): number => Number((10 ** (((first ?? 0) + at) / BUCKETS_IN_A_DECADE)).toPrecision(4));
  return Array.from(counts, (count = 0, at) => ({ upToMs: upToMs(at), count }));
}

function statusClasses(byDigit: readonly number[]): Counts {
  const classes = byDigit.map((count, digit): [string, number] => [`${digit}xx`, count]);
  return Object.fromEntries(classes.filter(([, count], digit) => count > 0 || (digit >= 2 && digit <= 5)));
}

function commonestFirst(frequencies: Frequencies): Counts {
  return Object.fromEntries([...frequencies].sort(([, a], [, b]) => b - a));
}

function summarise(times: Distribution): Times | null {
  if (times.count === 0) return null;
  const percentiles = PERCENTILES.map((name) => [name, times.percentileMs(Number(name.slice(1)))]);
  return {
    count: times.count,
    min: times.percentileMs(0),
    mean: times.meanMs,
    sd: times.deviationMs,
    ...(Object.fromEntries(percentiles) as Record<Percentile, number>),
    max: times.percentileMs(100),
  };
}
