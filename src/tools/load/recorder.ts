// What is counted and logged when a request ends.
import { errorCodeName } from '../../h2/index.js';
import type { LoadCall } from './call.js';
import type { RequestLog } from './request-log.js';
import { countName, Tally } from './tally.js';

export const TIMED_OUT = 'no complete answer within --timeout';

export class Recorder {
  /** The thread's clock, which is read once for each event. */
  now = Number.NaN;
  readonly tally = new Tally();
  readonly log: RequestLog | undefined;
  readonly #timeoutMs: number;

  constructor(log: RequestLog | undefined, timeoutMs: number) {
    this.log = log;
    this.#timeoutMs = timeoutMs;
  }

  readClock(): number {
    this.now = performance.now();
    return this.now;
  }

  isOverdue(call: LoadCall): boolean {
    return this.now - call.sentAt > this.#timeoutMs;
  }

  record(call: LoadCall): void {
    const { requests, latency } = this.tally;
    const { closure } = call;
    if (closure?.cause === 'reset-received') countName(requests.resets, errorCodeName(closure.code));
    // Timeouts are only looked for now and then, so an answer can come after its time and before the next look.
    if (this.isOverdue(call)) {
      requests.timedOut++;
      call.failure = TIMED_OUT;
    }
    if (call.failure === undefined) {
      if (call.status < 400) requests.succeeded++;
      else requests.rejected++;
      latency.record(this.now - call.dueAt);
    } else {
      requests.broken++;
      // The reason names a stream, and so would never be the same twice.
      countName(requests.errors, closure?.cause === 'goaway' ? 'left out by GOAWAY' : call.failure);
    }
    this.log?.add(call.dueAt, call.failure === undefined ? call.status : -1, this.now);
  }
}
