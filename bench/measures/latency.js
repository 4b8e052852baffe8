import { runToEnd } from '../harness/process.js';
import { absentees, alternate, startWarm } from '../harness/rounds.js';
import { compareAll } from '../report/comparison.js';
import { H2MOCK } from '../workloads/servers.js';

/** For each of the traffic's 8 clients. */
const CLIENT_RPS = 1250;
/** The generator starts cold in each round, and must have caught up with its schedule before it measures. */
const WARM_UP_ROUNDS = 5;

/** `h2mock load` sends this, since it counts from when a request was due and h2load does not. */
export async function latencyAtFixedRate(sides, { rounds, seconds }) {
  const started = await startWarm(sides, seconds);
  const warmUp = seconds * WARM_UP_ROUNDS;
  const pace = [`--rps=${CLIENT_RPS}`, `-D${seconds}`, `--warm-up-time=${warmUp}`, '--max-error-rate=0', '--json'];
  const samples = await alternate(started, rounds, async ({ url, traffic }) => {
    const command = [...H2MOCK, 'load', ...pace, '-B', url, ...traffic.flags];
    const { stdout } = await runToEnd(command, { core: 'load', limitSeconds: warmUp + seconds + 30 });
    return JSON.parse(stdout).latencyMs.p99;
  });
  return [...compareAll('p99 at 10,000 req/s', 'ms', started, samples), ...absentees(sides)];
}
