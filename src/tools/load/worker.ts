// The entry point of a `-t` thread.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { Link } from '../../net/link.js';
import { ClientGroup } from './client-group.js';
import type { LogSink } from './request-log.js';
import type { MainMethods, ThreadMethods } from './threads.js';

const PROGRESS_INTERVAL_MS = 100;

const link = new Link<MainMethods>(parentPort as MessagePort);
const forwardLog: LogSink = (lines, written) => void link.call('log', lines).then(written);
const tellProgress = (): void => link.notify('progress', group.progress);
let group: ClientGroup;

link.offer({
  prepare(plan, thread, logging) {
    group = new ClientGroup(plan, thread, logging ? forwardLog : undefined);
  },
  run() {
    setInterval(tellProgress, PROGRESS_INTERVAL_MS);
    return group.run().finally(tellProgress);
  },
  stop: () => group.stop(),
} satisfies ThreadMethods);
