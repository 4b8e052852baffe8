// What is counted and logged when a request ends.
import { errorCodeName } from '../../h2/index.js';
import type { LoadCall } from './call.js';
import { type LoadPlan, partsOf } from './plan.js';
import { BatchedLog, type LogSinks, RequestLog } from './request-log.js';
import { countName, type Durations, emptyTally, noteDuration, type Tally } from './tally.js';

export const TIMED_OUT = 'no complete answer within --timeout';

export class Recorder {
  /** The thread's clock, which is read once for each event. */
  now = Number.NaN;
  /** What has been counted since it was last taken. */
  readonly tally: Tally;
  readonly log: RequestLog | undefined;
  readonly failureLog: BatchedLog | undefined;
  /** As in h2load, the warm-up is left out of the logs too. */
  warmingUp: boolean;
  readonly #timeoutMs: number;
  readonly #partCount: number;

  /** `onRoom` is called when a log that was full has room again. */
  constructor(plan: LoadPlan, { requests, failures }: LogSinks, onRoom: () => void) {
    this.log = requests && new RequestLog(requests, onRoom);
    this.failureLog = failures && new BatchedLog(failures, onRoom);
    this.warmingUp = plan.warmUpMs > 0;
    this.#timeoutMs = plan.timeouts.requestMs;
    this.#partCount = partsOf(plan).length;
    this.tally = this.#emptyTally();
  }

  /** No request should be begun now. */
  get logIsFull(): boolean {
    return this.log?.full === true || this.failureLog?.full === true;
  }

  readClock(): number {
    this.now = performance.now();
    return this.now;
  }

  isOverdue(call: LoadCall): boolean {
    return this.now - call.sentAt > this.#timeoutMs;
  }

  record(call: LoadCall): void {
    const { requests } = this.tally;
    const { closure } = call;
    if (closure?.cause === 'reset-received') countName(requests.resets, errorCodeName(closure.code));
    // The reason names a stream, and so would never be the same twice.
    if (closure?.cause === 'goaway' && call.failure !== undefined) call.failure = 'left out by GOAWAY';
    // Timeouts are only looked for now and then, so an answer can come after its time and before the next look.
    if (this.isOverdue(call)) {
      requests.timedOut++;
      call.failure = TIMED_OUT;
    }
    const succeeded = call.conclude();
    if (call.failure === undefined) {
      if (succeeded) requests.succeeded++;
      else requests.rejected++;
      noteDuration(requests.latency, this.now - call.dueAt);
    } else {
      requests.broken++;
      countName(requests.errors, call.failure);
    }
    if (!this.warmingUp) this.log?.addRequest(call.dueAt, call.failure === undefined ? call.status : -1, this.now);
  }

  /** Starts counting afresh. Of the warm-up, only the connections are kept. */
  takeTally(): Tally {
    const taken = { ...this.tally };
    Object.assign(this.tally, this.#emptyTally());
    return this.warmingUp ? { ...taken, requests: this.#emptyTally().requests } : taken;
  }

  endWarmUp(): void {
    this.tally.requests = this.#emptyTally().requests;
    this.warmingUp = false;
  }

  flushLogs(): void {
    this.log?.flush();
    this.failureLog?.flush();
  }

  #emptyTally(): Tally {
    return emptyTally<Durations>(() => [], this.#partCount);
  }
}
