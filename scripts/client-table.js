// Measures five clients with `h2mock test-client`, and writes the table into docs/client-testing.md.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SCENARIOS } from '../dist/tools/conformance/scenarios/catalogue.js';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const versionIn = (path) => JSON.parse(readFileSync(inProject(path), 'utf8')).version;
const versionLine = (program) => execFileSync(program, ['--version'], { encoding: 'utf8' }).split('\n')[0];

const PAGE = inProject('docs/client-testing.md');
const TABLES = /(?<=<!-- measured -->\n)[\s\S]*(?=<!-- end of measured -->)/;
const node = process.execPath;
const h2mock = [node, inProject('dist/cli.js')];

const scratch = mkdtempSync(join(tmpdir(), 'h2mock-clients-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const upload = join(scratch, 'upload');
writeFileSync(upload, Buffer.alloc(200_000, 'u'));

const urls = ['{url}1', '{url}2', '{url}3'];
const example = (name) => [node, inProject(`examples/clients/${name}.js`), '{url}', '{cacert}'];
const curl = ['curl', '-q', '--no-progress-meter', '--noproxy', '*', '--fail', '--parallel'];
const CLIENTS = [
  {
    name: 'curl',
    version: versionLine('curl')
      .match(/^curl \S+|nghttp2\/\S+/g)
      .join(', '),
    command: [...curl, '--cacert', '{cacert}', '--data-binary', `@${upload}`, ...urls],
  },
  { name: 'nghttp', version: versionLine('nghttp').split(' ')[1], command: ['nghttp', '-y', '-d', upload, ...urls] },
  {
    name: 'node:http2',
    version: `Node ${process.versions.node}, nghttp2/${process.versions.nghttp2}`,
    command: example('node-http2'),
  },
  {
    name: 'undici',
    version: `${versionIn('node_modules/undici/package.json')}, on Node ${process.versions.node}`,
    command: example('undici'),
  },
  {
    name: 'h2mock get',
    version: versionIn('package.json'),
    command: [...h2mock, 'get', '--cacert', '{cacert}', '-d', upload, ...urls],
  },
];

function measure({ name, command }) {
  console.error(`Testing ${name}`);
  const file = join(scratch, 'report.json');
  const [program, ...args] = [...h2mock, 'test-client', '--tls', '--json', file, '--', ...command];
  spawnSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  const report = readFileSync(file, 'utf8');
  if (report === '') process.exit(1);
  return JSON.parse(report);
}

function table(head, rows) {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

const reports = CLIENTS.map(measure);
/** Each kind of failure, with its figures left out, gets a number. */
const notes = [];

function cell({ verdict, level, reason }) {
  if (verdict !== 'fail') return verdict === 'pass' ? 'pass' : 'n/a';
  const note = reason
    .replace(/ \(requests sent.*/, '')
    .replace(/\b(?<![./]|in )\d+\b(?!\.)/g, 'N')
    .replace(/\/\d/, '/N');
  if (!notes.includes(note)) notes.push(note);
  return `${level === 'MUST' ? '**MUST**' : level} (${notes.indexOf(note) + 1})`;
}

const summary = table(
  ['Client', 'Version', 'Passed', 'Failed a MUST', 'Failed a SHOULD', 'Not applicable'],
  CLIENTS.map(({ name, version }, index) => [`\`${name}\``, version, ...Object.values(reports[index].summary)]),
);
const verdicts = table(
  ['Scenario', 'The server', 'RFC', ...CLIENTS.map(({ name }) => `\`${name}\``)],
  SCENARIOS.cases.map(({ name, server, section }, index) => [
    `\`${name}\``,
    server,
    section.slice('RFC '.length),
    ...reports.map(({ results }) => cell(results[index])),
  ]),
);
const legend = notes.map((note, index) => `${index + 1}. I${note.slice(1)}.\n`).join('');
writeFileSync(
  PAGE,
  readFileSync(PAGE, 'utf8').replace(TABLES, () => `\n${summary}\n${verdicts}\n${legend}\n`),
);
process.stdout.write(summary);
