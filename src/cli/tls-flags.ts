// The flags of every command that connects to a server over TLS.
import { readFileSync } from 'node:fs';
import { type ClientTls, secureContextOf } from '../net/connect.js';
import { decodePem } from '../net/tls/pem.js';
import { fileErrorReason } from '../text/file-error.js';
import { UserError } from '../text/user-error.js';

export const TLS_OPTIONS = {
  cacert: { type: 'string' },
  cert: { type: 'string' },
  key: { type: 'string' },
  insecure: { type: 'boolean', short: 'k' },
} as const;

/** Descriptions start in column 29. There is no final newline. */
export const TLS_HELP = `      --cacert FILE         Trust the authorities in this PEM file, and no others
      --cert FILE           Present this client certificate (PEM)
      --key FILE            Its private key, unless that is in the same file
  -k, --insecure            Accept any server certificate`;

interface TlsFlags {
  readonly cacert?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly insecure?: boolean;
}

/** Reads the files, and finds now what would otherwise fail in a handshake. Throws a `UserError`. */
export function loadClientTls({ cacert, cert, key, insecure = false }: TlsFlags): ClientTls {
  if (key !== undefined && cert === undefined) throw new UserError('--key needs its certificate. Add --cert FILE.');
  const ca = cacert === undefined ? undefined : readPem('--cacert', cacert, 'CERTIFICATE');
  if (cert === undefined) return { ca, insecure };
  const tls = {
    ca,
    insecure,
    cert: readPem('--cert', cert, 'CERTIFICATE'),
    key: readPem(key === undefined ? '--cert' : '--key', key ?? cert, 'PRIVATE KEY'),
  };
  try {
    secureContextOf(tls);
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    const cure = tls.key.includes('ENCRYPTED')
      ? 'Remove the passphrase with "openssl pkey -in KEY -out PLAIN".'
      : 'Use the key that the certificate was made with.';
    throw new UserError(`--cert ${cert}: TLS refuses this certificate and key (${reason ?? message}). ${cure}`);
  }
  return tls;
}

/** The content of a file that a flag names. Throws a `UserError`. */
export function readFlagFile(flag: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`${flag} ${path}: cannot read it, as ${fileErrorReason(error)}.`);
  }
}

function readPem(flag: string, path: string, label: 'CERTIFICATE' | 'PRIVATE KEY'): string {
  const bytes = readFlagFile(flag, path);
  let pem: string;
  try {
    pem = decodePem(bytes);
  } catch (error) {
    throw new UserError(`${flag} ${path}: ${(error as Error).message}`);
  }
  if (pem.includes(`${label}-----`)) return pem;
  const cure = flag === '--cert' && label === 'PRIVATE KEY' ? 'Add --key FILE.' : 'Name one that does.';
  throw new UserError(`${flag} ${path}: this file holds no PEM ${label.toLowerCase()}. ${cure}`);
}
