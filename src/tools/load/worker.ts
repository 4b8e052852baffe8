// The entry point of a `-t` thread.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { Link } from '../../net/link.js';
import { Crew } from './crew.js';
import type { LogSink } from './request-log.js';
import type { MainMethods, ThreadMethods } from './threads.js';

const PROGRESS_INTERVAL_MS = 100;

const link = new Link<MainMethods>(parentPort as MessagePort);
const forwardLog: LogSink = (lines, written) => void link.call('log', lines).then(written);
const tellProgress = (): void => link.notify('progress', crew.progress);
let crew: Crew;

link.offer({
  prepare(plan, thread, logging) {
    crew = new Crew(plan, thread, logging ? forwardLog : undefined);
  },
  run() {
    setInterval(tellProgress, PROGRESS_INTERVAL_MS);
    return crew.run().finally(tellProgress);
  },
  stop: () => crew.stop(),
} satisfies ThreadMethods);
