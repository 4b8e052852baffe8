// `h2mock cert`: everything that TLS and mTLS need for local use, in one step.
import { lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CertificateAuthority, LOOPBACK_HOSTS, VALID_DAYS } from '../net/tls/certificates.js';
import { shellWord } from '../text/shell-word.js';
import { UserError } from '../text/user-error.js';
import { parseArguments, printHelp, usageError } from './arguments.js';

const USAGE = `Usage: h2mock cert [FOLDER] [--host NAME]... [--force]

Makes a certificate authority, and a server and a client certificate signed by it,
in FOLDER (default: certs). They are good for ${VALID_DAYS} days.

  --host NAME  A name or IP address of the server, besides ${LOOPBACK_HOSTS.join(', ')}
  --force      Replace the files if they exist
  -h, --help   Show this help
`;

const OPTIONS = {
  host: { type: 'string', multiple: true },
  force: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock cert', args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  if (positionals.length > 1) throw usageError('h2mock cert', `Expected one folder, but got ${positionals.length}.`);
  const [folder = 'certs'] = positionals;
  const hosts = [...new Set([...LOOPBACK_HOSTS, ...(values.host ?? [])])];
  const files = createFiles(hosts);
  try {
    writeFiles(folder, files, values.force ?? false);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`Cannot write certificates to ${folder}: ${(error as Error).message}`);
  }
  process.stdout.write(instructions(resolve(folder), hosts));
  return 0;
}

function createFiles(hosts: readonly string[]): Map<string, string> {
  const authority = new CertificateAuthority();
  const parties = { ca: authority.credentials, server: authority.issueServer(hosts), client: authority.issueClient() };
  const files = new Map<string, string>();
  for (const [name, { cert, key }] of Object.entries(parties)) files.set(`${name}.crt`, cert).set(`${name}.key`, key);
  return files;
}

function writeFiles(folder: string, files: ReadonlyMap<string, string>, force: boolean): void {
  mkdirSync(folder, { recursive: true });
  const existing = [...files.keys()].filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
  if (existing.length > 0 && !force) {
    throw new UserError(
      `${folder} already has ${existing.join(', ')}. Name another folder, or add --force to replace.`,
    );
  }
  // Writing over a file would keep its old permissions, and follow it if it is a link.
  for (const name of existing) rmSync(join(folder, name));
  for (const [name, content] of files) {
    writeFileSync(join(folder, name), content, { flag: 'wx', mode: name.endsWith('.key') ? 0o600 : 0o644 });
  }
}

function instructions(folder: string, hosts: readonly string[]): string {
  const json = (name: string): string => JSON.stringify(join(folder, name));
  const word = (name: string): string => shellWord(join(folder, name));
  const url = 'https://localhost:8081/';
  return `Wrote a CA, a client certificate and a server certificate for ${hosts.join(', ')} to ${folder}

For TLS, add to the config:
  "cert-file": ${json('server.crt')},
  "private-key-file": ${json('server.key')},
and try it, with the config's port:
  curl --cacert ${word('ca.crt')} ${url}

For mTLS, also add:
  "mTLS": true,
  "caCert-file": ${json('ca.crt')},
and try it:
  curl --cacert ${word('ca.crt')} --cert ${word('client.crt')} --key ${word('client.key')} ${url}
`;
}
