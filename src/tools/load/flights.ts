// A client's requests in flight, and what is counted when each ends. Records are reused, so a request allocates none.
import type { RequestLog } from './request-log.js';
import { countName, type Tally } from './tally.js';

const TIMED_OUT = 'no complete answer within --timeout';

export class Flight {
  active = false;
  /** When its latency starts to count. */
  dueAt = Number.NaN;
  sentAt = Number.NaN;
  status = 0;
  /** The whole response has arrived. The request's own body may still be on its way. */
  answered = false;
  /** The protocol's own. */
  handle: unknown = undefined;
}

export class Flights {
  /** The clock, which the client reads once for each event. */
  now = Number.NaN;
  size = 0;
  /** Requests that were answered, reset or timed out, and so show that a connection was of some use. */
  settled = 0;
  readonly tally: Tally;
  readonly #log: RequestLog | undefined;
  readonly #timeoutMs: number;
  readonly #all: Flight[] = [];
  readonly #spare: Flight[] = [];
  /** When the connection was begun, until its first response arrives. */
  #connectingSince: number | undefined;

  constructor(tally: Tally, log: RequestLog | undefined, timeoutMs: number) {
    this.tally = tally;
    this.#log = log;
    this.#timeoutMs = timeoutMs;
  }

  beginConnection(since: number): void {
    this.#connectingSince = since;
    this.settled = 0;
  }

  list(): Flight[] {
    return this.size === 0 ? [] : this.#all.filter((flight) => flight.active);
  }

  isOverdue(flight: Flight): boolean {
    return this.now - flight.sentAt > this.#timeoutMs;
  }

  begin(dueAt: number): Flight {
    const flight = this.#spare.pop() ?? this.#grow();
    flight.active = true;
    flight.dueAt = dueAt;
    flight.sentAt = this.now;
    flight.answered = false;
    this.size++;
    this.tally.requests.started++;
    return flight;
  }

  noteStatus(flight: Flight, status: number): void {
    flight.status = status;
    this.tally.requests.statuses[(status / 100) | 0]++;
    if (this.#connectingSince === undefined) return;
    this.tally.firstByteTime.record(this.now - this.#connectingSince);
    this.#connectingSince = undefined;
  }

  complete(flight: Flight): void {
    // Timeouts are only looked for now and then, so an answer can come after its time and before the next look.
    if (this.isOverdue(flight)) {
      this.timeOut(flight);
      return;
    }
    const { requests, latency } = this.tally;
    if (flight.status < 400) requests.succeeded++;
    else requests.rejected++;
    latency.record(this.now - flight.dueAt);
    this.#log?.add(flight.dueAt, flight.status, this.now);
    this.settled++;
    this.release(flight);
  }

  fail(flight: Flight, reason: string): void {
    const { requests } = this.tally;
    requests.broken++;
    countName(requests.errors, reason);
    this.#log?.add(flight.dueAt, -1, this.now);
    this.release(flight);
  }

  timeOut(flight: Flight): void {
    this.tally.requests.timedOut++;
    this.settled++;
    this.fail(flight, TIMED_OUT);
  }

  /** Ends a flight without counting it. */
  release(flight: Flight): void {
    flight.active = false;
    flight.handle = undefined;
    this.size--;
    this.#spare.push(flight);
  }

  #grow(): Flight {
    const flight = new Flight();
    this.#all.push(flight);
    return flight;
  }
}
