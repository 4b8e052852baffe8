// Measures other implementations, and writes the tables of docs/server-testing.md or docs/client-testing.md.
//
//   node scripts/conformance-tables/run.js servers|clients [--runs N] [--keep FOLDER [--peer NAME]...] [-- FLAG...]
//
// A case gets the verdict that it had most often. The reports in the kept folder count, and are not made again.
// With --peer, the others get no more than one run.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CLIENTS } from './clients.js';
import { inProject, inScratch, reportOf } from './measure.js';
import { SERVERS, withServer } from './servers.js';

const TABLES = /(?<=<!-- measured -->\n)[\s\S]*(?=<!-- end of measured -->)/;
const COLUMNS = {
  pass: 'Passed',
  MUST: 'Failed a MUST',
  SHOULD: 'Failed a SHOULD',
  inconclusive: 'Inconclusive',
  'not-applicable': 'Not applicable',
};

const options = {
  peer: { type: 'string', multiple: true },
  runs: { type: 'string', default: '1' },
  keep: { type: 'string', default: inScratch('') },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const [kind, ...flags] = positionals;
const SIDES = {
  servers: {
    peers: SERVERS,
    role: 'server',
    test: (peer) => withServer(peer, (port) => reportOf('test-server', [...flags, '-k', `https://127.0.0.1:${port}/`])),
  },
  clients: {
    peers: CLIENTS,
    role: 'client',
    test: (peer) => reportOf('test-client', [...flags, '--tls', '--', ...peer.command()]),
  },
};
if (!Object.hasOwn(SIDES, kind)) throw new Error('Say servers or clients.');
const { peers, role, test } = SIDES[kind];

const gradeOf = ({ verdict, level }) => (verdict === 'fail' ? level : verdict);
const names = (results) => results.map(({ scenario }) => `\`${scenario}\``).join(', ');

function table(head, rows) {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

async function measure(peer) {
  const runs = [];
  const wanted = values.peer?.includes(peer.name) === false ? 1 : Number(values.runs);
  const fileOf = (run) => join(values.keep, `${role}-${peer.name.replace(/\W/g, '-')}-${run}.json`);
  for (let run = 1; run <= wanted || existsSync(fileOf(run)); run++) {
    const file = fileOf(run);
    if (!existsSync(file)) {
      console.error(`Testing ${peer.name}, run ${run}`);
      writeFileSync(file, JSON.stringify(await test(peer)));
    }
    runs.push(JSON.parse(readFileSync(file, 'utf8')).results);
  }
  const cases = runs[0].map((_, index) => runs.map((results) => results[index]));
  const commonest = (results) => {
    const count = (result) => results.filter((other) => gradeOf(other) === gradeOf(result)).length;
    return results.toSorted((a, b) => count(b) - count(a))[0];
  };
  const varies = (results) => ['pass', 'fail'].every((each) => results.some(({ verdict }) => verdict === each));
  return {
    ...peer,
    version: peer.version(),
    runs: runs.length,
    results: cases.map(commonest),
    varying: cases.filter(varies).map(commonest),
  };
}

/** Those that went wrong in the same way, whatever the figures, share a row. */
function failureRows({ name, results }) {
  const rows = new Map();
  for (const result of results.filter(({ verdict }) => verdict === 'fail')) {
    const happened = result.reason
      .replace(/ \(requests sent.*| with TLS_.*/, '')
      .replace(/GOAWAY\(\w+\)$/, (frame) => (result.reason.includes('without') ? 'GOAWAY' : frame));
    const key = `${result.level === 'MUST' ? '**MUST**' : result.level} | I${happened.slice(1)}`;
    rows.set(key, [...(rows.get(key) ?? []), result]);
  }
  return [...rows].sort().map(([key, failed], index) => [index === 0 ? name : '', key, names(failed)]);
}

mkdirSync(values.keep, { recursive: true });
const measured = [];
for (const peer of peers) measured.push(await measure(peer));

const title = role === 'server' ? 'Server' : 'Client';
const totals = table(
  [title, 'Version', ...Object.values(COLUMNS), 'Runs'],
  measured.map(({ name, version, results, runs }) => [
    name,
    version,
    ...Object.keys(COLUMNS).map((grade) => results.filter((result) => gradeOf(result) === grade).length),
    runs,
  ]),
);
const failures = table([title, 'Level', 'What happened', 'Cases'], measured.flatMap(failureRows));
const varying = measured
  .filter(({ varying }) => varying.length > 0)
  .map(({ name, varying }) => `- ${name}: ${names(varying)}\n`);
const stability =
  varying.length === 0
    ? 'No case both passed and failed.\n'
    : `These passed in some runs and failed in others:\n\n${varying.join('')}`;
const page = inProject(`docs/${role}-testing.md`);
writeFileSync(
  page,
  readFileSync(page, 'utf8').replace(TABLES, () => `\n${totals}\n${failures}\n${stability}\n`),
);
process.stdout.write(`${totals}\n${stability}`);
