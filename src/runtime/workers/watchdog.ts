// A thread that ends an orphaned worker, even one that is stuck in a script and cannot notice its channel closing.
import { workerData as mainPid } from 'node:worker_threads';

const CHECK_MS = 250;

setInterval(() => {
  if (process.ppid !== mainPid) process.kill(process.pid, 'SIGKILL');
}, CHECK_MS);
