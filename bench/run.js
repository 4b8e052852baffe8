// npm run bench -- [WORKLOAD]... [--rounds N] [--seconds N] [--save FILE]
// npm run bench -- --publish FILE...
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArguments, usageError } from '../dist/cli/arguments.js';
import { UserError } from '../dist/text/user-error.js';
import { onPath } from '../test/support/programs.js';
import { pinSelf } from './harness/cores.js';
import { stopAll } from './harness/process.js';
import { combineRuns, describeSetUp, writePage } from './report/page.js';
import { cells, HEADINGS, terminalRow } from './report/table.js';
import { WORKLOADS } from './workloads/index.js';

const COMMAND = 'npm run bench --';
const NAMES = Object.keys(WORKLOADS);
const WITHOUT_H2LOAD = ['lua-programs', 'start-up', 'many-scripts', 'hpack', 'codec', 'router'];

const USAGE = `Usage: ${COMMAND} [WORKLOAD]... [flags]
       ${COMMAND} --publish FILE...

Measures h2mock beside node:http2, and beside maock, h2loadrunner, luajit, h2o and nghttpd if they are on PATH.
Workloads (default: all): ${NAMES.join(' ')}

      --rounds N     Rounds for each side (default: 3)
      --seconds N    The length of a round, and of the warm-up (default: 0.6)
      --save FILE    Keep this run's results
      --publish      Write the median of three or more saved runs to docs/performance.md and its chart
  -h, --help         Show this help

The exit status is 1 if a workload could not be measured. A missed target does not change it.`;

const OPTIONS = {
  rounds: { type: 'string', default: '3' },
  seconds: { type: 'string', default: '0.6' },
  save: { type: 'string' },
  publish: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
};

function readCommandLine() {
  const { values, positionals } = parseArguments(COMMAND, process.argv.slice(2), OPTIONS);
  if (values.publish) return { ...values, files: positionals };
  const settings = { rounds: Number(values.rounds), seconds: Number(values.seconds) };
  const unknown = positionals.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw usageError(COMMAND, `There is no workload "${unknown}".`);
  if (!Number.isInteger(settings.rounds) || settings.rounds < 1 || !(settings.seconds >= 0.01)) {
    throw usageError(COMMAND, '--rounds and --seconds take positive numbers.');
  }
  return { ...values, settings, names: positionals.length > 0 ? positionals : NAMES };
}

async function measure(workload, settings) {
  if (!WITHOUT_H2LOAD.includes(workload) && !onPath('h2load')) {
    throw new Error('h2load is not on PATH. It comes with nghttp2 (on Debian, in nghttp2-client).');
  }
  try {
    return (await WORKLOADS[workload].measure(settings)).map((comparison) => ({ workload, ...comparison }));
  } finally {
    await stopAll();
  }
}

function publishRuns(files) {
  if (files.length === 0) throw usageError(COMMAND, '--publish takes the files that --save wrote.');
  const runs = files.map((file) => JSON.parse(readFileSync(file, 'utf8')));
  const comparisons = combineRuns(runs.map((run) => run.comparisons));
  writePage(
    comparisons,
    WORKLOADS,
    runs.map(({ setUp }) => setUp),
  );
  for (const row of [HEADINGS, ...comparisons.map(cells)]) console.log(terminalRow(row));
}

async function main() {
  const { names, settings, save, publish, files, help } = readCommandLine();
  if (help) return console.log(USAGE);
  if (publish) return publishRuns(files);
  const setUp = describeSetUp(settings);
  pinSelf();
  console.log(`${setUp}\n\n${terminalRow(HEADINGS)}`);
  const comparisons = [];
  const failed = [];
  for (const name of names) {
    try {
      const results = await measure(name, settings);
      for (const result of results) console.log(terminalRow(cells(result)));
      comparisons.push(...results);
    } catch (error) {
      console.error(`${name} FAILED: ${error.message.replaceAll('\n', '\n    ')}`);
      failed.push(name);
    }
  }
  const verdicts = comparisons.flatMap((comparison) => comparison.verdicts ?? []);
  console.log(`\n${verdicts.filter(({ met }) => met).length} of ${verdicts.length} targets met.`);
  if (save !== undefined) writeFileSync(save, JSON.stringify({ setUp, comparisons }));
  if (failed.length > 0) throw new UserError(`FAILED: ${failed.join(', ')}`);
}

try {
  await main();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
