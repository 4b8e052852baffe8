// A report in Prometheus's text format.
import type { Report, Usage } from '../shard/backend.js';
import { BUCKET_SECONDS, type Traffic } from '../statistics/traffic.js';

interface Sample {
  readonly labels?: Readonly<Record<string, string | number>>;
  readonly value: number;
  readonly metricName?: string;
}

const DURATION = 'h2mock_request_duration_seconds';

export async function formatMetrics(report: Report): Promise<{ type: string; text: string }> {
  const { AggregatorRegistry } = await import('prom-client');
  // This takes figures that were counted elsewhere, adds up rows with the same labels, and touches no global registry.
  const registry = AggregatorRegistry.aggregate([describe(report)]);
  return { type: registry.contentType, text: await registry.metrics() };
}

function describe({ counts, traffic, usage, restarts }: Report): object[] {
  const byReply = (key: 'answered' | 'throttled'): Sample[] =>
    counts.replies.map((row) => ({ labels: { service: row.service, response: row.reply }, value: row[key] }));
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

function metric(name: string, help: string, samples: readonly Sample[]): object {
  const values = samples.map((sample) => ({ labels: {}, ...sample }));
  return { name, help, type: name.endsWith('_total') ? 'counter' : 'gauge', aggregator: 'sum', values };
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
