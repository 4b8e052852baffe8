// Knows every live call, times them out, and keeps the process alive while there is one.
// Calls that are due at about the same time share a timer, so a timeout comes up to 1% or 4 ms late, and never early.

const LEAST_STEP_MS = 4;
const STEPS_IN_A_TIMEOUT = 128;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** Beyond this, a rounded deadline might not fit in a timer. It is 12 days, and counts as never. */
const LONGEST_TIMEOUT_MS = 2 ** 30;

export interface TimedCall {
  readonly timeoutMs: number;
  readonly sent: boolean;
  /** Its place here. It leaves by `bucket.remove` when it ends. */
  bucket: DeadlineBucket | undefined;
  slot: number;
  /** Ends, or returns how much more time it takes. */
  expire(): number;
  abort(reason: string): void;
}

export class DeadlineBucket {
  readonly dueMs: number;
  timer: NodeJS.Timeout | undefined;
  readonly #owner: Deadlines;
  readonly #calls: (TimedCall | undefined)[] = [];
  /** Slots that calls have left, so that one long call doesn't make the list grow. */
  readonly #vacant: number[] = [];

  constructor(owner: Deadlines, dueMs: number) {
    this.#owner = owner;
    this.dueMs = dueMs;
  }

  add(call: TimedCall): void {
    call.bucket = this;
    call.slot = this.#vacant.pop() ?? this.#calls.length;
    this.#calls[call.slot] = call;
    this.#owner.count(1);
  }

  remove(call: TimedCall): void {
    call.bucket = undefined;
    this.#calls[call.slot] = undefined;
    this.#vacant.push(call.slot);
    this.#owner.count(-1);
  }

  /** Queued calls first, so that none is sent into the room that another leaves, only to be reset. */
  list(): TimedCall[] {
    return this.#calls.filter((call) => call !== undefined).sort((a, b) => Number(a.sent) - Number(b.sent));
  }
}

export class Deadlines {
  readonly #buckets = new Map<number, DeadlineBucket>();
  #latest: DeadlineBucket | undefined;
  #live = 0;
  #keepAlive: NodeJS.Timeout | undefined;

  add(call: TimedCall, timeoutMs = call.timeoutMs): void {
    const dueMs = dueTime(timeoutMs);
    if (this.#latest?.dueMs !== dueMs) this.#latest = this.#buckets.get(dueMs) ?? this.#open(dueMs);
    this.#latest.add(call);
  }

  count(change: 1 | -1): void {
    this.#live += change;
    if (this.#live === 0) {
      this.#keepAlive?.unref();
    } else if (this.#live === 1 && change === 1) {
      this.#keepAlive ??= setInterval(() => {}, LONGEST_TIMER_MS);
      this.#keepAlive.ref();
    }
  }

  /** Ends every call, and leaves no timer. */
  abortAll(reason: string): void {
    for (const bucket of [...this.#buckets.values()]) {
      for (const call of this.#close(bucket)) call.abort(reason);
    }
    clearInterval(this.#keepAlive);
    this.#keepAlive = undefined;
  }

  #open(dueMs: number): DeadlineBucket {
    const bucket = new DeadlineBucket(this, dueMs);
    if (dueMs !== Infinity) this.#arm(bucket);
    this.#buckets.set(dueMs, bucket);
    return bucket;
  }

  #arm(bucket: DeadlineBucket): void {
    bucket.timer = setTimeout(() => this.#expire(bucket), Math.ceil(bucket.dueMs - performance.now())).unref();
  }

  #expire(bucket: DeadlineBucket): void {
    // Node's timers run on a clock of their own, in whole milliseconds.
    if (performance.now() < bucket.dueMs) {
      this.#arm(bucket);
      return;
    }
    for (const call of this.#close(bucket)) {
      const moreMs = call.bucket === undefined ? 0 : call.expire();
      if (moreMs === 0) continue;
      bucket.remove(call);
      this.add(call, moreMs);
    }
  }

  #close(bucket: DeadlineBucket): TimedCall[] {
    clearTimeout(bucket.timer);
    this.#buckets.delete(bucket.dueMs);
    if (this.#latest === bucket) this.#latest = undefined;
    return bucket.list();
  }
}

function dueTime(timeoutMs: number): number {
  if (timeoutMs > LONGEST_TIMEOUT_MS) return Infinity;
  // A power of two, so that timeouts of different lengths share their buckets.
  const stepMs = 1 << (31 - Math.clz32(Math.max(LEAST_STEP_MS, timeoutMs / STEPS_IN_A_TIMEOUT)));
  return Math.ceil((performance.now() + timeoutMs) / stepMs) * stepMs;
}
