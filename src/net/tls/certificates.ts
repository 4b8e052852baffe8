// X.509 certificates (RFC 5280) for local use, on ECDSA P-256 keys.
import { createHash, generateKeyPairSync, type KeyObject, randomBytes, sign } from 'node:crypto';
import { altName } from './alt-names.js';
import * as der from './der.js';

/** A certificate and its private key in PEM, under the names that `node:tls` takes. */
interface Credentials {
  readonly cert: string;
  readonly key: string;
}

interface CertificateOptions {
  readonly commonName?: string;
  /** A day ago unless given, to allow for clocks that differ. */
  readonly notBefore?: Date;
  /** `VALID_DAYS` from now unless given. */
  readonly notAfter?: Date;
}

export const LOOPBACK_HOSTS: readonly string[] = ['localhost', '127.0.0.1', '::1'];
/** Apple's systems refuse a server certificate that lasts over 825 days. */
export const VALID_DAYS = 820;
const DAY_MS = 24 * 60 * 60 * 1000;

const OID = {
  commonName: '2.5.4.3',
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  authorityKeyId: '2.5.29.35',
  extendedKeyUsage: '2.5.29.37',
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  ecdsaWithSha256: '1.2.840.10045.4.3.2',
} as const;

const VERSION_3 = der.explicit(0, der.integer(Buffer.of(2)));
const SIGNATURE_ALGORITHM = der.sequence(der.objectId(OID.ecdsaWithSha256));
// RFC 5280 §4.2.1.3
const SIGNS_HANDSHAKES = der.bitString(Buffer.of(0b1000_0000), 7);
const SIGNS_CERTIFICATES_AND_CRLS = der.bitString(Buffer.of(0b0000_0110), 1);

/** A subject or an issuer. The name, public key and key id are as they go into a certificate. */
interface Party {
  readonly name: Buffer;
  readonly publicKey: Buffer;
  readonly keyId: Buffer;
  readonly privateKey: KeyObject;
}

/** A new self-signed root, which issues server and client certificates but no further authority. */
export class CertificateAuthority {
  readonly credentials: Credentials;
  readonly #party: Party;

  constructor(options: CertificateOptions = {}) {
    // Trust stores look issuers up by name, so no two should share one.
    this.#party = createParty(options.commonName ?? `h2mock local CA ${randomBytes(4).toString('hex')}`);
    this.credentials = certify(this.#party, this.#party, options, [
      criticalExtension(OID.basicConstraints, der.sequence(der.TRUE, der.integer(Buffer.of(0)))),
      criticalExtension(OID.keyUsage, SIGNS_CERTIFICATES_AND_CRLS),
    ]);
  }

  issueServer(hosts: readonly string[] = LOOPBACK_HOSTS, options: CertificateOptions = {}): Credentials {
    const names = extension(OID.subjectAltName, der.sequence(...hosts.map(altName)));
    const subject = createParty(options.commonName ?? 'h2mock server');
    return certify(subject, this.#party, options, [...leafExtensions(OID.serverAuth), names]);
  }

  issueClient(options: CertificateOptions = {}): Credentials {
    const subject = createParty(options.commonName ?? 'h2mock client');
    return certify(subject, this.#party, options, leafExtensions(OID.clientAuth));
  }
}

function createParty(commonName: string): Party {
  const pair = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const publicKey = pair.publicKey.export({ type: 'spki', format: 'der' });
  return {
    name: der.sequence(der.setOfOne(der.sequence(der.objectId(OID.commonName), der.utf8String(commonName)))),
    publicKey,
    // RFC 5280 §4.2.1.2 takes any method that gives unique values.
    keyId: createHash('sha256').update(publicKey).digest().subarray(0, 20),
    privateKey: pair.privateKey,
  };
}

// RFC 5280 §4.1
function certify(subject: Party, issuer: Party, options: CertificateOptions, extensions: Buffer[]): Credentials {
  const now = Date.now();
  const { notBefore = new Date(now - DAY_MS), notAfter = new Date(now + VALID_DAYS * DAY_MS) } = options;
  const keyIds = [
    extension(OID.subjectKeyId, der.octetString(subject.keyId)),
    extension(OID.authorityKeyId, der.sequence(der.implicit(0, issuer.keyId))),
  ];
  const toBeSigned = der.sequence(
    VERSION_3,
    // The first byte keeps the serial number positive and in its shortest form.
    der.integer(Buffer.of(1, ...randomBytes(15))),
    SIGNATURE_ALGORITHM,
    issuer.name,
    der.sequence(der.time(notBefore), der.time(notAfter)),
    subject.name,
    subject.publicKey,
    der.explicit(3, der.sequence(...extensions, ...keyIds)),
  );
  const signature = der.bitString(sign('sha256', toBeSigned, issuer.privateKey));
  return {
    cert: toPem(der.sequence(toBeSigned, SIGNATURE_ALGORITHM, signature)),
    key: subject.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}

function leafExtensions(purpose: string): Buffer[] {
  return [
    criticalExtension(OID.basicConstraints, der.sequence()),
    criticalExtension(OID.keyUsage, SIGNS_HANDSHAKES),
    extension(OID.extendedKeyUsage, der.sequence(der.objectId(purpose))),
  ];
}

function extension(id: string, value: Buffer): Buffer {
  return der.sequence(der.objectId(id), der.octetString(value));
}

function criticalExtension(id: string, value: Buffer): Buffer {
  return der.sequence(der.objectId(id), der.TRUE, der.octetString(value));
}

// RFC 7468 §5
function toPem(certificate: Buffer): string {
  const lines = certificate.toString('base64').replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`;
}
