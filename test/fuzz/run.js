// npm run fuzz -- [--minutes N] [--seed N]
// Gives every target one seed after another. The work is done in a thread, so that this one can notice a hang.
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { fuzz, replayCommand, TARGETS } from './targets.js';

const HANG_MS = 60_000;

function fail(message, status) {
  console.error(message);
  process.exit(status);
}

function readOptions() {
  try {
    const { values } = parseArgs({ options: { minutes: { type: 'string' }, seed: { type: 'string' } } });
    const minutes = Number(values.minutes ?? 10);
    const seed = Number(values.seed ?? randomInt(2 ** 30));
    if (!(minutes >= 0) || !Number.isSafeInteger(seed))
      throw new Error('--minutes takes a number, and --seed an integer');
    return { minutes, seed };
  } catch (error) {
    return fail(`${error.message}\nusage: npm run fuzz -- [--minutes N] [--seed N]`, 2);
  }
}

function supervise({ minutes, seed }) {
  const done = new Int32Array(new SharedArrayBuffer(4));
  const current = () => seed + Atomics.load(done, 0);
  console.log(`fuzzing for ${minutes} minutes, from seed ${seed}`);
  const worker = new Worker(new URL(import.meta.url), { workerData: { minutes, seed, done } });
  let lastSeen;
  setInterval(() => {
    if (current() === lastSeen) fail(`seed ${lastSeen} hangs. Replay it: ${replayCommand(lastSeen)}`, 1);
    lastSeen = current();
  }, HANG_MS).unref();
  worker.on('error', (error) => fail(`seed ${current()}: ${error.message}`, 1));
  worker.on('exit', () =>
    console.log(`${done[0]} seeds on each of ${Object.keys(TARGETS).length} targets, no failure`),
  );
}

function work({ minutes, seed, done }) {
  const endMs = performance.now() + minutes * 60_000;
  do {
    for (const name of Object.keys(TARGETS)) fuzz(name, seed + done[0]);
    Atomics.add(done, 0, 1);
  } while (performance.now() < endMs);
}

if (isMainThread) supervise(readOptions());
else work(workerData);
