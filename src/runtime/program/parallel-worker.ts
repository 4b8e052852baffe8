// The entry point of a worker that runs its share of `setup_parallel_test`'s coroutines.
import { openStore } from '../../store/open.js';
import { removeWhenOrphaned } from '../../store/private-path.js';
import { lineLog, writeToStderr } from '../../text/line-log.js';
import { attachToMain } from '../workers/attach.js';
import type { ParallelMethods, ParallelWorkerMethods } from './protocol.js';
import { runInWorker } from './worker-host.js';

const link = attachToMain<ParallelMethods>();
link.offer({ exit: () => process.exit() } satisfies ParallelWorkerMethods);
const assignment = await link.call('assignment');
const store = openStore(assignment.storeAddress);
removeWhenOrphaned(assignment.storeAddress);

await runInWorker(assignment, { link, workerIndex: assignment.workerIndex, store, log: lineLog(writeToStderr) });
await link.call('leave');
process.exit();
