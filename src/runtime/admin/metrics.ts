// A report in Prometheus's text format.
import type { Metric } from 'prom-client';
import type { ReplyCount } from '../../observe/statistics/totals.js';
import { BUCKET_SECONDS, type Traffic } from '../../observe/statistics/traffic.js';
import { escapeControls } from '../../text/octets.js';
import type { MockStatus } from '../control/control.js';
import type { Usage } from '../serving/backend.js';

interface Sample {
  readonly labels?: Readonly<Record<string, string | number>>;
  readonly value: number;
  readonly metricName?: string;
}

interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly values: readonly Sample[];
}

const DURATION = 'h2mock_request_duration_seconds';

export async function formatMetrics(report: MockStatus): Promise<{ type: string; text: string }> {
  const registry = new (await import('prom-client')).Registry();
  // The figures were counted elsewhere, and a registry only asks a metric to `get` them.
  for (const family of describe(report)) {
    registry.registerMetric({ name: family.name, get: async () => family } as unknown as Metric);
  }
  return { type: registry.contentType, text: await registry.metrics() };
}

function describe({ counts, traffic, usage, restarts }: MockStatus): Family[] {
  const rows = mergeNamesakes(counts.replies);
  const byReply = (key: 'answered' | 'throttled'): Sample[] =>
    rows.map((row) => ({ labels: { service: row.service, response: row.reply }, value: row[key] }));
  const byWorker = (key: keyof Usage): Sample[] =>
    usage.map((each) => ({ labels: { worker: each.index }, value: each[key] }));
  const byStatus = Array.from(traffic.byStatus, ([status, value]) => ({ labels: { status }, value }));
  return [
    metric('h2mock_requests_total', 'Requests that picked this response, and were not throttled.', byReply('answered')),
    metric('h2mock_throttled_requests_total', 'Requests left unanswered on purpose.', byReply('throttled')),
    metric('h2mock_unmatched_requests_total', 'Requests that matched no service.', [{ value: counts.unmatched }]),
    metric('h2mock_aborted_requests_total', 'Requests that ended before their answer.', [{ value: traffic.aborted }]),
    metric('h2mock_responses_total', 'Answers, by status.', byStatus),
    { ...metric(DURATION, "From a request's headers to its answer.", histogram(traffic)), type: 'histogram' },
    metric('h2mock_connections', 'Open connections.', byWorker('connections')),
    metric('h2mock_cpu_seconds_total', "CPU time of the worker's process.", byWorker('cpuSeconds')),
    metric('h2mock_resident_memory_bytes', "Resident memory of the worker's process.", byWorker('residentBytes')),
    metric('h2mock_worker_restarts_total', 'Workers that were replaced.', [{ value: restarts }]),
  ];
}

/** Prometheus refuses two samples with the same labels. */
function mergeNamesakes(replies: readonly ReplyCount[]): Omit<ReplyCount, 'id'>[] {
  const rows = new Map<string, Omit<ReplyCount, 'id'>>();
  for (const { service, reply, answered, throttled } of replies) {
    const names = { service: labelValue(service), reply: labelValue(reply) };
    const key = JSON.stringify(names);
    const row = rows.get(key) ?? { ...names, answered: 0, throttled: 0 };
    row.answered += answered;
    row.throttled += throttled;
    rows.set(key, row);
  }
  return [...rows.values()];
}

/** Of the control characters, the format has an escape for the line feed alone. */
function labelValue(name: string): string {
  return name.replace(/[^\n]+/g, escapeControls);
}

function metric(name: string, help: string, samples: readonly Sample[]): Family {
  const values = samples.map((sample) => ({ labels: {}, ...sample }));
  return { name, help, type: name.endsWith('_total') ? 'counter' : 'gauge', values };
}

function histogram({ buckets, seconds }: Traffic): Sample[] {
  let count = 0;
  const cumulative = BUCKET_SECONDS.map((bound, index) => {
    count += buckets[index];
    return { metricName: `${DURATION}_bucket`, labels: { le: bound === Infinity ? '+Inf' : bound }, value: count };
  });
  return [
    ...cumulative,
    { metricName: `${DURATION}_sum`, value: seconds },
    { metricName: `${DURATION}_count`, value: count },
  ];
}
