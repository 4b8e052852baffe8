// Opens the sockets of one pool, settles the protocol of each, and passes it what arrives.
import type { Socket } from 'node:net';
import type { SessionOptions } from '../h2/index.js';
import { type ClientTls, type Connecting, connect, type Resolver } from '../net/connect.js';
import type { Tracer } from '../net/trace/tracer.js';
import type { Protocol } from './api.js';
import type { Call } from './call.js';
import type { Connection, ConnectionOwner, Line } from './connection.js';
import { H1Connection } from './h1-connection.js';
import { H2Connection } from './h2-connection.js';
import type { Origin } from './origin.js';

export interface DialSettings {
  readonly tls: ClientTls;
  readonly session: SessionOptions;
  readonly resolver: Resolver;
  /** Cleartext connections start as HTTP/1.1, and offer `Upgrade: h2c`. */
  readonly upgrade?: boolean;
  readonly trace?: () => Tracer;
}

export interface DialListener extends ConnectionOwner {
  connected(connection: Connection): void;
  failedToConnect(reason: string): void;
}

let lastClientId = 0;

export class Dialer {
  /** Every open socket's connection, retired ones included. */
  readonly open = new Map<Line, Connection>();
  readonly #origin: Origin;
  readonly #settings: DialSettings;
  readonly #listener: DialListener;
  readonly #attempts = new Set<Connecting>();
  #protocols: readonly Protocol[];
  #offersUpgrade: boolean;
  #whenAllClosed: (() => void) | undefined;

  /** Over TLS, ALPN chooses among the protocols. Cleartext takes the first. */
  constructor(origin: Origin, protocols: readonly Protocol[], settings: DialSettings, listener: DialListener) {
    this.#origin = origin;
    this.#settings = settings;
    this.#listener = listener;
    this.#offersUpgrade = !origin.secure && settings.upgrade === true;
    this.#protocols = this.#offersUpgrade ? ['http/1.1'] : protocols;
  }

  get attemptCount(): number {
    return this.#attempts.size;
  }

  dial(): void {
    const { host, port, secure, serverName } = this.#origin;
    const { tls, resolver, session, trace } = this.#settings;
    const tracer = trace?.();
    let line: Line | undefined;
    const attempt = connect(
      { host, port, serverName, resolver, tls: secure ? tls : undefined, alpn: this.#protocols },
      {
        onConnect: (socket, alpn) => {
          this.#attempts.delete(attempt);
          tracer?.note(`connected to ${describe(socket, secure, alpn)}`);
          line = { id: ++lastClientId, socket, owner: this.#listener, session, tracer };
          this.#start(line, alpn);
        },
        onData: (bytes) => this.open.get(line as Line)?.receive(bytes),
        onClose: (failure) => {
          this.#attempts.delete(attempt);
          if (line === undefined) this.#listener.failedToConnect(failure as string);
          else this.#closed(line, failure);
        },
      },
    );
    this.#attempts.add(attempt);
  }

  /** Replaces a line's HTTP/1.1 connection, whose call the new one takes over. */
  upgrade(line: Line, call: Call): Connection {
    const connection = new H2Connection(line);
    connection.adopt(call);
    this.open.set(line, connection);
    return connection;
  }

  /** From now on, speaks nothing else. Returns false if that was so already. */
  restrictToHttp1(): boolean {
    if (!this.#offersUpgrade && !this.#protocols.includes('h2')) return false;
    this.#protocols = ['http/1.1'];
    this.#offersUpgrade = false;
    this.cancelAttempts();
    return true;
  }

  cancelAttempts(): void {
    for (const attempt of this.#attempts) attempt.cancel();
    this.#attempts.clear();
  }

  /** Keeps the process alive until every socket has closed. */
  whenAllClosed(done: () => void): void {
    if (this.open.size === 0) done();
    else this.#whenAllClosed = done;
    for (const { socket } of this.open.keys()) socket.ref();
  }

  #start(line: Line, alpn: string | undefined): void {
    // RFC 9113 §3.2: over TLS, only ALPN can choose HTTP/2.
    const protocol = this.#origin.secure ? (alpn ?? 'http/1.1') : this.#protocols[0];
    if (!this.#protocols.includes(protocol as Protocol)) {
      line.socket.destroy();
      this.#listener.failedToConnect('the server did not agree to HTTP/2 by ALPN');
      return;
    }
    const connection = protocol === 'h2' ? new H2Connection(line) : new H1Connection(line, this.#offersUpgrade);
    this.open.set(line, connection);
    line.socket.unref().once('end', () => this.open.get(line)?.inputEnded(undefined));
    this.#listener.connected(connection);
  }

  #closed(line: Line, failure: string | undefined): void {
    this.open.get(line)?.inputEnded(failure);
    this.open.delete(line);
    line.tracer?.note(failure === undefined ? 'closed' : `closed: ${failure}`);
    if (this.open.size === 0) this.#whenAllClosed?.();
  }
}

function describe({ remoteAddress, remotePort }: Socket, secure: boolean, alpn: string | undefined): string {
  return `${remoteAddress} port ${remotePort}${secure ? ` over TLS, with ${alpn ?? 'no ALPN'}` : ''}`;
}
