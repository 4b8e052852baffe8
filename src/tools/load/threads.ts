// A group of clients on a worker thread, seen from the main one.
import { Worker } from 'node:worker_threads';
import { Link } from '../../net/link.js';
import type { Outcome, Runner } from './client-group.js';
import type { LoadPlan } from './plan.js';
import type { LogSink } from './request-log.js';
import type { Progress } from './tally.js';

export interface ThreadMethods {
  prepare(plan: LoadPlan, thread: number, logging: boolean): void;
  run(): Promise<Outcome>;
  stop(): void;
}

export interface MainMethods {
  progress(progress: Progress): void;
  /** Resolves once the lines are written. */
  log(lines: string): Promise<void>;
}

/** Resolves once the thread has loaded its code, so that all can begin together. */
export async function startThread(plan: LoadPlan, thread: number, sink: LogSink | undefined): Promise<Runner> {
  const worker = new Worker(new URL('./worker.js', import.meta.url));
  const link = new Link<ThreadMethods>(worker);
  const runner = {
    progress: { succeeded: 0, failed: 0 },
    run: () => link.call('run').finally(() => worker.terminate()),
    stop: () => link.notify('stop'),
  };
  worker.on('error', (error) => link.close(`Thread ${thread} failed: ${error.stack}`));
  link.offer({
    progress: (progress) => Object.assign(runner.progress, progress),
    log: (lines) => new Promise((written) => sink?.(lines, written)),
  } satisfies MainMethods);
  await link.call('prepare', plan, thread, sink !== undefined);
  return runner;
}
