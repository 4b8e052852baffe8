// The clients of one thread, and the clock that starts, times and stops them.
import { type ClientContext, LoadClient } from './client.js';
import type { LoadPlan } from './plan.js';
import { Recorder } from './recorder.js';
import { type LogSink, RequestLog } from './request-log.js';
import { Requests } from './requests.js';
import type { PackedTally, Progress } from './tally.js';

const FASTEST_CHECK_MS = 5;
const SLOWEST_CHECK_MS = 200;

export interface Outcome {
  readonly tally: PackedTally;
  /** Without the warm-up. */
  readonly elapsedMs: number;
  /** The part of that time in which the thread was not waiting for the server, from 0 to 1. */
  readonly utilization: number;
  readonly heldUpByLog: boolean;
}

/** A thread's part of a run, on this thread or another. */
export interface Runner {
  readonly progress: Progress;
  run(): Promise<Outcome>;
  /** Makes `run` end now, with what it has. */
  stop(): void;
}

export class ClientGroup implements Runner, ClientContext {
  readonly plan: LoadPlan;
  readonly recorder: Recorder;
  readonly requests: Requests;
  endsAt = Infinity;
  readonly #clients: LoadClient[] = [];
  readonly #timers: NodeJS.Timeout[] = [];
  #begun = 0;
  #ended = 0;
  #failed = 0;
  #startedAt = 0;
  #measuringSince = 0;
  #loopAtStart = performance.eventLoopUtilization();
  #resolve: ((outcome: Outcome) => void) | undefined;

  constructor(plan: LoadPlan, thread: number, sink: LogSink | undefined) {
    this.plan = plan;
    this.requests = new Requests(plan);
    this.recorder = new Recorder(sink && new RequestLog(sink, () => this.#wakeAll()), plan.timeouts.requestMs);
    for (let index = thread; index < plan.clients; index += plan.threads)
      this.#clients.push(new LoadClient(this, index));
  }

  get progress(): Progress {
    return this.recorder.tally.progress;
  }

  run(): Promise<Outcome> {
    const { durationMs, warmUpMs, timeouts } = this.plan;
    return new Promise((resolve) => {
      this.#resolve = resolve;
      this.#startedAt = performance.now();
      this.#beginMeasuring();
      if (durationMs !== undefined) this.endsAt = this.#startedAt + warmUpMs + durationMs;
      if (this.recorder.log) this.recorder.log.warmingUp = warmUpMs > 0;
      if (warmUpMs > 0) this.#timers.push(setTimeout(() => this.#endWarmUp(), warmUpMs));
      const tenth = Math.min(...Object.values(timeouts)) / 10;
      const checkMs = Math.max(FASTEST_CHECK_MS, Math.min(tenth, SLOWEST_CHECK_MS));
      this.#timers.push(setInterval(() => this.#checkTimeouts(), checkMs));
      if (warmUpMs === 0) this.#stopAfterDuration();
      this.#beginDueClients();
    });
  }

  stop(): void {
    const resolve = this.#resolve;
    if (resolve === undefined) return;
    this.#resolve = undefined;
    for (const timer of this.#timers) clearTimeout(timer);
    const now = performance.now();
    const { utilization } = performance.eventLoopUtilization(this.#loopAtStart);
    const medianMs = this.recorder.tally.latency.percentileMs(50);
    for (const client of this.#clients) client.stop(now, medianMs);
    this.recorder.log?.flush();
    const heldUpByLog = this.recorder.log?.wasEverFull ?? false;
    resolve({ tally: this.recorder.tally.pack(), elapsedMs: now - this.#measuringSince, utilization, heldUpByLog });
  }

  clientEnded(failed: boolean): void {
    this.#ended++;
    if (failed) this.#failed++;
    // A timed run lasts its time, unless nobody is left to run it.
    if ((this.endsAt === Infinity ? this.#ended : this.#failed) === this.#clients.length) this.stop();
  }

  #beginDueClients(): void {
    const { connectionRate, ratePeriodMs } = this.plan;
    for (; this.#begun < this.#clients.length; this.#begun++) {
      const client = this.#clients[this.#begun];
      const wait = this.#startedAt + Math.floor(client.index / connectionRate) * ratePeriodMs - performance.now();
      if (wait > 0) {
        this.#timers.push(setTimeout(() => this.#beginDueClients(), Math.ceil(wait)));
        return;
      }
      client.connect();
    }
  }

  #beginMeasuring(): void {
    this.#measuringSince = performance.now();
    this.#loopAtStart = performance.eventLoopUtilization();
  }

  #endWarmUp(): void {
    for (const client of this.#clients) client.link?.countBytesSent();
    this.recorder.tally.forgetRequests();
    if (this.recorder.log) this.recorder.log.warmingUp = false;
    for (const client of this.#clients) this.recorder.tally.requests.started += client.link?.calls.length ?? 0;
    this.#beginMeasuring();
    this.#stopAfterDuration();
  }

  #stopAfterDuration(): void {
    const { durationMs } = this.plan;
    if (durationMs !== undefined) this.#timers.push(setTimeout(() => this.stop(), durationMs));
  }

  /** One timer looks for every kind of timeout, so that a request needs none of its own. */
  #checkTimeouts(): void {
    const now = this.recorder.readClock();
    for (const client of this.#clients) client.link?.checkTimeouts(now);
    this.recorder.log?.flush();
  }

  #wakeAll(): void {
    for (const client of this.#clients) client.wake();
  }
}
