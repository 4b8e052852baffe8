// Loaded into each test file's process, to name the test that hangs: Node's own timeout names only its file.
// The clock runs in a thread, so that it also catches an endless loop.
import { writeSync } from 'node:fs';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const LIMIT_SECONDS = Number(process.env.TEST_TIMEOUT_SECONDS ?? 120);
const EXIT_GRACE_MS = 1000;

if (isMainThread && process.argv[1]?.endsWith('.test.js') && process.env.NODE_TEST_CONTEXT) await watchTests();
else if (workerData === 'test watchdog') keepTime();

async function watchTests() {
  const { afterEach, beforeEach } = await import('node:test');
  const clock = new Worker(new URL(import.meta.url), { workerData: 'test watchdog', execArgv: [] });
  // An orderly exit also ends the programs that the tests started.
  clock.on('message', () => process.exit(1)).unref();
  const running = new Set();
  const report = (last) => {
    const names = [...running].map(({ name }) => `"${name}"`).join(' > ');
    clock.postMessage(running.size > 0 ? `The test ${names} hangs` : `The process does not end after "${last.name}"`);
  };
  beforeEach((test) => {
    running.add(test);
    report(test);
  });
  afterEach((test) => {
    running.delete(test);
    report(test);
  });
}

function keepTime() {
  let timer;
  parentPort.on('message', (complaint) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      writeSync(2, `${complaint}: nothing has happened for ${LIMIT_SECONDS} s.\n`);
      parentPort.postMessage('exit');
      setTimeout(() => process.kill(process.pid, 'SIGKILL'), EXIT_GRACE_MS);
    }, LIMIT_SECONDS * 1000);
  });
}
