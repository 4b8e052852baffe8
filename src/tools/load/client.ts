// One client: a share of the requests, sent over one connection at a time.
// - Every event (a read, a timer, a close) reads the clock once, settles what it can, and ends in `#advance`.
// - A connection that ends in good order is replaced. After any other end, the rest of the share has failed.
import type { Ending } from '../../upstream/connection.js';
import { LoadCall } from './call.js';
import { MeteredConnection } from './metered-connection.js';
import type { LoadPlan } from './plan.js';
import type { Recorder } from './recorder.js';
import type { Requests } from './requests.js';
import { Schedule } from './schedule.js';
import { countName } from './tally.js';

/** A longer backlog is recorded as this many even steps. */
const BACKLOG_STEPS = 1000;
/** A timer this late is no jitter: the thread was busy, or had no core. */
const LATE_MS = 10;

/** What the clients of a thread share. */
export interface ClientContext {
  readonly plan: LoadPlan;
  readonly recorder: Recorder;
  readonly requests: Requests;
  /** Infinity unless the run is timed. */
  readonly endsAt: number;
  clientEnded(failed: boolean): void;
}

export class LoadClient {
  /** Among the clients of all threads. */
  readonly index: number;
  link: MeteredConnection | undefined = undefined;
  readonly #group: ClientContext;
  readonly #schedule: Schedule;
  #alarm: NodeJS.Timeout | undefined;
  #alarmDueAt = 0;

  constructor(group: ClientContext, index: number) {
    this.index = index;
    this.#group = group;
    this.#schedule = new Schedule(group.plan, index);
  }

  connect(): void {
    const { plan, recorder } = this.#group;
    this.link = new MeteredConnection(plan.destination, plan, recorder, this.#advance);
  }

  /** Sends what has become possible for a reason other than a read. */
  wake(): void {
    this.#group.recorder.readClock();
    this.#advance();
  }

  /**
   * Ends the client with the run. At a fixed rate, a request that has already waited longer than the median counts
   * with its wait so far: otherwise a server could hide by stalling until the end.
   */
  stop(now: number, medianMs: number): void {
    if (this.link === undefined) return;
    const { plan, recorder } = this.#group;
    const { tally } = recorder;
    const recordWait = (dueAt: number, count: number): void => {
      if (plan.rps !== undefined && now - dueAt > medianMs) tally.latency.record(now - dueAt, count);
    };
    const backlog = this.#schedule.backlog(now);
    const step = Math.ceil(backlog / BACKLOG_STEPS);
    tally.requests.unfinished += this.link.calls.length + backlog;
    for (let at = 0; at < backlog; at += step) recordWait(this.#schedule.dueAt(at), Math.min(step, backlog - at));
    for (const call of this.link.calls.toArray()) recordWait(call.dueAt, 1);
    this.#disconnect();
  }

  readonly #advance = (): void => {
    const { link } = this;
    if (link === undefined) return;
    const { connection, ending } = link;
    if (ending !== undefined) {
      this.#replace(ending, link.wasOfUse);
    } else if (connection !== undefined) {
      connection.cork();
      this.#sendDue(link);
      connection.flush();
      if (link.calls.length === 0 && this.#schedule.exhausted) this.#end(false);
    }
  };

  #sendDue(link: MeteredConnection): void {
    const schedule = this.#schedule;
    const { plan, recorder, requests, endsAt } = this.#group;
    schedule.begin(recorder.now, endsAt);
    if (recorder.log?.full) return;
    while (link.calls.length < plan.concurrency && link.connection?.hasRoom && !schedule.exhausted) {
      const waitMs = schedule.waitMs(recorder.now);
      if (waitMs > 0) {
        if (this.#alarm === undefined) this.#setAlarm(waitMs);
        return;
      }
      const call = new LoadCall(requests.fields(schedule.taken), requests.body);
      call.dueAt = schedule.take(recorder.now);
      link.send(call);
    }
  }

  #setAlarm(waitMs: number): void {
    this.#alarmDueAt = this.#group.recorder.now + waitMs;
    this.#alarm = setTimeout(this.#ring, waitMs);
  }

  readonly #ring = (): void => {
    const { recorder } = this.#group;
    const now = recorder.readClock();
    this.#alarm = undefined;
    if (now - this.#alarmDueAt > LATE_MS) recorder.tally.requests.overslept += this.#schedule.backlog(now);
    this.#advance();
  };

  #replace({ reason, orderly }: Ending, wasOfUse: boolean): void {
    // A server that only ever says goodbye must not be dialled without end.
    if (!orderly || !wasOfUse) {
      const { connections } = this.#group.recorder.tally;
      connections.unsentRequests += this.#schedule.forfeit;
      countName(connections.failures, reason);
      this.#end(true);
    } else if (this.#schedule.exhausted) {
      this.#end(false);
    } else {
      this.#disconnect();
      this.connect();
    }
  }

  #end(failed: boolean): void {
    this.#disconnect();
    this.#group.clientEnded(failed);
  }

  #disconnect(): void {
    clearTimeout(this.#alarm);
    this.link?.close();
    this.#alarm = this.link = undefined;
  }
}
