// One client's share of the requests, and when each is due. A backlog is a difference of two numbers, not a queue.
import type { LoadPlan } from './plan.js';

/** Timers tick in whole milliseconds. A request may leave this much early, so that their delay is not called latency. */
const LEAD_MS = 2;

export class Schedule {
  /** Requests taken so far. */
  #taken = 0;
  /** Infinity in a timed run. */
  readonly #share: number;
  /** 0 without a rate. */
  #periodMs: number;
  readonly #durationMs: number | undefined;
  /** When the first request was due, or would have been at the present rate. */
  #origin: number | undefined;
  #endsAt = Infinity;

  constructor({ requests, clients, rps, durationMs }: LoadPlan, clientIndex: number) {
    this.#periodMs = rps === undefined ? 0 : 1000 / rps;
    this.#durationMs = durationMs;
    const evenShare = Math.floor(requests / clients) + (clientIndex < requests % clients ? 1 : 0);
    this.#share = durationMs === undefined ? evenShare : Infinity;
  }

  get paced(): boolean {
    return this.#periodMs > 0;
  }

  get exhausted(): boolean {
    return this.#taken >= this.#share;
  }

  /** What a client that fails now leaves undone. A timed run has no fixed share, unless it has a rate. */
  get forfeit(): number {
    if (this.#durationMs === undefined) return this.#share - this.#taken;
    return this.paced ? Math.min(this.#dueBefore(this.#endsAt), Math.ceil(this.#durationMs / this.#periodMs)) : 0;
  }

  /** Starts the clock, unless an earlier connection has. */
  begin(now: number, runEndsAt: number): void {
    this.#origin ??= now;
    this.#endsAt = runEndsAt;
  }

  /** 0 is no limit. The backlog is dropped, since lowering the rate is how a user relieves a server. */
  setRate(rps: number, now: number): void {
    const periodMs = rps === 0 ? 0 : 1000 / rps;
    const nextDueAt = Math.max(now, Math.min(this.dueAt(0), now + periodMs));
    this.#periodMs = periodMs;
    if (this.#origin !== undefined) this.#origin = nextDueAt - this.#taken * periodMs;
  }

  /** Nothing is due before this time. */
  postpone(until: number): void {
    this.#origin = Math.max(this.#origin ?? 0, until - this.#taken * this.#periodMs);
  }

  /** How long until the next request may leave: 0 for now, and Infinity if that is after the run. */
  waitMs(now: number): number {
    if (!this.paced) return 0;
    const dueAt = this.dueAt(0);
    if (dueAt >= this.#endsAt) return Infinity;
    return dueAt - now <= LEAD_MS ? 0 : Math.floor(dueAt - now) - 1;
  }

  /** The time from which the next request's latency counts. */
  countsFrom(now: number): number {
    return this.paced ? Math.min(now, this.dueAt(0)) : now;
  }

  take(): void {
    this.#taken++;
  }

  /** The requests that are due and have not been taken. */
  backlog(now: number): number {
    return this.paced && this.#origin !== undefined ? this.#dueBefore(Math.min(now, this.#endsAt)) : 0;
  }

  /** When a request is due, counting from the next to be taken. */
  dueAt(offset: number): number {
    return (this.#origin ?? 0) + (this.#taken + offset) * this.#periodMs;
  }

  #dueBefore(time: number): number {
    return Math.max(0, Math.min(this.#share, Math.ceil((time - (this.#origin ?? 0)) / this.#periodMs)) - this.#taken);
  }
}
