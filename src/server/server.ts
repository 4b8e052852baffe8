// Serves the sockets that it is given, whoever accepted them.
import type { Socket } from 'node:net';
import type { Config } from '../config/config.js';
import type { Log } from '../text/log.js';
import { Connection } from './connection/connection.js';
import type { Host } from './connection/host.js';
import { MemoryBudget } from './connection/memory-budget.js';
import { violation } from './connection/violation.js';
import { startProtocol } from './negotiation.js';
import type { Observer } from './observer.js';
import type { Site } from './site.js';
import { TlsAcceptor } from './tls.js';

/** At shutdown, how long requests that are on their way have to arrive. */
const DRAIN_GRACE_MS = 500;
const DRAIN_POLL_MS = 50;

export class Server implements Host {
  readonly budget: MemoryBudget;
  readonly log: Log;
  config: Config;
  site: Site;
  /** May be set or cleared at any time. */
  observer: Observer | undefined = undefined;
  draining = false;
  /** As accepted: those that are still shaking hands have no connection yet. */
  readonly #sockets = new Set<Socket>();
  readonly #connections = new Set<Connection>();
  #tls: TlsAcceptor | undefined;
  #sweeper: NodeJS.Timeout | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(config: Config, site: Site, log: Log) {
    this.config = config;
    this.site = site;
    this.log = log;
    this.budget = new MemoryBudget(config.limits.bufferedBytes);
    this.reconfigure(config, site);
  }

  /**
   * Applies to the requests and connections that come next, and drops none. An open connection keeps its certificate,
   * its HTTP/2 settings and its header limit. If it throws, nothing has changed.
   */
  reconfigure(config: Config, site: Site): void {
    const { tls, limits } = config;
    this.#tls = tls && new TlsAcceptor(tls, limits.handshakeTimeoutMs, this.log, (socket) => this.#serve(socket));
    this.config = config;
    this.site = site;
    this.budget.limitBytes = limits.bufferedBytes;
    clearInterval(this.#sweeper);
    this.#sweeper = setInterval(() => this.#checkTimeouts(), sweepIntervalMs(config)).unref();
  }

  accept(socket: Socket): void {
    socket.on('error', destroy);
    if (this.#sockets.size >= this.config.limits.connections) {
      this.log.warn(`refusing a connection: ${violation('connections', this.config.limits).reason}`);
      socket.destroy();
      return;
    }
    this.#sockets.add(socket);
    socket.on('close', () => {
      this.#sockets.delete(socket);
      if (this.#sockets.size === 0) this.#onEmpty?.();
    });
    socket.allowHalfOpen = true;
    socket.setNoDelay(true);
    if (this.#tls === undefined) this.#serve(socket);
    else this.#tls.accept(socket);
  }

  /** Finishes the requests that have been accepted, within the deadline, and closes every connection. */
  async drain(): Promise<void> {
    this.draining = true;
    for (const connection of this.#connections) connection.protocol.drain();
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

  /** Closes every connection at once, which also ends a drain. */
  destroy(): void {
    for (const { socket } of this.#connections) socket.destroy();
    for (const socket of this.#sockets) socket.destroy();
  }

  #serve(socket: Socket): void {
    const connection = new Connection(socket, this, startProtocol);
    this.#connections.add(connection);
    socket.on('close', () => this.#connections.delete(connection));
    if (this.draining) connection.protocol.drain();
    socket.resume();
  }

  #checkTimeouts(): void {
    const nowMs = performance.now();
    for (const connection of this.#connections) connection.checkTimeouts(nowMs);
  }

  #pressDrain(elapsedMs: number): void {
    const deadlineMs = this.config.limits.drainTimeoutMs || Infinity;
    if (elapsedMs >= deadlineMs + 2 * DRAIN_POLL_MS) {
      this.destroy();
    } else if (elapsedMs >= deadlineMs) {
      for (const connection of this.#connections) connection.terminate('drainTimeoutMs');
    } else if (elapsedMs >= DRAIN_GRACE_MS) {
      for (const connection of this.#connections) connection.protocol.finishDraining();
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
