// One client's share of the requests, and when each is due. A backlog is a difference of two numbers, not a queue.
import type { LoadPlan } from './plan.js';

/** Timers tick in whole milliseconds. A request may leave this much early, so that their delay is not called latency. */
const LEAD_MS = 2;

export class Schedule {
  /** Requests taken so far. */
  taken = 0;
  #share: number;
  /** 0 without `--rps`. */
  readonly #periodMs: number;
  readonly #durationMs: number | undefined;
  #origin: number | undefined;

  constructor({ requests, clients, rps, durationMs }: LoadPlan, clientIndex: number) {
    this.#periodMs = rps === undefined ? 0 : 1000 / rps;
    this.#durationMs = durationMs;
    const evenShare = Math.floor(requests / clients) + (clientIndex < requests % clients ? 1 : 0);
    this.#share = durationMs === undefined ? evenShare : Infinity;
  }

  get exhausted(): boolean {
    return this.taken >= this.#share;
  }

  /** What a client that fails now leaves undone. A timed run has no fixed share, unless it has a rate. */
  get forfeit(): number {
    const left = this.#share - this.taken;
    if (this.#durationMs === undefined) return left;
    return this.#periodMs === 0 ? 0 : Math.min(left, Math.ceil(this.#durationMs / this.#periodMs));
  }

  /** Starts the clock, unless an earlier connection has. */
  begin(now: number, runEndsAt: number): void {
    if (this.#origin !== undefined) return;
    this.#origin = now;
    if (this.#periodMs > 0) this.#share = Math.min(this.#share, Math.ceil((runEndsAt - now) / this.#periodMs));
  }

  /** How long until the next request may leave: 0 for now. */
  waitMs(now: number): number {
    if (this.#periodMs === 0) return 0;
    const ahead = this.dueAt(0) - now;
    return ahead <= LEAD_MS ? 0 : Math.floor(ahead) - 1;
  }

  /** Takes the next request, and returns the time from which its latency counts. */
  take(now: number): number {
    const dueAt = this.#periodMs === 0 ? now : Math.min(now, this.dueAt(0));
    this.taken++;
    return dueAt;
  }

  /** The requests that are due and have not been taken. */
  backlog(now: number): number {
    if (this.#periodMs === 0 || this.#origin === undefined) return 0;
    return Math.max(0, Math.min(this.#share, Math.ceil((now - this.#origin) / this.#periodMs)) - this.taken);
  }

  /** When a request is due, counting from the next to be taken. */
  dueAt(offset: number): number {
    return (this.#origin ?? 0) + (this.taken + offset) * this.#periodMs;
  }
}
