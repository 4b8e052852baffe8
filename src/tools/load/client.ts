// One client: a share of the requests, sent over one connection at a time.
// - Every event (a read, a timer, a close) reads the clock once, settles what it can, and ends in `#advance`.
// - A connection that ends in good order is replaced. After any other end, the rest of the share has failed, unless
//   the plan is to retry.
import { UserError } from '../../text/user-error.js';
import type { Ending } from '../../upstream/connection.js';
import { HostChoice } from './hosts.js';
import { MeteredConnection } from './metered-connection.js';
import { OtherOrigins } from './other-origins.js';
import type { LoadPlan } from './plan.js';
import type { Recorder } from './recorder.js';
import type { RequestSource } from './requests.js';
import { Schedule } from './schedule.js';
import { countName, type Durations, noteDuration } from './tally.js';

/** A longer backlog is recorded as this many even steps. */
const BACKLOG_STEPS = 1000;
/** A timer this late is no jitter: the thread was busy, or had no core. */
const LATE_MS = 10;

/** What the clients of a thread share. */
export interface ClientContext {
  readonly plan: LoadPlan;
  readonly recorder: Recorder;
  /** Infinity unless the run is timed. */
  readonly endsAt: number;
  clientEnded(failed: boolean): void;
}

export class LoadClient {
  /** Among the clients of all threads. */
  readonly index: number;
  readonly #group: ClientContext;
  readonly #source: RequestSource;
  readonly #schedule: Schedule;
  readonly #hosts: HostChoice;
  readonly #others: OtherOrigins | undefined;
  #link: MeteredConnection | undefined;
  /** For the next request, or while there is no link, for the next connection. */
  #alarm: NodeJS.Timeout | undefined;
  #alarmDueAt = 0;
  #lastSentAt = 0;

  constructor(group: ClientContext, index: number, source: RequestSource) {
    const { plan, recorder } = group;
    this.index = index;
    this.#group = group;
    this.#source = source;
    this.#schedule = new Schedule(plan, index);
    this.#hosts = new HostChoice(plan, index);
    this.#others = plan.followsAuthority ? new OtherOrigins(plan, recorder, this.#advance) : undefined;
  }

  get links(): MeteredConnection[] {
    return [...(this.#link === undefined ? [] : [this.#link]), ...(this.#others?.links ?? [])];
  }

  readonly connect = (): void => {
    const { plan, recorder } = this.#group;
    this.#alarm = undefined;
    this.#link = new MeteredConnection(this.#hosts.host.destination, plan, recorder, this.#advance);
  };

  /** Sends what has become possible for a reason other than a read. */
  readonly wake = (): void => {
    this.#group.recorder.readClock();
    this.#advance();
  };

  setRate(rps: number): void {
    this.#schedule.setRate(rps, performance.now());
    if (this.#link === undefined) return;
    this.#clearAlarm();
    this.wake();
  }

  checkTimeouts(now: number): void {
    const { lastAnswersMs } = this.#group.plan;
    const isLate = this.#schedule.exhausted && now - this.#lastSentAt > lastAnswersMs;
    for (const link of this.links) {
      if (isLate) link.timeOut(`the last answers took longer than connection-active-timeout, ${lastAnswersMs} ms`);
      else link.checkTimeouts(now);
    }
    if (this.#link?.connection === undefined) return;
    this.#hosts.lookBack(now, () => {
      this.#link?.leave();
      this.wake();
    });
  }

  /** Ends the client with the run. At a fixed rate, it notes how long each unfinished request has waited. */
  stop(now: number, waits: Durations): void {
    if (this.#link === undefined && this.#alarm === undefined) return;
    const schedule = this.#schedule;
    const calls = this.links.flatMap((link) => link.calls.toArray());
    const backlog = schedule.backlog(now);
    const step = Math.ceil(backlog / BACKLOG_STEPS);
    this.#group.recorder.tally.requests.unfinished += calls.length + backlog;
    for (let at = 0; at < backlog; at += step)
      noteDuration(waits, now - schedule.dueAt(at), Math.min(step, backlog - at));
    if (schedule.paced) for (const call of calls) noteDuration(waits, now - call.dueAt);
    this.#disconnect();
    this.#others?.close();
  }

  readonly #advance = (): void => {
    const link = this.#link;
    this.#others?.advance();
    if (link === undefined) return;
    const { connection, ending } = link;
    if (ending !== undefined) {
      this.#replace(ending, link.wasOfUse || link.wasLeft);
    } else if (connection !== undefined) {
      connection.cork();
      const fault = this.#sendDue(link);
      connection.flush();
      this.#others?.advance();
      if (fault !== undefined) this.#fail(fault);
      else if (link.calls.length === 0 && this.#isDone) this.#end(false);
    }
  };

  get #isDone(): boolean {
    return this.#schedule.exhausted && !this.#others?.load;
  }

  /** Gives the reason, if no more requests can be made. */
  #sendDue(link: MeteredConnection): string | undefined {
    const schedule = this.#schedule;
    const { plan, recorder, endsAt } = this.#group;
    const { now } = recorder;
    schedule.begin(now, endsAt);
    if (recorder.logIsFull) return undefined;
    const { authority } = this.#hosts.host;
    let room = plan.concurrency - link.calls.length - (this.#others?.load ?? 0);
    try {
      for (; room > 0 && link.connection?.hasRoom && !schedule.exhausted; room--) {
        const sourceWaitMs = this.#source.waitMs();
        if (sourceWaitMs > 0) schedule.postpone(now + sourceWaitMs);
        const waitMs = sourceWaitMs || schedule.waitMs(now);
        if (waitMs > 0) {
          if (this.#alarm === undefined && waitMs !== Infinity) this.#setAlarm(waitMs);
          break;
        }
        const call = this.#source.next(schedule.countsFrom(now), authority);
        schedule.take();
        this.#lastSentAt = now;
        if (!this.#others?.take(call, authority)) link.send(call);
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return error.message;
    }
    return undefined;
  }

  #setAlarm(waitMs: number): void {
    this.#alarmDueAt = this.#group.recorder.now + waitMs;
    this.#alarm = setTimeout(this.#ring, waitMs);
  }

  #clearAlarm(): void {
    clearTimeout(this.#alarm);
    this.#alarm = undefined;
  }

  readonly #ring = (): void => {
    const { recorder } = this.#group;
    const now = recorder.readClock();
    this.#alarm = undefined;
    if (now - this.#alarmDueAt > LATE_MS) recorder.tally.requests.overslept += this.#schedule.backlog(now);
    this.#advance();
  };

  #replace({ reason, orderly }: Ending, wasOfUse: boolean): void {
    const { recorder } = this.#group;
    // A server that only ever says goodbye must not be dialled without end. With other origins, ours may just be idle.
    const isFailure = !orderly || !(wasOfUse || this.#others?.links.some((link) => link.wasOfUse));
    const waitMs = isFailure ? this.#hosts.failOver(recorder.now, wasOfUse) : 0;
    if (waitMs === undefined) {
      this.#fail(reason);
      return;
    }
    if (isFailure) countName(recorder.tally.connections.retries, reason);
    this.#disconnect();
    if (this.#isDone) this.#end(false);
    else if (waitMs > 0) this.#alarm = setTimeout(this.connect, waitMs);
    else this.connect();
  }

  #fail(reason: string): void {
    const { connections } = this.#group.recorder.tally;
    for (const link of this.links) link.failCalls(reason);
    connections.unsentRequests += this.#schedule.forfeit + (this.#others?.load ?? 0);
    countName(connections.failures, reason);
    this.#end(true);
  }

  #end(failed: boolean): void {
    this.#disconnect();
    this.#others?.close();
    this.#group.clientEnded(failed);
  }

  #disconnect(): void {
    this.#clearAlarm();
    this.#hosts.stopLooking();
    this.#link?.close();
    this.#link = undefined;
  }
}
