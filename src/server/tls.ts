// The TLS profile of RFC 9113 §9.2.
import type { Socket } from 'node:net';
import type { SecureContextOptions, Server, TLSSocket } from 'node:tls';
import type { Limits, TlsConfig } from '../config/config.js';
import type { Log } from '../text/log.js';
import { violation } from './connection/violation.js';

/** Ephemeral key exchange with AEAD, in our order. AES-128 leads because it is the quickest. */
const CIPHERS = [
  'TLS_AES_128_GCM_SHA256',
  'TLS_AES_256_GCM_SHA384',
  'TLS_CHACHA20_POLY1305_SHA256',
  'ECDHE-ECDSA-AES128-GCM-SHA256',
  'ECDHE-RSA-AES128-GCM-SHA256',
  'ECDHE-ECDSA-AES256-GCM-SHA384',
  'ECDHE-RSA-AES256-GCM-SHA384',
  'ECDHE-ECDSA-CHACHA20-POLY1305',
  'ECDHE-RSA-CHACHA20-POLY1305',
].join(':');

/** The longest that a Node timer can wait. Node takes a handshake timeout of 0 for its default. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;

export function isTls(socket: Socket): socket is TLSSocket {
  return 'encrypted' in socket;
}

/** Does the handshake on sockets that were accepted elsewhere. */
export class TlsAcceptor {
  readonly #server: Server;

  constructor(config: TlsConfig, limits: Limits, log: Log, onSecure: (socket: TLSSocket) => void) {
    const verifies = config.clientCa !== undefined;
    // Node would reject a bad certificate too, but without saying why.
    const options = {
      requestCert: verifies,
      rejectUnauthorized: false,
      handshakeTimeout: limits.handshakeTimeoutMs || NO_TIMEOUT_MS,
    };
    // Loaded here, so that a cleartext start does without it.
    const { createServer } = process.getBuiltinModule('node:tls');
    this.#server = createServer({ ...contextOptions(config), ...options, ALPNProtocols: ['h2', 'http/1.1'] });
    const turnAway = (socket: TLSSocket, reason: string): void => {
      log.warn(`TLS with ${socket.remoteAddress ?? 'a client'} failed: ${reason}`);
      socket.destroy();
    };
    this.#server.on('tlsClientError', (error: Error & { code?: string; reason?: string }, socket) => {
      if (error.code === 'ECONNRESET') socket.destroy();
      else if (error.code === 'ERR_TLS_HANDSHAKE_TIMEOUT')
        turnAway(socket, violation('handshakeTimeoutMs', limits).reason);
      else turnAway(socket, error.reason ?? error.message);
    });
    this.#server.on('secureConnection', (socket) => {
      socket.on('error', () => socket.destroy());
      // RFC 9113 §9.2.1
      socket.disableRenegotiation();
      const fault = verifies ? clientCertificateFault(socket) : undefined;
      if (fault === undefined) onSecure(socket);
      else turnAway(socket, fault);
    });
  }

  accept(socket: Socket): void {
    this.#server.emit('connection', socket);
  }
}

function contextOptions({ cert, key, clientCa }: TlsConfig): SecureContextOptions {
  return { cert, key, ca: clientCa, minVersion: 'TLSv1.2', ciphers: CIPHERS, honorCipherOrder: true };
}

function clientCertificateFault(socket: TLSSocket): string | undefined {
  // `authorized` alone will not do: Node sets it for a resumed TLS 1.3 session that never had a certificate.
  if (socket.getPeerX509Certificate() === undefined) return 'it has no client certificate, and "mTLS" is on';
  return socket.authorized ? undefined : `its certificate was not accepted: ${socket.authorizationError}`;
}
