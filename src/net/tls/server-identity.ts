// Which server a TLS client asks for, and which certificates it takes to be that server's.
import { isIP } from 'node:net';
import type { ConnectionOptions, PeerCertificate } from 'node:tls';

/** `name` is a host name, or an IP address without brackets. */
export function serverIdentity(name: string): Pick<ConnectionOptions, 'servername' | 'checkServerIdentity'> {
  // RFC 6066 §3 allows no address in SNI, and no final dot.
  if (isIP(name)) return { checkServerIdentity: (_, certificate) => checkAddress(name, certificate) };
  const { checkServerIdentity } = process.getBuiltinModule('node:tls');
  return {
    servername: name.replace(/\.$/, ''),
    checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
  };
}

/** Node 22's own check takes an IPv6 address for a host name (nodejs/node#64144). */
function checkAddress(address: string, { raw, subjectaltname = 'no address' }: PeerCertificate): Error | undefined {
  const { X509Certificate } = process.getBuiltinModule('node:crypto');
  // A zone says which interface to use, and is no part of the address.
  if (new X509Certificate(raw).checkIP(address.replace(/%.*/, '')) !== undefined) return undefined;
  const error = new Error(`${address} is not in the certificate, which has ${subjectaltname}`);
  return Object.assign(error, { code: 'ERR_TLS_CERT_ALTNAME_INVALID' });
}
