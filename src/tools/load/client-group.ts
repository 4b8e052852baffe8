// The clients of one thread, and the clock that starts, times and stops them.
import { type ClientContext, LoadClient } from './client.js';
import type { LoadPlan } from './plan.js';
import { Recorder } from './recorder.js';
import type { LogSinks } from './request-log.js';
import type { SourceFactory } from './requests.js';
import type { Durations, Tally } from './tally.js';

const FASTEST_CHECK_MS = 5;
const SLOWEST_CHECK_MS = 200;

export interface Outcome {
  /** At a fixed rate: how long each unfinished request had waited at the end. */
  readonly waits: Durations;
  /** Without the warm-up. */
  readonly elapsedMs: number;
  /** The part of that time in which the thread was not waiting for the server, from 0 to 1. */
  readonly utilization: number;
  readonly heldUpByLog: boolean;
}

/** A thread's part of a run, on this thread or another. */
export interface Runner {
  run(): Promise<Outcome>;
  /** What has been counted since the last call. */
  takeTally(): Tally | Promise<Tally>;
  /** For each client. 0 is no limit. */
  setRate(rps: number): void;
  /** Makes `run` end now, with what it has. */
  stop(): void;
  /** Nothing more will be asked of it. */
  release?(): void;
}

export class ClientGroup implements Runner, ClientContext {
  readonly plan: LoadPlan;
  readonly recorder: Recorder;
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

  constructor(plan: LoadPlan, thread: number, sinks: LogSinks, sources: SourceFactory) {
    this.plan = plan;
    this.recorder = new Recorder(plan, sinks, () => this.#wakeAll());
    for (let index = thread; index < plan.clients; index += plan.threads) {
      this.#clients.push(new LoadClient(this, index, sources(this.recorder, index)));
    }
  }

  run(): Promise<Outcome> {
    const { durationMs, warmUpMs, timeouts, pingMs, lastAnswersMs } = this.plan;
    return new Promise((resolve) => {
      this.#resolve = resolve;
      this.#startedAt = performance.now();
      this.#beginMeasuring();
      if (durationMs !== undefined) this.endsAt = this.#startedAt + warmUpMs + durationMs;
      if (warmUpMs > 0) this.#timers.push(setTimeout(() => this.#endWarmUp(), warmUpMs));
      const tenth = Math.min(...Object.values(timeouts), pingMs, lastAnswersMs) / 10;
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
    const { recorder } = this;
    const waits: Durations = [];
    for (const client of this.#clients) client.stop(now, waits);
    recorder.flushLogs();
    const heldUpByLog = [recorder.log, recorder.failureLog].some((log) => log?.wasEverFull);
    resolve({ waits, elapsedMs: now - this.#measuringSince, utilization, heldUpByLog });
  }

  takeTally(): Tally {
    return this.recorder.takeTally();
  }

  setRate(rps: number): void {
    for (const client of this.#clients) client.setRate(rps);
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
    const links = this.#clients.flatMap((client) => client.links);
    for (const link of links) link.countBytesSent();
    this.recorder.endWarmUp();
    for (const link of links) this.recorder.tally.requests.started += link.calls.length;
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
    for (const client of this.#clients) client.checkTimeouts(now);
    this.recorder.flushLogs();
  }

  #wakeAll(): void {
    for (const client of this.#clients) client.wake();
  }
}
