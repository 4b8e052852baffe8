import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TlsConfig } from '../../../config/config.js';
import { CertificateAuthority } from '../../../net/tls/certificates.js';

export interface ThrowawayTls {
  readonly tls: TlsConfig;
  /** The authority's certificate, in a file that lasts as long as this process. */
  readonly caPath: string;
}

/** A certificate for loopback, from a new authority. No private key reaches the disk. */
export function throwawayTls(): ThrowawayTls {
  const authority = new CertificateAuthority();
  const folder = mkdtempSync(join(tmpdir(), 'h2mock-ca-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const caPath = join(folder, 'ca.crt');
  writeFileSync(caPath, authority.credentials.cert);
  return { tls: { ...authority.issueServer(), clientCa: undefined }, caPath };
}
