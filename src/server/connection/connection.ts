// One client's socket, and the limits that are the same for both protocols.
import type { Socket } from 'node:net';
import { escapeOctets } from '../../http/octets.js';
import { writeToStderr } from '../../text/line-log.js';
import { Tracer } from '../../trace/tracer.js';
import type { Host } from './host.js';
import type { Account } from './memory-budget.js';
import type { Protocol } from './protocol.js';
import { StallTimer } from './stall-timer.js';
import { type LimitName, violation } from './violation.js';

export class Connection implements Account {
  readonly socket: Socket;
  readonly host: Host;
  /** Present if the config is verbose. */
  readonly tracer: Tracer | undefined;
  protocol: Protocol;
  heldBytes = 0;
  /** Requests that wait for us, not for the client. The connection is not idle while there are any. */
  awaitedAnswers = 0;
  #reads = 0;
  #terminated = false;
  readonly #handshakeTimer = new StallTimer();
  readonly #headersTimer = new StallTimer();
  readonly #writeTimer = new StallTimer();
  readonly #idleTimer = new StallTimer();

  constructor(socket: Socket, host: Host, start: (connection: Connection) => Protocol) {
    this.socket = socket;
    this.host = host;
    this.tracer = host.config.verbose ? new Tracer(writeToStderr, this.peer) : undefined;
    host.budget.open(this);
    this.protocol = start(this);
    socket.on('data', (bytes: Buffer) => this.#receive(bytes));
    socket.on('end', () => this.#receive(undefined));
    socket.on('close', () => {
      host.budget.close(this);
      this.protocol.closed();
    });
  }

  get peerAddress(): string {
    return this.socket.remoteAddress ?? '';
  }

  /** For logs and traces. */
  get peer(): string {
    const { remoteAddress = 'a client', remotePort = 'unknown port' } = this.socket;
    return `${remoteAddress.includes(':') ? `[${remoteAddress}]` : remoteAddress}:${remotePort}`;
  }

  checkTimeouts(nowMs: number): void {
    const { limits } = this.host.config;
    const { established, headersProgress, writeProgress } = this.protocol;
    const busy = this.awaitedAnswers > 0 || writeProgress !== undefined || !established;
    if (this.#handshakeTimer.expired(established ? undefined : 0, nowMs, limits.handshakeTimeoutMs)) {
      this.terminate('handshakeTimeoutMs');
    } else if (this.#headersTimer.expired(headersProgress, nowMs, limits.headersTimeoutMs)) {
      this.terminate('headersTimeoutMs');
    } else if (this.#writeTimer.expired(writeProgress, nowMs, limits.writeTimeoutMs)) {
      this.terminate('writeTimeoutMs');
    } else if (this.#idleTimer.expired(busy ? undefined : this.#reads, nowMs, limits.idleTimeoutMs)) {
      this.terminate('idleTimeoutMs');
    }
  }

  evict(): void {
    this.terminate('bufferedBytes');
  }

  terminate(limit: LimitName): void {
    if (this.#terminated) return;
    this.#terminated = true;
    const broken = violation(limit, this.host.config.limits);
    if (limit !== 'idleTimeoutMs') this.report(broken.reason);
    this.protocol.terminate(broken);
  }

  /** Logs why the connection is being closed. */
  report(reason: string): void {
    this.host.log.warn(`closing the connection from ${this.peer}: ${escapeOctets(reason)}`);
  }

  #receive(bytes: Buffer | undefined): void {
    this.#reads++;
    try {
      if (bytes === undefined) this.protocol.receiveEnd();
      else this.protocol.receive(bytes);
    } catch (error) {
      // A fault of ours costs one connection, not the server.
      this.host.log.error(`internal error on the connection from ${this.peer}: ${(error as Error).stack}`);
      this.socket.destroy();
    }
  }
}
