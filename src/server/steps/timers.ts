// Every delay in the thread waits in one heap, behind one of Node's timers.
import { type Expiring, ExpiryQueue } from '../../store/expiry-queue.js';

/** After this many the sockets have their turn, so that a crowd of delays that end together holds nobody up. */
const CALLS_IN_A_TURN = 256;

const queue = new ExpiryQueue<Timer>();
let alarm: NodeJS.Timeout | undefined;
let alarmAt = Infinity;

/** Calls back once for each `start`, and never early. It keeps no process alive, and its callback must not throw. */
export class Timer implements Expiring {
  expiresAt = 0;
  slot = -1;
  readonly callback: () => void;

  constructor(callback: () => void) {
    this.callback = callback;
  }

  /** `atMs` is on the clock of `performance.now()`. */
  start(atMs: number): void {
    this.stop();
    this.expiresAt = atMs;
    queue.add(this);
    if (atMs < alarmAt) setAlarm(atMs);
  }

  stop(): void {
    if (this.slot < 0) return;
    queue.remove(this);
    this.slot = -1;
  }
}

function setAlarm(atMs: number): void {
  clearTimeout(alarm);
  alarmAt = atMs;
  alarm = setTimeout(ring, Math.max(1, Math.ceil(atMs - performance.now()))).unref();
}

function ring(): void {
  const nowMs = performance.now();
  // Timers that the callbacks start wait for the alarm that is set below.
  alarmAt = -Infinity;
  for (let calls = 0; calls < CALLS_IN_A_TURN; calls++) {
    const timer = queue.soonest;
    if (timer === undefined || timer.expiresAt > nowMs) break;
    timer.stop();
    timer.callback();
  }
  alarmAt = Infinity;
  if (queue.soonest !== undefined) setAlarm(queue.soonest.expiresAt);
}
