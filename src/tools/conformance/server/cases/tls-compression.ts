// TLS compression (RFC 9113 §9.2.1), which takes a handshake written by hand.
import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { type Duty, whenOpening } from '../case.js';
import { fail, inconclusive, notApplicable } from '../conclusion.js';
import { hex } from '../frames.js';

/** A length of so many bytes, and the parts. */
function vector(lengthBytes: number, ...parts: Buffer[]): Buffer {
  const [length, body] = [Buffer.alloc(lengthBytes), Buffer.concat(parts)];
  length.writeUIntBE(body.length, 0, lengthBytes);
  return Buffer.concat([length, body]);
}

/** RFC 5246 §7.4.1.2, written out because Node's OpenSSL cannot offer compression. */
function helloOfferingDeflate(host: string): Buffer {
  const extension = (type: string, body: Buffer): Buffer => Buffer.concat([hex(type), vector(2, body)]);
  const serverName = isIP(host) ? [] : [extension('0000', vector(2, hex('00'), vector(2, Buffer.from(host))))];
  const extensions = [
    ...serverName,
    extension('000a', vector(2, hex('001d 0017 0018'))), // X25519, P-256 and P-384
    extension('000b', vector(1, hex('00'))), // uncompressed points
    extension('000d', vector(2, hex('0403 0503 0804 0401 0501'))), // ECDSA and RSA signatures
    extension('0010', vector(2, vector(1, Buffer.from('h2')))),
  ];
  const [session, suites, compression] = [
    vector(1),
    vector(2, hex('c02b c02f c02c c030 00ff')),
    vector(1, hex('01 00')),
  ];
  const hello = vector(3, hex('0303'), randomBytes(32), session, suites, compression, vector(2, ...extensions));
  return Buffer.concat([hex('16 0301'), vector(2, hex('01'), hello)]);
}

const CHOOSES_NO_COMPRESSION: Duty = {
  text: 'choose no compression',
  async check(client) {
    // The headers of the record and of the message, the version, and the random bytes.
    const sessionAt = 5 + 4 + 2 + 32;
    const method = (): number | undefined => client.received[sessionAt + 1 + client.received[sessionAt] + 2];
    const isRefused = (): boolean => client.received.length > 0 && client.received[0] !== 0x16;
    await client.until(() => isRefused() || method() !== undefined);
    if (isRefused() || method() === undefined) notApplicable('it does not agree to that TLS 1.2 handshake');
    client.note('server', `TLS: chooses compression method ${method()}`);
    if (method() !== 0) fail('it chose DEFLATE');
  },
};

export const TLS_COMPRESSION = whenOpening(
  'tls-compression',
  '9.2.1',
  'Offers TLS 1.2 with DEFLATE',
  async (client) => {
    const { tls, ...plain } = client.target.destination;
    if (tls === undefined) notApplicable('the URL is not https://');
    const failure = await client.open(plain);
    if (failure !== undefined) inconclusive(failure);
    client.note('client', 'TLS: offers TLSv1.2, DEFLATE, ALPN h2');
    client.send(helloOfferingDeflate(plain.serverName ?? plain.host));
  },
  CHOOSES_NO_COMPRESSION,
);
