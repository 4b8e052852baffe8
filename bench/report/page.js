// Puts the median of several whole runs into docs/performance.md, between its markers, and the chart beside it.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { UserError } from '../../dist/text/user-error.js';
import { pinning } from '../harness/cores.js';
import { drawChart } from './chart.js';
import { middleOf } from './comparison.js';
import { cells, HEADINGS, markdownTable } from './table.js';

const PAGE = new URL('../../docs/performance.md', import.meta.url);
const CHART = new URL('../../docs/performance.svg', import.meta.url);
const START = '<!-- results: written by the benchmark -->';
const END = '<!-- end of results -->';
const LEAST_RUNS = 3;

/** Takes the comparisons of each run. None is left out, and each must have been made often enough. */
export function combineRuns(runs) {
  const alike = new Map();
  for (const comparison of runs.flat().filter(({ absent }) => absent === undefined)) {
    const key = `${comparison.workload} (${comparison.measure}, against ${comparison.peer?.name ?? 'nothing'})`;
    alike.set(key, [...(alike.get(key) ?? []), comparison]);
  }
  return Array.from(alike, ([key, results]) => {
    if (results.length >= LEAST_RUNS) return middleOf(results);
    throw new UserError(`${key} is in ${results.length} of these runs. Publishing takes at least ${LEAST_RUNS}.`);
  });
}

export function writePage(comparisons, workloads, setUps) {
  const withoutTargets = (row) => row.slice(0, -1);
  const names = [...new Set(comparisons.map(({ workload }) => workload))];
  const parts = [
    START,
    '![Each workload as a ratio to its peers](performance.svg)',
    markdownTable(withoutTargets(HEADINGS), comparisons.map(cells).map(withoutTargets)),
    `A ratio is the other side's cost divided by ours, so above 1 we are ahead. Each row is the median of at least\n${LEAST_RUNS} whole runs, with that run's two costs and the range of all.`,
    ...new Set(setUps),
    markdownTable(
      ['Workload', 'What it is'],
      names.map((name) => [name, workloads[name].about]),
    ),
    END,
  ];
  const page = readFileSync(PAGE, 'utf8');
  writeFileSync(
    PAGE,
    page.slice(0, page.indexOf(START)) + parts.join('\n\n') + page.slice(page.indexOf(END) + END.length),
  );
  writeFileSync(CHART, drawChart(comparisons));
}

export function describeSetUp({ rounds, seconds }) {
  const machine = `${cpus()[0]?.model.trim()}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const versions = [`Node ${process.versions.node}`, ...['h2load', 'nghttpd', 'h2o'].flatMap(versionOf)];
  return [
    `${machine}, ${type()} ${process.arch}. ${versions.join(', ')}.`,
    `A run is the median of ${rounds} round${rounds === 1 ? '' : 's'} of ${seconds} s, ${pinning ? 'with the server and the load pinned to a core each' : 'not pinned to cores'}.`,
  ].join('\n');
}

/** Maock and Luasio have no way to tell theirs. */
function versionOf(program) {
  const version = /\d+\.\d+\.\d+/.exec(spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '');
  return version === null ? [] : [`${program} ${version[0]}`];
}
