import type { JSX } from 'preact';
import type { MockState } from '../api/use-mock.js';
import { Empty } from '../parts/empty.js';
import { count, duration } from '../parts/format.js';
import { Chart, type Series } from './chart.js';
import { intervalsOf, requestsOf } from './rates.js';

const REQUESTS: Series[] = [
  { label: 'All', colour: 'accent', read: ({ requests }) => requests },
  { label: 'Unmatched', colour: 'warn', read: ({ unmatched }) => unmatched },
];

const STATUSES = Object.entries({ 2: 'good', 3: 'accent', 4: 'warn', 5: 'bad' }).map(
  ([digit, colour]): Series => ({ label: `${digit}xx`, colour, read: ({ byClass }) => byClass[digit] ?? 0 }),
);

const LATENCY: Series[] = [
  { label: 'Mean', colour: 'accent', read: ({ meanMs }) => meanMs },
  { label: '99% within', colour: 'server', read: ({ p99Ms }) => p99Ms },
];

const perSecond = (rate: number): string => (rate < 10 ? `${Number(rate.toFixed(1))}` : count(rate));

export function TrafficView({ mock: { history, overview } }: { mock: MockState }): JSX.Element {
  const latest = history.at(-1);
  if (latest === undefined || requestsOf(latest) === 0) {
    return (
      <Empty title="No traffic yet">
        <p>Rates, statuses and latency are drawn here each second. For some load, try:</p>
        <pre>h2mock load -D 30 --rps 200 {overview?.url}/</pre>
      </Empty>
    );
  }
  const intervals = intervalsOf(history);
  const figures = {
    'Requests a second': perSecond(intervals.at(-1)?.requests ?? 0),
    Requests: count(requestsOf(latest)),
    Unmatched: count(latest.unmatched),
    Aborted: count(latest.aborted),
    'Open connections': count(latest.connections),
  };
  return (
    <div class="traffic">
      <dl class="figures">
        {Object.entries(figures).map(([name, value]) => (
          <div key={name} class="card">
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <Chart title="Requests a second" series={REQUESTS} intervals={intervals} format={perSecond} />
      <Chart title="Answers a second, by status" series={STATUSES} intervals={intervals} format={perSecond} />
      <Chart title="Latency, from headers to answer" series={LATENCY} intervals={intervals} format={duration} />
    </div>
  );
}
