// Serves the sockets that it is given, whoever accepted them.
import type { Socket } from 'node:net';
import type { Config } from '../config/config.js';
import { withSharedReads } from '../net/direct-io.js';
import type { Log } from '../text/log.js';
import { ServerConnection } from './connection/connection.js';
import type { Host } from './connection/host.js';
import { MemoryBudget } from './connection/memory-budget.js';
import { violation } from './connection/violation.js';
import { startProtocol, startRefusal } from './negotiation.js';
import type { Observer } from './observer.js';
import type { ServiceTable } from './services/service-table.js';
import { TlsAcceptor } from './tls.js';

/** At shutdown, how long requests that are on their way have to arrive. */
const DRAIN_GRACE_MS = 500;
const DRAIN_POLL_MS = 50;
/** How many connections past the limit may be open, to be told so. Any more are closed without a word. */
const REFUSALS = 128;

export class Server implements Host {
  readonly budget: MemoryBudget;
  readonly log: Log;
  config: Config;
  services: ServiceTable;
  /** May be set or cleared at any time. */
  observer: Observer | undefined = undefined;
  tap: Host['tap'] = undefined;
  draining = false;
  /** As accepted: those that are still shaking hands have no connection yet. */
  readonly #sockets = new Set<Socket>();
  readonly #connections = new Set<ServerConnection>();
  #tls: TlsAcceptor | undefined;
  #refusals = 0;
  #sweeper: NodeJS.Timeout | undefined;
  #sweepMs = 0;
  /** Counts sweeps, not real time, so that no client is timed out because the server itself stood still. */
  #clockMs = 0;
  #drained: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(config: Config, services: ServiceTable, log: Log) {
    this.config = config;
    this.services = services;
    this.log = log;
    this.budget = new MemoryBudget(config.limits.bufferedBytes);
    this.reconfigure(config, services);
  }

  /**
   * Applies to the requests and connections that come next, and drops none. An open connection keeps its certificate,
   * its HTTP/2 settings and its header limit. If it throws, nothing has changed.
   */
  reconfigure(config: Config, services: ServiceTable): void {
    const { tls, limits } = config;
    this.#tls = tls && new TlsAcceptor(tls, limits, this.log, (socket) => this.#serve(socket));
    this.config = config;
    this.services = services;
    this.budget.limitBytes = limits.bufferedBytes;
    if (this.draining || this.#sweepMs === sweepIntervalMs(config)) return;
    this.#sweepMs = sweepIntervalMs(config);
    clearInterval(this.#sweeper);
    this.#sweeper = setInterval(() => this.#checkTimeouts(), this.#sweepMs).unref();
  }

  accept(accepted: Socket): void {
    const socket = this.#tls === undefined ? withSharedReads(accepted) : accepted;
    socket.on('error', destroy);
    if (this.#sockets.size >= this.config.limits.connections + REFUSALS) {
      this.log.warn(`refusing a connection: ${violation('connections', this.config.limits).reason}`);
      socket.destroy();
      return;
    }
    this.#sockets.add(socket);
    socket.on('close', () => {
      this.#sockets.delete(socket);
      if (this.#sockets.size === 0) this.#onEmpty?.();
    });
    socket.setNoDelay(true);
    if (this.#tls === undefined) this.#serve(socket);
    else this.#tls.accept(socket);
  }

  /** Finishes the requests that have been accepted, within the deadline, and closes every connection. */
  drain(): Promise<void> {
    this.#drained ??= this.#drain();
    return this.#drained;
  }

  /** Closes every connection at once, which also ends a drain. */
  destroy(): void {
    clearInterval(this.#sweeper);
    for (const { socket } of this.#connections) socket.destroy();
    for (const socket of this.#sockets) socket.destroy();
  }

  async #drain(): Promise<void> {
    this.draining = true;
    for (const connection of this.#connections) connection.guard(() => connection.protocol.drain());
    const startMs = performance.now();
    const poll = setInterval(() => this.#pressDrain(performance.now() - startMs), DRAIN_POLL_MS);
    if (this.#sockets.size > 0) {
      await new Promise<void>((resolve) => {
        this.#onEmpty = resolve;
      });
    }
    clearInterval(poll);
    clearInterval(this.#sweeper);
  }

  #serve(socket: Socket): void {
    const refused = this.#connections.size - this.#refusals >= this.config.limits.connections;
    // Not before now: a client that hangs up during the TLS handshake is owed nothing.
    socket.allowHalfOpen = true;
    const connection = new ServerConnection(socket, this, refused ? startRefusal : startProtocol);
    if (refused) this.#refusals++;
    this.#connections.add(connection);
    socket.on('close', () => {
      this.#connections.delete(connection);
      if (refused) this.#refusals--;
    });
    if (this.draining) connection.protocol.drain();
    socket.resume();
  }

  #checkTimeouts(): void {
    this.#clockMs += this.#sweepMs;
    for (const connection of this.#connections) connection.checkTimeouts(this.#clockMs);
  }

  #pressDrain(elapsedMs: number): void {
    const deadlineMs = this.config.limits.drainTimeoutMs || Infinity;
    if (elapsedMs >= deadlineMs + 2 * DRAIN_POLL_MS) {
      this.destroy();
    } else if (elapsedMs >= deadlineMs) {
      for (const connection of this.#connections) connection.terminate('drainTimeoutMs');
    } else if (elapsedMs >= DRAIN_GRACE_MS) {
      for (const connection of this.#connections) connection.guard(() => connection.protocol.finishDraining());
      // All that can be left is TLS handshakes that have stalled.
      if (this.#connections.size === 0) this.destroy();
    }
  }
}

function destroy(this: Socket): void {
  this.destroy();
}

/** Often enough that a timeout is late by at most half its length. */
function sweepIntervalMs({ limits }: Config): number {
  const timeouts = [limits.handshakeTimeoutMs, limits.headersTimeoutMs, limits.idleTimeoutMs, limits.writeTimeoutMs];
  return Math.max(10, Math.min(1000, ...timeouts.filter((ms) => ms > 0).map((ms) => ms / 4)));
}
