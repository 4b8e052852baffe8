// One client: a share of the requests, sent over one connection at a time.
// - Every event (a read, a timer, a close) reads the clock once, settles what it can, and ends in `#advance`.
// - A connection that ends in good order is replaced. After any other end, the rest of the share has failed.
import type { Socket } from 'node:net';
import { type Connecting, connect, type SocketHandler } from '../../net/connect.js';
import { Flights } from './flights.js';
import type { Plan } from './plan.js';
import type { Connection, Ending } from './protocols/connection.js';
import { H1Connection } from './protocols/h1-connection.js';
import { H2Connection } from './protocols/h2-connection.js';
import type { Requests } from './protocols/requests.js';
import type { RequestLog } from './request-log.js';
import { Schedule } from './schedule.js';
import { countName, type Tally } from './tally.js';

/** A longer backlog is recorded as this many even steps. */
const BACKLOG_STEPS = 1000;
/** A timer this late is no jitter: the thread was busy, or had no core. */
const LATE_MS = 10;

/** What the clients of a thread share. */
export interface Surroundings {
  readonly plan: Plan;
  readonly tally: Tally;
  readonly requests: Requests;
  readonly log: RequestLog | undefined;
  /** Infinity unless the run is timed. */
  readonly endsAt: number;
  clientEnded(failed: boolean): void;
}

export class Client implements SocketHandler {
  /** Among the clients of all threads. */
  readonly index: number;
  readonly #crew: Surroundings;
  readonly #flights: Flights;
  readonly #schedule: Schedule;
  #dial: Connecting | undefined;
  #connection: Connection | undefined;
  #alarm: NodeJS.Timeout | undefined;
  #alarmDueAt = 0;
  #dialledAt = 0;
  #lastActiveAt = 0;
  #bytesCounted = 0;

  constructor(crew: Surroundings, index: number) {
    this.index = index;
    this.#crew = crew;
    this.#flights = new Flights(crew.tally, crew.log, crew.plan.timeouts.requestMs);
    this.#schedule = new Schedule(crew.plan, index);
  }

  get inFlight(): number {
    return this.#flights.size;
  }

  connect(): void {
    this.#dialledAt = performance.now();
    this.#dial = connect(this.#crew.plan.destination, this);
  }

  onConnect(socket: Socket, alpn: string | undefined): void {
    const { plan, tally, requests, endsAt } = this.#crew;
    const protocol = alpn ?? plan.protocol;
    const now = this.#readClock();
    if (protocol === undefined) {
      this.#fail('the server did not agree to h2 through ALPN');
      return;
    }
    tally.connections.opened++;
    tally.connectTime.record(now - this.#dialledAt);
    countName(tally.connections.protocols, protocol === 'h2' && alpn === undefined ? 'h2c' : protocol);
    socket.on('drain', this.wake);
    this.#bytesCounted = 0;
    this.#lastActiveAt = now;
    this.#flights.beginConnection(this.#dialledAt);
    this.#connection = new (protocol === 'h2' ? H2Connection : H1Connection)(socket, this.#flights, requests, plan);
    this.#schedule.begin(now, endsAt);
    this.#advance();
  }

  onData(bytes: Buffer): void {
    this.#lastActiveAt = this.#readClock();
    this.#crew.tally.requests.bytesReceived += bytes.length;
    this.#connection?.receive(bytes);
    this.#advance();
  }

  onClose(failure: string | undefined): void {
    const connection = this.#connection;
    this.#readClock();
    if (failure === undefined) connection?.receiveEnd();
    const ending = connection?.ending;
    const reason = ending?.orderly === false ? ending.reason : (failure ?? 'the server closed the connection');
    // A server may close a connection that owes no answer.
    this.#replace({ reason, orderly: connection !== undefined && ending?.orderly !== false && this.inFlight === 0 });
  }

  /** Sends what has become possible for a reason other than a read. */
  readonly wake = (): void => {
    this.#readClock();
    this.#advance();
  };

  patrol(now: number): void {
    const connection = this.#connection;
    if (connection === undefined) return;
    const flights = this.#flights;
    const { requestMs, activeMs, inactiveMs } = this.#crew.plan.timeouts;
    flights.now = now;
    const owesNothing = flights.size === 0 && connection.capacity > 0;
    if (this.countBytesSent() > 0 || owesNothing) this.#lastActiveAt = now;
    // A server can also hold up the next request, by not reading the last one's body.
    const silenceMs = flights.size === 0 ? Math.min(inactiveMs, requestMs) : inactiveMs;
    if (now - this.#dialledAt > activeMs) this.#timeOut(`the connection reached its -T limit of ${activeMs} ms`);
    else if (now - this.#lastActiveAt > silenceMs) this.#timeOut(`the server was silent for ${silenceMs} ms`);
    else if (requestMs !== Infinity) this.#cancelOverdue(connection);
  }

  /** Adds what has been written since the last call to the tally, and returns it. */
  countBytesSent(): number {
    const fresh = (this.#connection?.bytesSent ?? this.#bytesCounted) - this.#bytesCounted;
    this.#bytesCounted += fresh;
    this.#crew.tally.requests.bytesSent += fresh;
    return fresh;
  }

  /**
   * Ends the client with the run. At a fixed rate, a request that has already waited longer than the median counts
   * with its wait so far: otherwise a server could hide by stalling until the end.
   */
  stop(now: number, medianMs: number): void {
    const { plan, tally } = this.#crew;
    const recordWait = (dueAt: number, count: number): void => {
      if (plan.rps !== undefined && now - dueAt > medianMs) tally.latency.record(now - dueAt, count);
    };
    const backlog = this.#dial === undefined ? 0 : this.#schedule.backlog(now);
    const step = Math.ceil(backlog / BACKLOG_STEPS);
    tally.requests.unfinished += this.inFlight + backlog;
    for (let at = 0; at < backlog; at += step) recordWait(this.#schedule.dueAt(at), Math.min(step, backlog - at));
    for (const flight of this.#flights.list()) {
      recordWait(flight.dueAt, 1);
      this.#flights.release(flight);
    }
    this.#disconnect();
  }

  #readClock(): number {
    this.#flights.now = performance.now();
    return this.#flights.now;
  }

  #advance(): void {
    const connection = this.#connection;
    if (connection === undefined) return;
    this.#sendDue(connection);
    connection.flush();
    if (this.#flights.size > 0) return;
    if (connection.ending !== undefined) this.#replace(connection.ending);
    else if (this.#schedule.exhausted) this.#end(false);
  }

  #sendDue(connection: Connection): void {
    const flights = this.#flights;
    const schedule = this.#schedule;
    const { plan, log } = this.#crew;
    if (log?.full) return;
    while (flights.size < connection.capacity && !schedule.exhausted) {
      const waitMs = schedule.waitMs(flights.now);
      if (waitMs > 0) {
        if (this.#alarm === undefined) this.#setAlarm(waitMs);
        return;
      }
      const uri = schedule.taken % plan.paths.length;
      connection.send(flights.begin(schedule.take(flights.now)), uri);
    }
  }

  #setAlarm(waitMs: number): void {
    this.#alarmDueAt = this.#flights.now + waitMs;
    this.#alarm = setTimeout(this.#ring, waitMs);
  }

  readonly #ring = (): void => {
    const now = this.#readClock();
    this.#alarm = undefined;
    if (now - this.#alarmDueAt > LATE_MS) this.#crew.tally.requests.overslept += this.#schedule.backlog(now);
    this.#advance();
  };

  #cancelOverdue(connection: Connection): void {
    const flights = this.#flights;
    const overdue = flights.list().filter((flight) => flights.isOverdue(flight));
    for (const flight of overdue) {
      const { handle } = flight;
      flights.timeOut(flight);
      connection.cancel(handle);
    }
    if (overdue.length > 0) this.#advance();
  }

  #timeOut(reason: string): void {
    this.#crew.tally.requests.timedOut += this.inFlight;
    this.#fail(reason);
  }

  #replace({ reason, orderly }: Ending): void {
    // A server that only ever says goodbye must not be dialled without end.
    if (!orderly || this.#flights.settled === 0) this.#fail(reason);
    else if (this.#schedule.exhausted) this.#end(false);
    else {
      this.#disconnect();
      this.connect();
    }
  }

  #fail(reason: string): void {
    const { connections } = this.#crew.tally;
    for (const flight of this.#flights.list()) this.#flights.fail(flight, reason);
    connections.unsentRequests += this.#schedule.forfeit;
    countName(connections.failures, reason);
    this.#end(true);
  }

  #end(failed: boolean): void {
    this.#disconnect();
    this.#crew.clientEnded(failed);
  }

  #disconnect(): void {
    clearTimeout(this.#alarm);
    this.#connection?.close();
    this.countBytesSent();
    this.#dial?.cancel();
    this.#alarm = this.#connection = this.#dial = undefined;
  }
}
