// Opens the sockets of one pool, settles the protocol of each, and passes it what arrives.
import type { Socket } from 'node:net';
import type { SessionOptions } from '../h2/index.js';
import { type ClientTls, type Connecting, connect, type Resolver } from '../net/connect.js';
import type { Tracer } from '../net/trace/tracer.js';
import type { Protocol } from './api.js';
import type { Call } from './call.js';
import type { ClientConnection, ConnectionOwner, ConnectionSettings } from './connection.js';
import { Http1Connection } from './http1-connection.js';
import { Http2Connection } from './http2-connection.js';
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
  connected(connection: ClientConnection): void;
  failedToConnect(reason: string): void;
}

export class Dialer {
  /** Every open socket's connection, retired ones included. */
  readonly open = new Map<Socket, ClientConnection>();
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
    let opened: Socket | undefined;
    const attempt = connect(
      { host, port, serverName, resolver, tls: secure ? tls : undefined, alpn: this.#protocols },
      {
        onConnect: (socket, alpn) => {
          this.#attempts.delete(attempt);
          tracer?.note(`connected to ${describe(socket, secure, alpn)}`);
          opened = socket;
          this.#start(socket, alpn, { session, tracer, offersUpgrade: this.#offersUpgrade });
        },
        onData: (bytes) => this.open.get(opened as Socket)?.receive(bytes),
        onClose: (failure) => {
          this.#attempts.delete(attempt);
          if (opened === undefined) this.#listener.failedToConnect(failure as string);
          else this.#closed(opened, failure, tracer);
        },
      },
    );
    this.#attempts.add(attempt);
  }

  /** Replaces an HTTP/1.1 connection, whose call the new one takes over. */
  upgrade({ socket, settings }: ClientConnection, call: Call): ClientConnection {
    const connection = new Http2Connection(socket, this.#listener, settings);
    connection.adopt(call);
    this.open.set(socket, connection);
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
    for (const socket of this.open.keys()) socket.ref();
  }

  #start(socket: Socket, alpn: string | undefined, settings: ConnectionSettings): void {
    // RFC 9113 §3.2: over TLS, only ALPN can choose HTTP/2.
    const protocol = this.#origin.secure ? (alpn ?? 'http/1.1') : this.#protocols[0];
    if (!this.#protocols.includes(protocol as Protocol)) {
      socket.destroy();
      this.#listener.failedToConnect('the server did not agree to HTTP/2 by ALPN');
      return;
    }
    const connection = new (protocol === 'h2' ? Http2Connection : Http1Connection)(socket, this.#listener, settings);
    this.open.set(socket, connection);
    socket.unref().once('end', () => this.open.get(socket)?.inputEnded(undefined));
    this.#listener.connected(connection);
  }

  #closed(socket: Socket, failure: string | undefined, tracer: Tracer | undefined): void {
    this.open.get(socket)?.inputEnded(failure);
    this.open.delete(socket);
    tracer?.note(failure === undefined ? 'closed' : `closed: ${failure}`);
    if (this.open.size === 0) this.#whenAllClosed?.();
  }
}

function describe({ remoteAddress, remotePort }: Socket, secure: boolean, alpn: string | undefined): string {
  return `${remoteAddress} port ${remotePort}${secure ? ` over TLS, with ${alpn ?? 'no ALPN'}` : ''}`;
}
