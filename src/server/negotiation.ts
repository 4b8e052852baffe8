// Decides which protocol a connection speaks: by ALPN, by the config, or else by its first bytes.

import { endGracefully } from '../net/linger.js';
import type { ServerConnection } from './connection/connection.js';
import type { Protocol } from './connection/protocol.js';
import { Http1Protocol } from './http1/protocol.js';
import { startHttp2 } from './http2/misbehaving-protocol.js';
import { isTls } from './tls.js';

/** No HTTP/1.1 request begins so (RFC 9113 §3.4); the session checks the rest of the preface. */
const PREFACE_START = 'PRI ';
const TLS_HANDSHAKE_RECORD = '\x16';

export function startProtocol(connection: ServerConnection): Protocol {
  const { socket, host } = connection;
  const agreed = isTls(socket) ? socket.alpnProtocol : host.config.cleartext;
  if (agreed === 'h2' || agreed === 'h2c') return startHttp2(connection);
  return agreed === 'http/1.1' ? new Http1Protocol(connection) : new Undecided(connection, false);
}

/** For a connection past the limit: finds out what it speaks, in order to say why it is turned away. */
export function startRefusal(connection: ServerConnection): Protocol {
  return new Undecided(connection, true);
}

class Undecided implements Protocol {
  readonly established = false;
  readonly headersProgress = undefined;
  readonly writeProgress = undefined;
  readonly heldInputBytes = 0;
  readonly #connection: ServerConnection;
  readonly #refused: boolean;
  #earlier: Buffer | undefined;

  constructor(connection: ServerConnection, refused: boolean) {
    this.#refused = refused;
    this.#connection = connection;
  }

  receive(latest: Buffer): void {
    const connection = this.#connection;
    const bytes = this.#earlier === undefined ? latest : Buffer.concat([this.#earlier, latest]);
    const start = bytes.toString('latin1', 0, PREFACE_START.length);
    if (start.startsWith(TLS_HANDSHAKE_RECORD)) {
      connection.report('it speaks TLS, but the config has no "cert-file"');
      connection.socket.destroy();
    } else if (start !== PREFACE_START && PREFACE_START.startsWith(start)) {
      this.#earlier = Buffer.from(bytes);
    } else if (connection.socket.writable) {
      connection.protocol = start === PREFACE_START ? startHttp2(connection) : new Http1Protocol(connection);
      if (this.#refused) connection.terminate('connections');
      else connection.protocol.receive(bytes);
      if (connection.host.draining) connection.protocol.drain();
    }
  }

  receiveEnd(): void {
    endGracefully(this.#connection.socket);
  }

  closed(): void {}

  drain(): void {}

  finishDraining(): void {
    this.#connection.socket.destroy();
  }

  terminate(): void {
    this.#connection.socket.destroy();
  }
}
