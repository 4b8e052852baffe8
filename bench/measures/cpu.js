import { drive } from '../harness/h2load.js';
import { absentees, alternate, startWarm } from '../harness/rounds.js';
import { compareAll } from '../report/comparison.js';

/** A server's CPU time, user and system, divided by its answers. */
export async function cpuPerRequest(sides, { rounds, seconds }) {
  const started = await startWarm(sides, seconds);
  const samples = await alternate(started, rounds, async ({ url, traffic, process }) => {
    const before = process.usage().cpuSeconds;
    const answers = await drive(url, traffic, seconds);
    return ((process.usage().cpuSeconds - before) / answers) * 1e6;
  });
  return [...compareAll('CPU a request', 'µs', started, samples), ...absentees(sides)];
}
