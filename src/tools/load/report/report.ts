// A run's result as data. `--json` prints it as it is, so its keys are for good.
import type { Outcome } from '../client-group.js';
import type { Distribution } from '../distribution.js';
import type { LoadPlan } from '../plan.js';
import { type Frequencies, Tally } from '../tally.js';
import { formatPercent } from './format.js';

export const PERCENTILES = ['p50', 'p75', 'p90', 'p95', 'p99', 'p99.9'] as const;

/** A thread that is busy for more of the time than this keeps the server waiting. */
const SATURATED = 0.9;
/** More late requests than this would show in p99. */
const TOLERATED_LATE = 0.01;
/** In a shorter run, compiling the code fills the time. */
const SHORTEST_JUDGED_MS = 500;

export type Percentile = (typeof PERCENTILES)[number];
export type Times = Readonly<Record<'count' | 'min' | 'mean' | 'sd' | Percentile | 'max', number>>;
export type Counts = Readonly<Record<string, number>>;

export interface LoadReport {
  readonly seconds: number;
  readonly interrupted: boolean;
  readonly requests: Readonly<
    Record<'total' | 'started' | 'succeeded' | 'failed' | 'errored' | 'timedOut' | 'unfinished' | 'perSecond', number>
  >;
  readonly statuses: Counts;
  readonly errors: Counts;
  readonly resets: Counts;
  readonly goAways: Counts;
  readonly connections: {
    readonly opened: number;
    readonly failed: number;
    readonly protocols: Counts;
    readonly failures: Counts;
  };
  readonly bytes: Readonly<Record<'sent' | 'received' | 'headers' | 'decodedHeaders' | 'bodies', number>>;
  readonly latencyMs: Times | null;
  readonly connectMs: Times | null;
  readonly firstByteMs: Times | null;
  readonly warnings: readonly string[];
}

export function buildReport(plan: LoadPlan, outcomes: readonly Outcome[], interrupted: boolean): LoadReport {
  const tally = new Tally();
  for (const outcome of outcomes) tally.add(outcome.tally);
  const { requests, connections } = tally;
  const { succeeded, failed } = tally.progress;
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
    errors: commonestFirst(errors),
    resets: commonestFirst(requests.resets),
    goAways: commonestFirst(requests.goAways),
    connections: {
      opened: connections.opened,
      failed: [...connections.failures.values()].reduce((sum, count) => sum + count, 0),
      protocols: commonestFirst(connections.protocols),
      failures: commonestFirst(connections.failures),
    },
    bytes: {
      sent: requests.bytesSent,
      received: requests.bytesReceived,
      headers: requests.headerBytes,
      decodedHeaders: requests.decodedHeaderBytes,
      bodies: requests.bodyBytes,
    },
    latencyMs: summarise(tally.latency),
    connectMs: summarise(tally.connectTime),
    firstByteMs: summarise(tally.firstByteTime),
    warnings: bottlenecks(outcomes, requests.overslept / (requests.started + requests.unfinished)),
  };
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

function bottlenecks(outcomes: readonly Outcome[], lateFraction: number): string[] {
  const warnings: string[] = [];
  const judged = outcomes.filter(({ elapsedMs }) => elapsedMs >= SHORTEST_JUDGED_MS);
  const busiest = Math.max(0, ...judged.map(({ utilization }) => utilization));
  if (busiest > SATURATED) {
    warnings.push(
      `The generator was the bottleneck: a thread was ${Math.round(busiest * 100)}% busy. ` +
        'The server may be faster than shown. Raise -t, or give the generator more cores.',
    );
  }
  if (lateFraction > TOLERATED_LATE) {
    warnings.push(
      `The generator was the bottleneck: it woke late for ${formatPercent(lateFraction)} of requests. ` +
        'That wait is part of the latency shown. Give the generator a core of its own.',
    );
  }
  if (outcomes.some(({ heldUpByLog }) => heldUpByLog)) {
    warnings.push('The generator was the bottleneck: requests waited for --log-file. Log to a faster disk.');
  }
  return warnings;
}
