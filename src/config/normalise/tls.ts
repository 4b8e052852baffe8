// Reads the certificates, and finds at load whatever would otherwise fail on listening or in a handshake.
import type { KeyObject, X509Certificate } from 'node:crypto';
import type { ClientTls } from '../../net/connect.js';
import { decodePem } from '../../net/tls/pem.js';
import type { TlsConfig } from '../config.js';
import type { AnyConfig } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';

type FileKey = 'cert-file' | 'private-key-file' | 'caCert-file';
type TlsKeys = Required<Pick<AnyConfig, FileKey | 'mTLS'>>;

const CERTIFICATE = /-----BEGIN ((?:TRUSTED |X509 )?CERTIFICATE)-----[^-]*(?:-----END \1-----)?/g;

export function normaliseTls(config: TlsKeys, place: Place): TlsConfig | undefined {
  checkCompanions(config, place);
  const cert = readPem(config, 'cert-file', place);
  const key = readPem(config, 'private-key-file', place);
  const clientCa = config.mTLS ? readPem(config, 'caCert-file', place) : undefined;

  checkPair(cert, key, config['cert-file'], place.at('cert-file'), place.at('private-key-file'));
  if (clientCa !== undefined) parseCertificates(clientCa, place.at('caCert-file'));
  return cert === undefined || key === undefined ? undefined : { cert, key, clientCa };
}

/** Undefined if none of the keys is given. */
export function normaliseClientTls(
  written: { cacert?: string; cert?: string; key?: string; insecure?: boolean },
  place: Place,
): ClientTls | undefined {
  const [ca, cert, key] = (['cacert', 'cert', 'key'] as const).map((name) => readPem(written, name, place));
  if (!written.cert !== !written.key)
    place.at(written.cert ? 'cert' : 'key').error('"cert" and "key" go together. Give both.');
  if (ca !== undefined) parseCertificates(ca, place.at('cacert'));
  checkPair(cert, key, written.cert ?? '', place.at('cert'), place.at('key'));
  return (ca ?? cert ?? written.insecure) === undefined ? undefined : { ca, cert, key, insecure: written.insecure };
}

function checkPair(
  cert: string | undefined,
  key: string | undefined,
  certFile: string,
  certPlace: Place,
  keyPlace: Place,
): void {
  const leaf = cert === undefined ? undefined : parseCertificates(cert, certPlace);
  const privateKey = key === undefined ? undefined : parseKey(key, keyPlace);
  if (cert === undefined || key === undefined || leaf === undefined || privateKey === undefined) return;
  if (leaf.checkPrivateKey(privateKey)) checkUsable(cert, key, certPlace);
  else
    keyPlace.error(
      `this key does not belong to the first certificate in ${quote(certFile)}. Use the key that it was made with.`,
    );
}

function checkCompanions(config: TlsKeys, place: Place): void {
  const lacks = (key: FileKey): boolean => config[key] === '' && !place.at(key).isStandIn;
  if (config['cert-file'] !== '' && lacks('private-key-file')) {
    place.at('cert-file').error('a certificate needs its key. Add "private-key-file".');
  }
  if (config['private-key-file'] !== '' && lacks('cert-file')) {
    place.at('private-key-file').error('a key needs its certificate. Add "cert-file".');
  }
  if (config.mTLS && lacks('cert-file') && lacks('private-key-file')) {
    place.at('mTLS').error('mutual TLS needs TLS. Add "cert-file" and "private-key-file", or turn this off.');
  }
  if (config.mTLS && lacks('caCert-file')) {
    place.at('mTLS').error('mutual TLS needs a CA to verify clients against. Add "caCert-file", or turn this off.');
  }
}

function readPem<Key extends string>(config: { [Name in Key]?: string }, key: Key, parent: Place): string | undefined {
  const written = config[key];
  if (!written) return undefined;
  const place = parent.at(key);
  const { files } = place;
  const path = files.find(written);
  if (path !== undefined) return place.attempt(() => decodePem(files.read(path)));
  // The value is not repeated if it is itself PEM, which may be a secret.
  const isInline = written.includes('-----BEGIN');
  place.error(
    isInline ? 'this takes a path. Save the PEM text to a file.' : `${files.miss(written)} Correct the path.`,
  );
  return undefined;
}

/** Checks them all, and gives the first. */
function parseCertificates(pem: string, place: Place): X509Certificate | undefined {
  const crypto = process.getBuiltinModule('node:crypto');
  const blocks = pem.match(CERTIFICATE) ?? [];
  if (blocks.length === 0) {
    place.error('this file holds no PEM certificate. Name one that does.');
  }
  try {
    return blocks.map((block) => new crypto.X509Certificate(block)).at(0);
  } catch {
    place.error('a certificate in this file is damaged. Copy or export it again.');
    return undefined;
  }
}

function parseKey(pem: string, place: Place): KeyObject | undefined {
  try {
    // Without a passphrase to try, OpenSSL may ask for one at the terminal.
    return process.getBuiltinModule('node:crypto').createPrivateKey({ key: pem, passphrase: '' });
  } catch {
    place.error(
      pem.includes('ENCRYPTED')
        ? 'this key has a passphrase. Remove it with "openssl pkey -in KEY -out PLAIN".'
        : 'this file holds no readable PEM private key. Name one that does.',
    );
    return undefined;
  }
}

function checkUsable(cert: string, key: string, place: Place): void {
  try {
    process.getBuiltinModule('node:tls').createSecureContext({ cert, key });
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    place.error(
      `TLS refuses this certificate (${reason ?? message}). Make a new one, with a P-256 or 2048-bit RSA key.`,
    );
  }
}
