import { countAnswers } from '../harness/h2load.js';
import { runToEnd } from '../harness/process.js';
import { alternate, startWarm } from '../harness/rounds.js';
import { compareAll } from '../report/comparison.js';
import { H2MOCK } from '../workloads/servers.js';

const REQUESTS_PER_SECOND_ASKED = 1_000_000;

/** The shell's `times` ends with the user and system time of its children. */
const TIMED = ['sh', '-c', '"$@" && times >&2', 'sh'];

/** The CPU time of a generator's whole process, start-up included, divided by its requests. */
export async function generatorCpu(server, traffic, targets, { rounds, seconds }) {
  const [{ url }] = await startWarm([{ server, traffic }], seconds);
  const flags = [`-n${Math.ceil(seconds * REQUESTS_PER_SECOND_ASKED)}`, '-B', url, ...traffic.flags];
  const sides = [
    {
      name: 'h2mock load',
      command: [...H2MOCK, 'load', '--json', '--max-error-rate=0'],
      answers: ({ stdout }) => JSON.parse(stdout).statuses['2xx'],
    },
    { name: 'h2load', command: ['h2load'], answers: (program) => countAnswers(program, traffic), targets },
  ];
  const samples = await alternate(sides, rounds, async ({ command, answers }) => {
    const program = await runToEnd([...TIMED, ...command, ...flags], { core: 'load', limitSeconds: 30 + seconds * 60 });
    const times = [...program.stderr.matchAll(/(\d+)m\s*([\d.]+)s/g)].slice(-2);
    const cpuSeconds = times.reduce((total, [, minutes, rest]) => total + minutes * 60 + Number(rest), 0);
    return (cpuSeconds / answers(program)) * 1e6;
  });
  return compareAll('CPU a request', 'µs', sides, samples);
}
