// A group of clients on a worker thread: both ends.
import { type MessagePort, parentPort, Worker } from 'node:worker_threads';
import { Link } from '../../net/link.js';
import { ClientGroup, type Runner } from './client-group.js';
import type { LoadPlan } from './plan.js';
import type { LogSink, LogSinks } from './request-log.js';
import type { SourceFactory } from './requests.js';

type LogName = keyof LogSinks;

interface ThreadMethods extends Omit<Runner, 'release'> {
  prepare(plan: LoadPlan, thread: number, logs: LogName[]): Promise<void>;
}

interface MainMethods {
  /** Resolves once the lines are written. */
  log(name: LogName, lines: string): Promise<void>;
}

/** Resolves once the thread has loaded its code, so that all can begin together. */
export async function startThread(entry: URL, plan: LoadPlan, thread: number, sinks: LogSinks): Promise<Runner> {
  const worker = new Worker(entry);
  const link = new Link<ThreadMethods>(worker);
  worker.on('error', (error) => link.close(`Thread ${thread} failed: ${error.stack}`));
  link.offer({ log: (name, lines) => new Promise((written) => sinks[name]?.(lines, written)) } satisfies MainMethods);
  const logs = (['requests', 'failures'] as const).filter((name) => sinks[name] !== undefined);
  await link.call('prepare', plan, thread, logs);
  return {
    run: () => link.call('run'),
    takeTally: () => link.call('takeTally'),
    setRate: (rps) => link.notify('setRate', rps),
    stop: () => link.notify('stop'),
    release: () => void worker.terminate(),
  };
}

export function serveThread(sourcesFor: (plan: LoadPlan) => Promise<SourceFactory>): void {
  const link = new Link<MainMethods>(parentPort as MessagePort);
  const sinkFor = (name: LogName): [LogName, LogSink] => [
    name,
    (lines, written) => void link.call('log', name, lines).then(written),
  ];
  let group: ClientGroup;
  link.offer({
    async prepare(plan, thread, logs) {
      group = new ClientGroup(plan, thread, Object.fromEntries(logs.map(sinkFor)), await sourcesFor(plan));
    },
    run: () => group.run(),
    takeTally: () => group.takeTally(),
    setRate: (rps) => group.setRate(rps),
    stop: () => group.stop(),
  } satisfies ThreadMethods);
}
