import { suspend } from '../runtime/job.js';
import { type Arguments, type HostFunction, type HostResult, type Task, WAIT } from '../vm/index.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** From this thread's clock to the machine's, so that times can be compared between workers. */
const ORIGIN_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();

export const timeFunctions: Record<string, HostFunction> = {
  time_since_epoch: () => Math.floor(ORIGIN_MS + performance.now()),

  sleep_for_ms(args) {
    const ms = args.number(1);
    if (ms === Infinity) return waitForGood(args);
    const task = suspend(args);
    if (ms > 0) wakeAt(task, performance.now() + ms);
    else setImmediate(() => task.resume());
    return WAIT;
  },

  wait_for_message: waitForGood,
};

function waitForGood(args: Arguments): HostResult {
  const task = suspend(args);
  task.context.park(task);
  return WAIT;
}

/** Node's timers can fire a little early, and a script that times its own sleep would notice. */
function wakeAt(task: Task, dueMs: number): void {
  const delayMs = Math.min(Math.max(1, Math.ceil(dueMs - performance.now())), LONGEST_TIMER_MS);
  const timer = setTimeout(() => (performance.now() < dueMs ? wakeAt(task, dueMs) : task.resume()), delayMs);
  task.onCancel = () => clearTimeout(timer);
}
