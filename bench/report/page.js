// Puts the results into docs/performance.md, between its markers, and the chart beside it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { pinning } from '../harness/cores.js';
import { drawChart } from './chart.js';
import { markdownTable } from './table.js';

const PAGE = new URL('../../docs/performance.md', import.meta.url);
const CHART = new URL('../../docs/performance.svg', import.meta.url);
const START = '<!-- results: written by the benchmark -->';
const END = '<!-- end of results -->';

export function writeReport(comparisons, failedWorkloads, settings) {
  const parts = [
    START,
    '![Each workload as a ratio to its peers](performance.svg)',
    markdownTable(comparisons),
    ...(failedWorkloads.length > 0 ? [`These workloads failed: ${failedWorkloads.join(', ')}.`] : []),
    describeSetUp(settings),
    END,
  ];
  const page = existsSync(PAGE) ? readFileSync(PAGE, 'utf8') : '# Performance\n';
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  const [before, after] =
    start < 0 || end < start ? [`${page}\n`, '\n'] : [page.slice(0, start), page.slice(end + END.length)];
  writeFileSync(PAGE, before + parts.join('\n\n') + after);
  writeFileSync(CHART, drawChart(comparisons));
}

export function describeSetUp({ rounds, seconds }) {
  const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const versions = [`Node ${process.versions.node}`, ...['h2load', 'nghttpd', 'h2o'].flatMap(versionOf)];
  return [
    `${machine}, ${type()} ${process.arch}. ${versions.join(', ')}.`,
    `Medians of ${rounds} round${rounds === 1 ? '' : 's'} of ${seconds} s, ${pinning ? 'with the server and the load pinned to a core each' : 'not pinned to cores'}.`,
    "A ratio is the other side's cost divided by ours, so above 1 we are ahead.",
  ].join('\n');
}

/** Maock and Luasio have no way to tell theirs. */
function versionOf(program) {
  const version = /\d+\.\d+\.\d+/.exec(spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '');
  return version === null ? [] : [`${program} ${version[0]}`];
}
