// Opens a client socket, plain or TLS. Every socket reads into one shared buffer, so a read allocates no memory.
import { lookup } from 'node:dns';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import type { SecureContext, SecureVersion, TLSSocket } from 'node:tls';
import { sharedRead } from './direct-io.js';
import { hostAndPort } from './host.js';
import { socketErrorReason } from './socket-error.js';
import { serverIdentity } from './tls/server-identity.js';

/** Plain data, so that it can be sent to a worker. Certificates and keys are PEM. */
export interface ClientTls {
  /** Trusted in place of Node's own roots. */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  /** Accepts any certificate. */
  readonly insecure?: boolean;
  /** Lists in OpenSSL's notation, in place of Node's own. */
  readonly ciphers?: string;
  readonly groups?: string;
  /** The only version to offer. */
  readonly version?: SecureVersion;
}

export interface Destination {
  /** A name, or an IP address without brackets. */
  readonly host: string;
  readonly port: number;
  /** A Unix socket or a named pipe, reached in place of the host and port. */
  readonly socketPath?: string;
  /** Absent for cleartext. */
  readonly tls?: ClientTls;
  /** The ALPN protocols to offer, best first. */
  readonly alpn?: readonly string[];
  /** For SNI and for checking the certificate, if that is not `host`. */
  readonly serverName?: string;
  /** For the look-up, all addresses and the TLS handshake together. 10 seconds unless given. */
  readonly timeoutMs?: number;
  /** Finds the addresses of `host`, in place of the system's resolver. */
  readonly resolver?: Resolver;
}

/** Gives a name's addresses, or none. */
export type Resolver = (name: string, done: (addresses: readonly string[]) => void) => void;

/** Nothing is called from within `connect`. */
export interface SocketHandler {
  /** `alpn` is what the server chose, if anything. */
  onConnect(socket: Socket, alpn: string | undefined): void;
  /** The bytes are overwritten after this call. */
  onData(bytes: Buffer): void;
  /** Called once, last, whether or not it ever connected. `failure` is absent after an orderly close. */
  onClose(failure: string | undefined): void;
}

export interface Connecting {
  /** Gives up, or closes the socket if it is open. The handler hears nothing more. */
  cancel(): void;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const secureContexts = new WeakMap<ClientTls, SecureContext>();

export const systemResolver: Resolver = (name, done) => {
  lookup(name, { all: true }, (error, found) => done(error ? [] : found.map(({ address }) => address)));
};

/** Tries the host's addresses in turn. */
export function connect(destination: Destination, handler: SocketHandler): Connecting {
  return new Dial(destination, handler);
}

/** Made once for each settings object, since that takes milliseconds. Throws if OpenSSL refuses them. */
export function secureContextOf(tls: ClientTls): SecureContext {
  let context = secureContexts.get(tls);
  if (context === undefined) {
    const { ca, cert, key, ciphers, groups: ecdhCurve, version } = tls;
    // Without a passphrase to try, OpenSSL may ask for one at the terminal.
    context = process.getBuiltinModule('node:tls').createSecureContext({
      ca,
      cert,
      key,
      ciphers,
      ecdhCurve,
      minVersion: version,
      maxVersion: version,
      passphrase: '',
    });
    secureContexts.set(tls, context);
  }
  return context;
}

class Dial implements Connecting {
  readonly #destination: Destination;
  readonly #timeoutMs: number;
  readonly #startMs = performance.now();
  #handler: SocketHandler | undefined;
  #socket: Socket | undefined;
  #timer: NodeJS.Timeout;
  #stage: 'lookup' | 'tcp' | 'tls' | 'open' = 'lookup';
  #untried: string[] = [];

  constructor(destination: Destination, handler: SocketHandler) {
    this.#destination = destination;
    this.#handler = handler;
    this.#timeoutMs = destination.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.#timer = setTimeout(() => this.#timedOut(), this.#timeoutMs);
    const { host, socketPath, resolver = systemResolver } = destination;
    const found = (addresses: readonly string[]): void => process.nextTick(() => this.#resolved(addresses));
    if (socketPath !== undefined || isIP(host)) found([host]);
    else resolver(host, found);
  }

  cancel(): void {
    this.#handler = undefined;
    clearTimeout(this.#timer);
    this.#socket?.destroy();
  }

  #resolved(addresses: readonly string[]): void {
    if (this.#handler === undefined) return;
    this.#untried = [...addresses];
    if (addresses.length === 0) this.#closed('no address was found for that name');
    else this.#tryNext();
  }

  #tryNext(): void {
    // An address that stays silent must leave time for the others.
    const shareMs = (this.#startMs + this.#timeoutMs - performance.now()) / this.#untried.length;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#timedOut(), Math.max(1, shareMs));
    this.#stage = 'tcp';
    try {
      this.#watch(this.#open(this.#untried.shift() as string));
    } catch (error) {
      this.#closed(socketErrorReason(error as Error));
    }
  }

  #open(host: string): Socket {
    const { port, socketPath: path, tls, alpn, serverName = this.#destination.host } = this.#destination;
    const options = { host, port, path, onread: sharedRead((bytes) => this.#handler?.onData(bytes)) };
    if (tls === undefined) return connectTcp(options);
    return process.getBuiltinModule('node:tls').connect({
      ...options,
      ...serverIdentity(serverName),
      secureContext: secureContextOf(tls),
      rejectUnauthorized: !tls.insecure,
      ALPNProtocols: alpn && [...alpn],
    });
  }

  #watch(socket: Socket): void {
    let failure: string | undefined;
    this.#socket = socket;
    socket.on('error', (error) => {
      failure ??= socketErrorReason(error);
    });
    socket.once('close', () => {
      if (socket === this.#socket) this.#closed(failure);
    });
    socket.once('connect', () => {
      socket.setNoDelay(true);
      if (this.#destination.tls === undefined) this.#opened(socket, undefined);
      else this.#stage = 'tls';
    });
    socket.once('secureConnect', () => this.#opened(socket, (socket as TLSSocket).alpnProtocol || undefined));
  }

  #opened(socket: Socket, alpn: string | undefined): void {
    this.#stage = 'open';
    clearTimeout(this.#timer);
    this.#handler?.onConnect(socket, alpn);
  }

  #timedOut(): void {
    const leftMs = this.#startMs + this.#timeoutMs - performance.now();
    // The share of time was for reaching this address. Its handshake may have the rest.
    if (this.#stage === 'tls' && leftMs > 1) {
      this.#timer = setTimeout(() => this.#timedOut(), leftMs);
      return;
    }
    const awaited = this.#stage === 'lookup' ? 'the name look-up' : this.#stage === 'tls' ? 'the TLS handshake' : 'it';
    this.#closed(`${awaited} timed out after ${this.#timeoutMs} ms`);
  }

  #closed(failure: string | undefined): void {
    const handler = this.#handler;
    if (handler === undefined) return;
    this.#socket?.destroy();
    this.#socket = undefined;
    if (this.#stage === 'tcp' && this.#untried.length > 0) {
      this.#tryNext();
      return;
    }
    this.cancel();
    const { host, port, socketPath } = this.#destination;
    const place = socketPath ?? hostAndPort(host, port);
    handler.onClose(
      this.#stage === 'open' ? failure : `cannot connect to ${place}: ${failure ?? 'the server hung up'}`,
    );
  }
}
