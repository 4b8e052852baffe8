import { Bench } from 'tinybench';
import { alternate } from '../harness/rounds.js';
import { compareAll } from '../report/comparison.js';

/** Operations in each call of a task, so that reading the clock costs little beside them. */
export const BATCH = 256;

/** Nanoseconds an operation for each side, `{ name, task }`. The first is compared with the others. */
export async function timeTasks(measure, sides, { rounds, seconds }) {
  const samples = await alternate(sides, rounds, async ({ name, task }) => {
    const bench = new Bench({ time: seconds * 100, warmupTime: seconds * 50, throws: true }).add(name, task);
    const [{ result }] = bench.runSync();
    return (result.latency.p50 * 1e6) / BATCH;
  });
  return compareAll(measure, 'ns', sides, samples);
}

/** Times tasks, given by what they measure, that have no peer. */
export async function timeEach(tasks, settings) {
  const comparisons = [];
  for (const [measure, task] of Object.entries(tasks)) {
    comparisons.push(...(await timeTasks(measure, [{ name: 'h2mock', task }], settings)));
  }
  return comparisons;
}
