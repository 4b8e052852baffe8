import { onPath } from '../../test/support/programs.js';
import { countAnswers } from '../harness/h2load.js';
import { runToEnd } from '../harness/process.js';
import { alternate, startWarm } from '../harness/rounds.js';
import { scratchFile } from '../harness/scratch.js';
import { compareAll } from '../report/comparison.js';
import { H2MOCK } from '../workloads/servers.js';

/** So many that starting Node is a small part of the whole. */
const REQUESTS_PER_SECOND_ASKED = 4_000_000;
const FLOW_REQUESTS_PER_SECOND_ASKED = 2_000_000;

/** The shell's `times` ends with the user and system time of its children. */
const TIMED = ['sh', '-c', '"$@" && times >&2', 'sh'];

const OURS = {
  name: 'h2mock load',
  command: [...H2MOCK, 'load', '--json', '--max-error-rate=0'],
  answers: ({ stdout }) => JSON.parse(stdout).statuses['2xx'],
};

export async function generatorCpu(server, traffic, targets, settings) {
  const [{ url }] = await startWarm([{ server, traffic }], settings.seconds);
  const flags = [`-n${Math.ceil(settings.seconds * REQUESTS_PER_SECOND_ASKED)}`, '-B', url, ...traffic.flags];
  const h2load = { name: 'h2load', command: ['h2load'], answers: (program) => countAnswers(program, traffic), targets };
  return compareGenerators([OURS, h2load], flags, settings);
}

/** Both run the same file. `traffic` only warms the server. */
export async function flowCpu(server, traffic, scenario, targets, settings) {
  const [{ url }] = await startWarm([{ server, traffic }], settings.seconds);
  const total = Math.ceil(settings.seconds * FLOW_REQUESTS_PER_SECOND_ASKED);
  const file = {
    ...{ schema: 'http', host: '127.0.0.1', port: Number(new URL(url).port) },
    ...{ clients: 8, 'max-concurrent-streams': 32, 'total-requests': total, 'statistics-interval': 1 },
    // h2loadrunner always listens, and on every address. With a port that is taken, it goes without.
    'builtin-server-listening-port': Number(new URL(url).port),
    Scenarios: [scenario],
  };
  const answers = ({ stdout, stderr }) => Number(/status codes: (\d+) 2xx/.exec(stdout + stderr)[1]);
  const sides = [OURS, { name: 'h2loadrunner', command: ['h2loadrunner'], answers, targets }];
  const flags = [`--config-file=${scratchFile('flow.json', JSON.stringify(file))}`];
  if (onPath('h2loadrunner')) return compareGenerators(sides, flags, settings);
  return [...(await compareGenerators([OURS], flags, settings)), { absent: 'h2loadrunner' }];
}

/** The CPU time of each generator's whole process, start-up included, divided by its requests. */
async function compareGenerators(sides, flags, { rounds, seconds }) {
  const samples = await alternate(sides, rounds, async ({ command, answers }) => {
    const program = await runToEnd([...TIMED, ...command, ...flags], { core: 'load', limitSeconds: 30 + seconds * 60 });
    const times = [...program.stderr.matchAll(/(\d+)m\s*([\d.]+)s/g)].slice(-2);
    const cpuSeconds = times.reduce((total, [, minutes, rest]) => total + minutes * 60 + Number(rest), 0);
    return (cpuSeconds / answers(program)) * 1e6;
  });
  return compareAll('CPU a request', 'µs', sides, samples);
}
