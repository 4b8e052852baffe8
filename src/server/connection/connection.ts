// One client's socket, and the limits that are the same for both protocols.
import type { Socket } from 'node:net';
import type { ConnectionFaults } from '../../config/faults.js';
import { hostAndPort } from '../../net/host.js';
import type { PumpSupervisor } from '../../net/session-pump.js';
import { Tracer } from '../../net/trace/tracer.js';
import { writeToStderr } from '../../text/line-log.js';
import { escapeOctets } from '../../text/octets.js';
import { takeTurn } from '../steps/turns.js';
import type { Host } from './host.js';
import type { Account } from './memory-budget.js';
import type { Protocol } from './protocol.js';
import { StallTimer } from './stall-timer.js';
import { type LimitName, violation } from './violation.js';

/** Both protocols gather up to about this much behind a write that has stalled. */
const WRITE_AHEAD_BYTES = 80 * 1024;

/** Whatever throws while a connection is being served costs that connection, and never the server. */
export class ServerConnection implements Account, PumpSupervisor {
  readonly socket: Socket;
  readonly host: Host;
  /** Present if the config is verbose. */
  readonly tracer: Tracer | undefined;
  /** How it is to misbehave, if at all. */
  readonly faults: ConnectionFaults | undefined;
  protocol: Protocol;
  heldBytes = 0;
  /** Requests that wait for us, not for the client. The connection is not idle while there are any. */
  awaitedAnswers = 0;
  /** Changes with every sign that the client is there. */
  activity = 0;
  /** The part of `heldBytes` that is for input and output buffers. */
  #bufferBytes = 0;
  #peerAddress: string | undefined = undefined;
  #terminated = false;
  readonly #handshakeTimer = new StallTimer();
  readonly #headersTimer = new StallTimer();
  readonly #writeTimer = new StallTimer();
  readonly #idleTimer = new StallTimer();

  constructor(socket: Socket, host: Host, start: (connection: ServerConnection) => Protocol) {
    this.socket = socket;
    this.host = host;
    this.tracer = host.config.verbose ? new Tracer(writeToStderr, this.peer) : undefined;
    const { connection: faults } = host.config;
    this.faults = faults && takeTurn(host.services.random, faults, faults.times ?? Infinity) ? faults : undefined;
    host.budget.open(this);
    this.protocol = start(this);
    socket.on('data', (bytes: Buffer) => this.#receive(bytes));
    socket.on('end', () => this.#receive(undefined));
    socket.on('close', () => {
      host.budget.close(this);
      this.guard(() => this.protocol.closed());
    });
  }

  get busy(): boolean {
    return this.awaitedAnswers > 0 && !this.host.draining;
  }

  get peerAddress(): string {
    this.#peerAddress ??= this.socket.remoteAddress;
    return this.#peerAddress ?? '';
  }

  /** For logs and traces. */
  get peer(): string {
    const { remoteAddress = 'a client', remotePort = 'unknown port' } = this.socket;
    return hostAndPort(remoteAddress, remotePort);
  }

  checkTimeouts(nowMs: number): void {
    const { limits } = this.host.config;
    const { established, headersProgress, writeProgress } = this.protocol;
    // A client that has closed its side cannot be told from one that has gone, so it is not waited on for ever.
    const busy = (this.awaitedAnswers > 0 && !this.socket.readableEnded) || writeProgress !== undefined || !established;
    if (this.#handshakeTimer.expired(established ? undefined : 0, nowMs, limits.handshakeTimeoutMs)) {
      this.terminate('handshakeTimeoutMs');
    } else if (this.#headersTimer.expired(headersProgress, nowMs, limits.headersTimeoutMs)) {
      this.terminate('headersTimeoutMs');
    } else if (this.#writeTimer.expired(writeProgress, nowMs, limits.writeTimeoutMs)) {
      this.terminate('writeTimeoutMs');
    } else if (this.#idleTimer.expired(busy ? undefined : this.activity, nowMs, limits.idleTimeoutMs)) {
      this.terminate('idleTimeoutMs');
    }
    this.settle();
  }

  /** Brings the charge for its buffers up to date. That may end the connection. */
  settle(): void {
    const unsent = this.socket.writableLength;
    const gathered = unsent > 0 && this.#writeTimer.stalled ? WRITE_AHEAD_BYTES : 0;
    const growth = unsent + gathered + this.protocol.heldInputBytes - this.#bufferBytes;
    if (growth === 0) return;
    this.#bufferBytes += growth;
    this.host.budget.adjust(this, growth);
  }

  evict(): void {
    if (this.#terminated) {
      this.host.budget.close(this);
      // Its last words are written first, if the kernel has room for them.
      setImmediate(() => this.socket.destroy());
    } else {
      this.terminate('bufferedBytes');
    }
  }

  terminate(limit: LimitName): void {
    if (this.#terminated) return;
    this.#terminated = true;
    const broken = violation(limit, this.host.config.limits);
    if (limit !== 'idleTimeoutMs') this.report(broken.reason);
    this.guard(() => this.protocol.terminate(broken));
  }

  /** Runs work that no read has asked for. */
  guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error as Error);
    }
  }

  fail(error: Error): void {
    this.reportFault(error);
    this.socket.destroy();
  }

  /** Logs a fault of ours. */
  reportFault(error: Error): void {
    this.host.log.error(`internal error on the connection from ${this.peer}: ${error.stack ?? error}`);
  }

  /** Logs why the connection is being closed. */
  report(reason: string): void {
    this.host.log.warn(`closing the connection from ${this.peer}: ${escapeOctets(reason)}`);
  }

  #receive(bytes: Buffer | undefined): void {
    this.activity++;
    try {
      if (bytes === undefined) this.protocol.receiveEnd();
      else this.protocol.receive(bytes);
    } catch (error) {
      this.fail(error as Error);
    }
  }
}
