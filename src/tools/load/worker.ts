// The entry point of a `-t` thread.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Crew } from './crew.js';
import type { Assignment, News, Order } from './threads.js';

const PROGRESS_INTERVAL_MS = 100;

const port = parentPort as MessagePort;
const { plan, thread, logging } = workerData as Assignment;
const awaitingWrite: (() => void)[] = [];
const crew = new Crew(plan, thread, logging ? forwardLog : undefined);

function tell(news: News): void {
  port.postMessage(news);
}

function forwardLog(lines: string, written: () => void): void {
  awaitingWrite.push(written);
  tell({ kind: 'log', lines });
}

async function run(): Promise<void> {
  setInterval(() => tell({ kind: 'progress', progress: crew.progress }), PROGRESS_INTERVAL_MS);
  const outcome = await crew.run();
  tell({ kind: 'progress', progress: crew.progress });
  tell({ kind: 'outcome', outcome });
}

port.on('message', (order: Order) => {
  if (order === 'run') void run();
  else if (order === 'stop') crew.stop();
  else awaitingWrite.shift()?.();
});
tell({ kind: 'ready' });
