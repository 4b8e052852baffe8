// The connections to one origin, and the calls that wait for them.
//
// While a call waits, no connection has room, and a connection is either open or being opened.
import type { ConnectCallback, Protocol } from './api.js';
import type { Call } from './call.js';
import { CallQueue } from './call-list.js';
import type { ClientConnection } from './connection.js';
import { Dialer, type DialListener, type DialSettings } from './dialer.js';
import { Http2Connection } from './http2-connection.js';
import type { Origin } from './origin.js';

export interface PoolSettings extends DialSettings {
  readonly cleartextProtocol?: Protocol;
  readonly tlsProtocol?: Protocol;
  readonly maxHttp1Connections: number;
}

/** A call fails when a server that takes on nothing else has turned it down this often. */
const MAX_REFUSALS = 4;
/** A server that ends each connection after a few requests may pass a call over many times, though not for ever. */
const MAX_ATTEMPTS = 100;
/** After failing to add a connection, the pool makes do with those it has for this long. */
const GROWTH_PAUSE_MS = 1000;
/** Calls go to one HTTP/2 connection in runs of this many, so that one write carries several. */
const RUN_LENGTH = 16;

export class Pool implements DialListener {
  /** How many HTTP/2 connections to keep, and how many there may be while all are full. */
  size = 1;
  maxSize = 1;
  readonly #dialer: Dialer;
  readonly #maxHttp1: number;
  readonly #mayFallBack: boolean;
  readonly #retries = new CallQueue();
  readonly #fresh = new CallQueue();
  /** The connections that are not retired, and of those, the HTTP/2 ones and the idle HTTP/1.1 ones (newest last). */
  readonly #usable = new Set<ClientConnection>();
  readonly #multiplexed: Http2Connection[] = [];
  readonly #idle: ClientConnection[] = [];
  readonly #awaitingConnection: ConnectCallback[] = [];
  /** What the next connection is likely to speak. */
  #expectsHttp1: boolean;
  #turn = 0;
  #growAfterMs = 0;
  #dispatching = false;
  #closed = false;

  constructor(origin: Origin, protocol: Protocol | undefined, settings: PoolSettings) {
    const chosen = protocol ?? (origin.secure ? settings.tlsProtocol : (settings.cleartextProtocol ?? 'h2'));
    this.#dialer = new Dialer(origin, chosen === undefined ? ['h2', 'http/1.1'] : [chosen], settings, this);
    this.#maxHttp1 = settings.maxHttp1Connections;
    this.#mayFallBack = protocol === undefined;
    this.#expectsHttp1 = chosen === 'http/1.1';
  }

  /** It has no socket, and so no call. */
  get unused(): boolean {
    return this.#dialer.open.size === 0 && this.#dialer.attemptCount === 0;
  }

  submit(call: Call): void {
    const connection = this.#waiting === 0 ? this.#pick() : undefined;
    if (connection === undefined) this.#fresh.push(call);
    else connection.send(call);
    this.#grow();
  }

  connect(done: ConnectCallback): void {
    const [connection] = this.#usable;
    if (connection === undefined) this.#awaitingConnection.push(done);
    else setImmediate(done, connection.id);
    this.#grow();
  }

  inspect(nowMs: number): void {
    for (const connection of this.#dialer.open.values()) connection.inspect(nowMs);
  }

  /** Sends nothing more. Each connection closes once its calls are over. */
  close(reason: string): void {
    this.#closed = true;
    this.#dialer.cancelAttempts();
    this.#failWaiting(reason);
    for (const connection of [...this.#usable]) connection.retire();
  }

  whenClosed(done: () => void): void {
    this.#dialer.whenAllClosed(done);
  }

  // What the dialer and the connections say

  connected(connection: ClientConnection): void {
    this.#enlist(connection);
    for (const done of this.#awaitingConnection.splice(0)) setImmediate(done, connection.id);
    this.vacated(connection);
  }

  failedToConnect(reason: string): void {
    this.#growAfterMs = performance.now() + GROWTH_PAUSE_MS;
    if (this.#usable.size === 0 && this.#dialer.attemptCount === 0) this.#failWaiting(reason);
  }

  vacated(connection: ClientConnection): void {
    if (!(connection instanceof Http2Connection)) this.#idle.push(connection);
    this.#dispatch();
  }

  retired(connection: ClientConnection): void {
    this.#usable.delete(connection);
    remove(connection instanceof Http2Connection ? this.#multiplexed : this.#idle, connection);
    this.#dispatch();
  }

  refused(call: Call, reason: string, busy: boolean): void {
    call.attempts++;
    if (!busy) call.refusals++;
    if (this.#closed || call.refusals === MAX_REFUSALS || call.attempts === MAX_ATTEMPTS) {
      call.fail(`gave up after ${call.attempts} attempts: ${reason}`);
    } else if (call.upload?.rewind() === false) {
      call.fail(reason);
    } else {
      call.closure = undefined;
      this.#retries.push(call);
      this.#dispatch();
    }
  }

  fallBack(): boolean {
    if (this.#mayFallBack && this.#dialer.restrictToHttp1()) {
      this.#expectsHttp1 = true;
      for (const connection of this.#multiplexed.splice(0)) connection.retire();
      this.#dispatch();
    }
    return this.#mayFallBack;
  }

  upgraded(old: ClientConnection, call: Call, rest: Buffer): void {
    const connection = this.#dialer.upgrade(old, call);
    this.#usable.delete(old);
    this.#enlist(connection);
    connection.receive(rest);
  }

  get #waiting(): number {
    return this.#retries.length + this.#fresh.length;
  }

  /** Retries go first, which is what bounds how often each is passed over. */
  #nextWaiting(): Call | undefined {
    return this.#retries.shift() ?? this.#fresh.shift();
  }

  #enlist(connection: ClientConnection): void {
    this.#usable.add(connection);
    this.#expectsHttp1 = !(connection instanceof Http2Connection);
    if (connection instanceof Http2Connection) this.#multiplexed.push(connection);
  }

  #dispatch(): void {
    if (this.#waiting === 0 || this.#dispatching) return;
    this.#dispatching = true;
    while (this.#waiting > 0) {
      const connection = this.#pick();
      if (connection === undefined) break;
      connection.send(this.#nextWaiting() as Call);
    }
    this.#dispatching = false;
    if (this.#waiting > 0) this.#grow();
  }

  #pick(): ClientConnection | undefined {
    const multiplexed = this.#multiplexed;
    for (let tried = 0; tried < multiplexed.length; tried++) {
      const connection = multiplexed[Math.floor(this.#turn / RUN_LENGTH) % multiplexed.length];
      const { hasRoom } = connection;
      this.#turn = (this.#turn + (hasRoom ? 1 : RUN_LENGTH)) % (RUN_LENGTH * multiplexed.length);
      if (hasRoom) return connection;
    }
    // The connection used last is the one that the server is least likely to be closing.
    for (let connection = this.#idle.pop(); connection !== undefined; connection = this.#idle.pop()) {
      connection.inspect(performance.now());
      if (connection.hasRoom) return connection;
    }
    return undefined;
  }

  #grow(): void {
    const dialer = this.#dialer;
    const needed = Math.max(1, this.#usable.size + this.#waiting);
    const wanted = this.#expectsHttp1 ? Math.min(needed, this.#maxHttp1) : this.#wantedHttp2;
    const have = this.#usable.size + dialer.attemptCount;
    if (have >= wanted) return;
    const paused = performance.now() < this.#growAfterMs;
    const allowed = paused ? 1 : wanted;
    for (let count = have; count < allowed; count++) dialer.dial();
  }

  /** One more at a time, since only a server's SETTINGS tell how many calls a connection takes. */
  get #wantedHttp2(): number {
    const { length } = this.#multiplexed;
    const areFull =
      length < this.maxSize && this.#waiting > 0 && this.#multiplexed.every(({ established }) => established);
    return Math.max(this.size, areFull ? length + 1 : 0);
  }

  #failWaiting(reason: string): void {
    for (let call = this.#nextWaiting(); call !== undefined; call = this.#nextWaiting()) call.fail(reason);
    for (const done of this.#awaitingConnection.splice(0)) setImmediate(done, -1, reason);
  }
}

function remove(connections: ClientConnection[], connection: ClientConnection): void {
  const index = connections.indexOf(connection);
  if (index >= 0) connections.splice(index, 1);
}
