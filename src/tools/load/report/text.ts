// The report for a terminal.

import { escapeControls } from '../../../text/octets.js';
import { formatBytes, formatCount, formatMs, formatPercent, formatRate } from './format.js';
import { PART_COLUMNS, partCells, partLabel } from './parts.js';
import { type Counts, type LoadReport, type PartReport, PERCENTILES, type Times } from './report.js';
import { describeVerdict, type Verdict } from './thresholds.js';

const LABEL_WIDTH = 13;
const CELL_WIDTH = 10;
const PLOT_WIDTH = 48;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const COLUMNS = ['min', 'mean', 'sd', 'max'] as const;

export function renderReport(report: LoadReport, verdicts: readonly Verdict[]): string {
  const sections = [
    [headline(report)],
    countRows(report).flatMap(([label, lines]) => labelled(label, lines)),
    timeTable(report),
    plot(report.latencyMs),
    stepTable(report.steps ?? []),
    labelled('failures', failures(report.steps ?? [])),
    labelled('thresholds', verdicts.map(describeVerdict)),
    report.warnings.flatMap((warning) => labelled('warning', warning.split(/(?<=\.) /))),
  ];
  const paragraphs = sections.filter((lines) => lines.length > 0).map((lines) => `${lines.join('\n')}\n`);
  return paragraphs.join('\n');
}

export function headline({ seconds, interrupted, requests, bytes }: LoadReport): string {
  const speed = `${formatRate(requests.perSecond)}, ${formatBytes(bytes.received / seconds)}/s`;
  return `${interrupted ? 'Interrupted after' : 'Finished in'} ${formatMs(seconds * 1000)}: ${speed}`;
}

/** Each with its label. None is empty. */
export function countRows(report: LoadReport): [string, string[]][] {
  const { requests, statuses, grpcStatuses = {}, errors, resets, goAways, connections, bytes } = report;
  const { total, started, succeeded, failed, errored, timedOut, unfinished } = requests;
  const outcomes = inline({ succeeded, failed, errored, 'timed out': timedOut });
  const protocols = connections.opened > 0 ? ` (${Object.keys(connections.protocols).join(', ')})` : '';
  return Object.entries({
    requests: [...inline({ total, started, ...(unfinished > 0 && { unfinished }) }), ...outcomes],
    statuses: inline(statuses),
    gRPC: inline(grpcStatuses),
    errors: reasons(errors),
    resets: inline(resets),
    GOAWAYs: inline(goAways),
    connections: inline({ [`opened${protocols}`]: connections.opened, failed: connections.failed }),
    retries: reasons(connections.retries ?? {}),
    traffic: traffic(bytes),
  }).filter(([, lines]) => lines.length > 0);
}

function traffic({ sent, received, headers, decodedHeaders, bodies }: LoadReport['bytes']): string[] {
  const totals = `${formatBytes(sent)} sent, ${formatBytes(received)} received`;
  if (decodedHeaders === 0) return [totals];
  const saving = headers < decodedHeaders ? ` (compression saved ${formatPercent(1 - headers / decodedHeaders)})` : '';
  return [totals, `${formatBytes(bodies)} of bodies, ${formatBytes(headers)} of headers${saving}`];
}

function timeTable({ latencyMs, connectMs, firstByteMs }: LoadReport): string[] {
  const row = (label: string, cells: readonly string[]): string =>
    label.padEnd(LABEL_WIDTH) + cells.map((cell) => cell.padStart(CELL_WIDTH)).join('');
  const rows = Object.entries({ connect: connectMs, 'first byte': firstByteMs, latency: latencyMs }).flatMap(
    ([label, times]) => {
      const cells = times && COLUMNS.map((column) => formatMs(times[column]));
      return cells ? [row(label, cells)] : [];
    },
  );
  return rows.length === 0 ? [] : [row('', COLUMNS), ...rows];
}

function plot(latency: Times | null): string[] {
  if (latency === null) return [];
  const longest = latency['p99.9'];
  return PERCENTILES.map((name) => {
    const eighths = Math.max(1, Math.round((latency[name] / longest) * PLOT_WIDTH * 8));
    const bar = '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
    return `${`  ${name}`.padEnd(LABEL_WIDTH)}${formatMs(latency[name]).padStart(CELL_WIDTH)}  ${bar}`;
  });
}

function stepTable(parts: readonly PartReport[]): string[] {
  if (parts.length === 0) return [];
  const rows = [['', ...PART_COLUMNS], ...parts.map((part) => [escapeControls(partLabel(part)), ...partCells(part)])];
  const width = Math.max(LABEL_WIDTH, ...rows.map(([label]) => label.length));
  return rows.map(
    ([label, ...cells]) => label.padEnd(width) + cells.map((cell) => cell.padStart(CELL_WIDTH + 1)).join(''),
  );
}

function failures(parts: readonly PartReport[]): string[] {
  return parts.flatMap((part) =>
    reasons(part.failures).map((reason) => escapeControls(`${partLabel(part)}: ${reason}`)),
  );
}

function reasons(counted: Counts): string[] {
  return Object.entries(counted).map(([reason, count]) => `${formatCount(count)} × ${reason}`);
}

/** One line, or none if there is nothing to count. */
function inline(named: Counts): string[] {
  const parts = Object.entries(named).map(([name, count]) => `${formatCount(count)} ${name}`);
  return parts.length === 0 ? [] : [parts.join(', ')];
}

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => (index === 0 ? label : '').padEnd(LABEL_WIDTH) + line);
}
