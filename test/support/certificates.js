// Certificates made afresh for each test process. Each is { cert, key } in PEM, and { certFile, keyFile } on disk.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CertificateAuthority } from '../../dist/net/tls/certificates.js';

const folder = mkdtempSync(join(tmpdir(), 'h2mock-certificates-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

export function saved(name, { cert, key }) {
  const certFile = join(folder, `${name}.crt`);
  const keyFile = join(folder, `${name}.key`);
  writeFileSync(certFile, cert);
  writeFileSync(keyFile, key);
  return { cert, key, certFile, keyFile };
}

export const authority = new CertificateAuthority();
const foreignAuthority = new CertificateAuthority();
const past = { notBefore: new Date('2020-01-01'), notAfter: new Date('2020-02-01') };

export const ca = saved('ca', authority.credentials);
/** For localhost, 127.0.0.1 and ::1. */
export const server = saved('server', authority.issueServer());
export const client = saved('client', authority.issueClient());
export const expiredClient = saved('expired-client', authority.issueClient(past));
export const foreignClient = saved('foreign-client', foreignAuthority.issueClient());
