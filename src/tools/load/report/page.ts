// The report as one self-contained page.
import { html, htmlPage, type Markup } from '../../../text/html.js';
import { barChart, linearAxis, lineChart, logAxis } from './chart.js';
import { formatCount, formatMs, formatPercent, formatRate } from './format.js';
import { PART_COLUMNS, partCells, partLabel } from './parts.js';
import { BUCKETS_IN_A_DECADE, type LoadReport } from './report.js';
import { countRows, headline } from './text.js';
import { describeVerdict, type Verdict } from './thresholds.js';
import type { TimePoint } from './time-series.js';

const STYLE = `
:root { color-scheme: light dark; --faint: #8884; --blue: #2f74d0; --red: #d6453d; --amber: #c98a12; --green: #23935c }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1180px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.5em; margin-bottom: 0 } h2 { font-size: 1.15em; margin: 1.8em 0 .5em }
.figures { display: flex; flex-wrap: wrap; gap: .8em; margin: 1.2em 0 }
.figures div { flex: 1 1 9em; border: 1px solid var(--faint); border-radius: 6px; padding: .5em .9em }
.figures b { display: block; font-size: 1.35em }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)); gap: 1.2em 2em }
figure { margin: 0 } svg { overflow: visible } svg text { font-size: 12px; fill: currentColor; opacity: .7 }
line { stroke: var(--faint) } path { fill: none; stroke: var(--ink); stroke-width: 1.8; stroke-linejoin: round }
circle, rect { fill: var(--ink) } .key { margin-left: 1em } .key::before { content: "\\25cf  "; color: var(--ink) }
.blue { --ink: var(--blue) } .red { --ink: var(--red) } .amber { --ink: var(--amber) } .green { --ink: var(--green) }
.wide { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .3em .8em .3em 0; border-bottom: 1px solid var(--faint) }
.numbers th, .numbers td, .facts th { white-space: nowrap } .numbers tr > :not(:first-child) { text-align: right }
.flow { font-weight: 600 } .bad { color: var(--red); font-weight: 600 }
`;

export function renderPage(title: string, report: LoadReport, verdicts: readonly Verdict[]): string {
  const thresholds = verdicts.map(
    (verdict) => html`<li class="${verdict.met ? '' : 'bad'}">${describeVerdict(verdict)}`,
  );
  const misses = verdicts.filter(({ met }) => !met).length;
  const missed = misses === 0 ? [] : [`Thresholds missed: ${misses} of ${verdicts.length}.`];
  const facts = countRows(report).map(
    ([label, lines]) => html`<tr><th>${label}<td>${lines.map((line) => html`<div>${line}</div>`)}`,
  );
  const body = html`<h1>${title}</h1>
<p>${headline(report)}</p>
${[...missed, ...report.warnings].map((line) => html`<p class="bad">${line}</p>`)}
${keyFigures(report)}
<div class="charts">${timeCharts(report)}${distribution(report)}</div>
${steps(report)}
${verdicts.length > 0 && html`<h2>Thresholds</h2><ul>${thresholds}</ul>`}
<h2>Counts</h2><table class="facts">${facts}</table>`;
  return htmlPage(`Load test: ${title}`, STYLE, body);
}

function keyFigures({ requests: { succeeded, failed, perSecond }, latencyMs }: LoadReport): Markup {
  const figures = {
    throughput: formatRate(perSecond),
    succeeded: formatCount(succeeded),
    [`failed (${formatPercent(failed / (succeeded + failed) || 0)})`]: formatCount(failed),
    'median latency': latencyMs ? formatMs(latencyMs.p50) : '-',
    'p99 latency': latencyMs ? formatMs(latencyMs.p99) : '-',
  };
  return html`<div class="figures">${Object.entries(figures).map(([name, value]) => html`<div><b>${value}</b>${name}</div>`)}</div>`;
}

function timeCharts({ timeSeries, seconds }: LoadReport): Markup[] {
  const time = linearAxis(seconds * 0.99, (value) => `${Number(value.toFixed(3))} s`);
  const chart = (
    title: string,
    label: (value: number) => string,
    ...lines: [string, string, (point: TimePoint) => number | undefined][]
  ): Markup => {
    const series = lines.map(([name, colour, read]) => ({
      name,
      colour,
      points: timeSeries.map((point) => ({ x: (point.from + point.to) / 2, y: read(point) })),
    }));
    const most = Math.max(0, ...series.flatMap(({ points }) => points.map(({ y = 0 }) => y)));
    return lineChart(title, time, linearAxis(most, label), series);
  };
  const rate = (count: number, { from, to }: TimePoint): number | undefined =>
    to > from ? count / (to - from) : undefined;
  const perSecond = (value: number): string => formatRate(value).replace(' req', '');
  return [
    chart('Throughput', perSecond, ['succeeded', 'green', (point) => rate(point.succeeded, point)]),
    chart('Errors', perSecond, ['failed', 'red', (point) => rate(point.failed, point)]),
    chart(
      'Latency',
      (ms) => (ms === 0 ? '0' : formatMs(ms)),
      ['p50', 'blue', ({ latencyMs }) => latencyMs?.p50],
      ['p90', 'amber', ({ latencyMs }) => latencyMs?.p90],
      ['p99', 'red', ({ latencyMs }) => latencyMs?.p99],
    ),
  ];
}

function distribution({ latencyHistogram: buckets }: LoadReport): Markup | false {
  const bars = buckets.map(({ upToMs, count }) => ({
    from: upToMs / 10 ** (1 / BUCKETS_IN_A_DECADE),
    to: upToMs,
    y: count,
  }));
  if (bars.length === 0) return false;
  const latency = logAxis(bars[0].from, bars[bars.length - 1].to, formatMs);
  return barChart(
    'Distribution of latency',
    latency,
    linearAxis(Math.max(5, ...bars.map(({ y }) => y)), formatCount),
    bars,
  );
}

function steps({ steps: parts, requests, latencyMs }: LoadReport): Markup {
  const all = { ...requests, name: 'all requests', kind: 'step' as const, failures: {}, latencyMs };
  const rows = [...(parts ?? []), all].map(
    (part) => html`<tr class="${part.kind}"><td>${partLabel(part)}${partCells(part).map((cell) => html`<td>${cell}`)}`,
  );
  const failures = (parts ?? []).flatMap((part) =>
    Object.entries(part.failures).map(
      ([reason, count]) => html`<tr><th>${partLabel(part)}<td>${formatCount(count)} × ${reason}`,
    ),
  );
  return html`<h2>Steps</h2>
<div class="wide"><table class="numbers"><tr><th>${PART_COLUMNS.map((column) => html`<th>${column}`)}${rows}</table></div>
${failures.length > 0 && html`<h2>Why they failed</h2><table class="facts">${failures}</table>`}`;
}
