import { onPath } from '../../test/support/programs.js';
import { runToEnd } from '../harness/process.js';
import { alternate } from '../harness/rounds.js';
import { scratchFile } from '../harness/scratch.js';
import { compareAll } from '../report/comparison.js';
import { workloadFile } from '../workloads/config.js';
import { H2MOCK } from '../workloads/servers.js';

const PROGRAMS = ['calls', 'floats', 'objects', 'strings', 'sorting', 'bits'];

/** The CPU of the whole process while it compiles and runs each program, and their geometric mean. */
export async function luaProgramsCpu(targets, { rounds }) {
  const hasPeer = onPath('luajit');
  const sides = [{ name: 'h2mock', command: [...H2MOCK, '--script'] }];
  if (hasPeer) sides.push({ name: 'luajit -joff', command: ['luajit', '-joff'] });

  const samples = [];
  for (const program of PROGRAMS) samples.push(await timeProgram(program, sides, rounds));
  const means = sides.map((_, side) =>
    Array.from({ length: rounds }, (_, round) => geometricMean(samples.map((times) => times[side][round]))),
  );
  const judged = sides.map((side) => ({ ...side, targets }));
  return [
    ...PROGRAMS.flatMap((program, at) => compareAll(`CPU of ${program}`, 'ms', sides, samples[at])),
    ...compareAll('geometric mean', 'ms', judged, means),
    ...(hasPeer ? [] : [{ absent: 'luajit' }]),
  ];
}

async function timeProgram(program, sides, rounds) {
  const timed = `local start = os.clock() dofile [[${workloadFile(`lua/${program}.lua`)}]] print(os.clock() - start)`;
  const script = scratchFile(`timed-${program}.lua`, timed);
  const answers = new Set();
  const samples = await alternate(sides, rounds, async ({ command }) => {
    const { stdout } = await runToEnd([...command, script], { core: 'server', limitSeconds: 120 });
    const [answer, seconds] = stdout.split('\n');
    answers.add(answer);
    return Number(seconds) * 1000;
  });
  if (answers.size > 1) throw new Error(`${program}.lua gave different answers: ${[...answers].join(', ')}`);
  return samples;
}

function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
