import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { run } from '../../../dist/cli/cert.js';
import { authority, ca, client, expiredClient, foreignClient, server } from '../../support/certificates.js';
import { needs } from '../../support/programs.js';

/** Answers with its verdict on the client's certificate. */
async function serve(t, options) {
  const listener = https.createServer(
    { ...options, requestCert: true, rejectUnauthorized: false },
    ({ socket }, answer) => answer.end(socket.authorized ? 'trusted' : socket.authorizationError),
  );
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  t.after(() => listener.close());
  return listener.address().port;
}

function newFolder(t) {
  const parent = mkdtempSync(join(tmpdir(), 'h2mock-cert-'));
  t.after(() => rmSync(parent, { recursive: true }));
  return join(parent, "it's new");
}

function cert(...args) {
  const script = `import { run } from '${new URL('../../../dist/cli/cert.js', import.meta.url)}'; await run(process.argv.slice(1))`;
  const result = spawnSync(process.execPath, ['--input-type=module', '-e', script, '--', ...args], {
    encoding: 'utf8',
  });
  assert.equal(result.stderr, '');
  return result.stdout;
}

test('node:tls trusts the server and the client, but not an expired, foreign or misused certificate', async (t) => {
  const port = await serve(t, { ...server, ca: ca.cert });
  async function verdict(credentials) {
    const [answer] = await once(
      https.get({ host: '127.0.0.1', port, agent: false, ca: ca.cert, ...credentials }),
      'response',
    );
    return text(answer);
  }
  assert.equal(await verdict(client), 'trusted');
  assert.equal(await verdict(expiredClient), 'CERT_HAS_EXPIRED');
  assert.match(await verdict(foreignClient), /UNABLE_TO/);
  assert.equal(await verdict(server), 'INVALID_PURPOSE');
});

test('openssl verifies them strictly', needs('openssl'), () => {
  for (const [purpose, { certFile }] of [
    ['any', ca],
    ['sslserver', server],
    ['sslclient', client],
  ]) {
    const args = ['verify', '-x509_strict', '-check_ss_sig', '-purpose', purpose, '-CAfile', ca.certFile, certFile];
    assert.match(spawnSync('openssl', args, { encoding: 'utf8' }).stdout, /: OK/);
  }
});

test('names and addresses of every kind are carried, and anything else is refused', () => {
  const { cert } = authority.issueServer([
    '*.Mock.test',
    'bücher.test',
    '127.0.0.2',
    '[::1]',
    '::ffff:127.0.0.1',
    'a::',
    '1:2:3:4:5:6:7:8',
  ]);
  assert.deepEqual(new X509Certificate(cert).subjectAltName.replaceAll('IP Address:', '').split(', '), [
    'DNS:*.mock.test',
    'DNS:xn--bcher-kva.test',
    '127.0.0.2',
    '0:0:0:0:0:0:0:1',
    '0:0:0:0:0:FFFF:7F00:1',
    'A:0:0:0:0:0:0:0',
    '1:2:3:4:5:6:7:8',
  ]);
  for (const host of ['', 'a b', 'a:80', 'https://a', 'a/b', 'a..b', '1.2.3', 'a.*']) {
    assert.throws(() => authority.issueServer([host]), /is not a host name/, host);
  }
});

test('validity is kept on both sides of 2050', () => {
  const validity = { notBefore: new Date('2049-12-31T23:59:59Z'), notAfter: new Date('2050-01-01T00:00:00Z') };
  const { validFrom, validTo } = new X509Certificate(authority.issueClient(validity).cert);
  assert.deepEqual({ notBefore: new Date(validFrom), notAfter: new Date(validTo) }, validity);
});

test(
  'the curl line that `cert` prints passes mTLS with the config lines that it prints',
  needs('curl', 'sh'),
  async (t) => {
    const output = cert(newFolder(t), '--host', 'mock.test');
    const config = JSON.parse(
      `{${output
        .match(/^ {2}".*,$/gm)
        .join('')
        .slice(0, -1)}}`,
    );
    const [key, certificate, trusted] = ['private-key-file', 'cert-file', 'caCert-file'].map((name) =>
      readFileSync(config[name]),
    );
    assert.equal(new X509Certificate(certificate).checkHost('mock.test'), 'mock.test');
    const port = await serve(t, { key, cert: certificate, ca: trusted });
    const line = output.match(/curl .*--key.*/)[0].replace('localhost:8081', `127.0.0.1:${port}`);
    assert.equal((await promisify(execFile)('sh', ['-c', `${line} --noproxy '*'`])).stdout, 'trusted');
  },
);

test('`cert` replaces files only with --force, and keeps keys private', async (t) => {
  const folder = newFolder(t);
  const key = join(folder, 'server.key');
  cert(folder);
  rmSync(key);
  writeFileSync(key, 'mine', { mode: 0o644 });
  await assert.rejects(run([folder]), { name: 'UserError', message: /already has .*server\.key.*--force/ });
  assert.equal(readFileSync(key, 'utf8'), 'mine');
  cert(folder, '--force');
  assert.match(readFileSync(key, 'utf8'), /PRIVATE KEY/);
  if (process.platform !== 'win32') assert.equal(statSync(key).mode & 0o777, 0o600);
});

test('`cert` explains itself and its failures, and then writes nothing', async (t) => {
  const folder = newFolder(t);
  assert.match(cert(folder, '--help'), /^Usage: h2mock cert/);
  const failures = [
    [[folder, '--hots'], /--hots/],
    [[folder, 'b'], /one folder/],
    [[folder, '--host', 'a:1'], /not a host name/],
    [[ca.certFile], /Cannot write/],
  ];
  for (const [args, message] of failures) await assert.rejects(run(args), { name: 'UserError', message });
  assert.equal(existsSync(folder), false);
});
