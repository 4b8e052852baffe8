// Runs h2spec, strictly, against the built command: on cleartext and over TLS.

import { server as certificate } from '../test/support/certificates.js';
import { service, spawnProgram, startCommand } from '../test/support/mock.js';
import { needs } from '../test/support/programs.js';

if (needs('h2spec').skip) {
  console.error('h2spec is not on PATH. Get it from github.com/summerwind/h2spec, and run this again.');
  process.exit(1);
}

const RUNS = [
  { name: 'cleartext', keys: { 'no-tls-proto': 'h2c' }, flags: [] },
  {
    name: 'TLS',
    keys: { 'cert-file': certificate.certFile, 'private-key-file': certificate.keyFile },
    flags: ['-t', '-k'],
  },
];

for (const { name, keys, flags } of RUNS) {
  const mock = await startCommand({ ...keys, Service: [service('/', { body: 'Hello, h2spec.' })] });
  const args = ['--strict', '--host', '127.0.0.1', '--port', String(mock.port), ...flags];
  const { status, stdout } = await spawnProgram('h2spec', args).exited;
  await mock.stop();
  const summary = stdout.trim().split('\n').at(-1);
  const whole = status === 0 && summary.includes(' 0 skipped, 0 failed');
  console.log(whole ? `${name}: ${summary}` : `${name}:\n${stdout}`);
  if (!whole) process.exitCode = 1;
}
