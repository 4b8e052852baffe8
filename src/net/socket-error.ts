import { escapeOctets, toOctets } from '../text/octets.js';

const UNTRUSTED = 'its certificate is not signed by a trusted authority (name one with --cacert, or use --insecure)';
const WANTS_CERTIFICATE = 'the server wants a client certificate (give one with --cert and --key)';
const NOT_TLS = 'the server does not speak TLS there (try http://)';

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the server reset the connection',
  EPIPE: 'the server closed the connection',
  ETIMEDOUT: 'the connection timed out',
  ENOENT: 'there is no such socket',
  EHOSTUNREACH: 'the host is unreachable',
  ENETUNREACH: 'the network is unreachable',
  EADDRNOTAVAIL: 'no local address or port is available',
  EMFILE: 'this process has too many open files (raise "ulimit -n")',
  DEPTH_ZERO_SELF_SIGNED_CERT: UNTRUSTED,
  SELF_SIGNED_CERT_IN_CHAIN: UNTRUSTED,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNTRUSTED,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNTRUSTED,
  CERT_SIGNATURE_FAILURE: UNTRUSTED,
  CERT_HAS_EXPIRED: 'its certificate has expired',
  CERT_NOT_YET_VALID: 'its certificate is not valid yet',
  ERR_SSL_WRONG_VERSION_NUMBER: NOT_TLS,
  ERR_SSL_PACKET_LENGTH_TOO_LONG: NOT_TLS,
  ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED: WANTS_CERTIFICATE,
  ERR_SSL_TLSV1_ALERT_UNKNOWN_CA: 'the server does not trust our client certificate',
  ERR_SSL_TLSV1_ALERT_NO_APPLICATION_PROTOCOL: 'the server speaks none of the protocols offered by ALPN',
};

/** Why a client socket failed, as a clause that is safe to print. */
export function socketErrorReason(error: Error): string {
  const { code = '', message, reason = message } = error as Error & { code?: string; reason?: string };
  if (Object.hasOwn(REASONS, code)) return REASONS[code];
  // These words can quote the server's certificate.
  const text = escapeOctets(toOctets(reason.trim()));
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return `its certificate is for another name (${text})`;
  return code.startsWith('ERR_SSL_') ? `TLS failed (${text})` : text;
}
