// The TLS cases, against servers that keep and break their rules.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { getDiffieHellman } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { createServer } from 'node:tls';
import { ErrorCode } from '../../../../dist/h2/index.js';
import { startMock } from '../../../../dist/index.js';
import { SERVER_CASES } from '../../../../dist/tools/conformance/server/catalogue.js';
import { folderWith, service } from '../../../support/mock.js';
import { needs } from '../../../support/programs.js';
import { ModelConnection } from './model-server.js';
import { described, runAgainst, runCases } from './support.js';

const CASES = SERVER_CASES.match(['tls-*']);
const OPTIONS = { tls: { insecure: true } };
const [certFile, keyFile] = ['cert.pem', 'key.pem'].map((name) => join(folderWith({}), name));
const serve = (socket) => new ModelConnection(socket, {});

function tlsServer(options, onSecure = serve) {
  const keys = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
  return createServer({ ...keys, ALPNProtocols: ['h2'], ...options }, onSecure);
}

function dheWith(group, header) {
  const der = `${header}00${getDiffieHellman(group).getPrime('hex')}020102`;
  const dhparam = `-----BEGIN DH PARAMETERS-----\n${Buffer.from(der, 'hex').toString('base64')}\n-----END DH PARAMETERS-----\n`;
  return tlsServer({ ciphers: 'DEFAULT:@SECLEVEL=0', dhparam });
}

/** Node's OpenSSL cannot compress, so this only begins a ServerHello that chooses to. */
function compressing() {
  const sound = tlsServer();
  return createTcpServer((socket) =>
    socket
      .on('error', () => {})
      .once('readable', () => {
        const hello = socket.read();
        if (hello.includes(Buffer.from('00ff020100', 'hex'))) {
          socket.end(Buffer.from(`160303002a020000260303${'00'.repeat(33)}c02f01`, 'hex'));
        } else {
          socket.unshift(hello);
          sound.emit('connection', socket);
        }
      }),
  );
}

const OLD = { minVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' };
const FLAWED = {
  'tls-alpn-h2c': () => tlsServer({ ALPNProtocols: ['h2c', 'h2'] }),
  'tls-1-0': () => tlsServer(OLD),
  'tls-1-1': () => tlsServer(OLD),
  'tls-cbc-suites': () => tlsServer({ ciphers: 'DEFAULT' }),
  'tls-static-rsa-suites': () => tlsServer({ ciphers: 'DEFAULT' }),
  'tls-mandatory-suite': () => tlsServer({ ciphers: 'ECDHE-RSA-AES256-GCM-SHA384' }),
  'tls-permitted-suite': () =>
    tlsServer({}, (socket) => {
      const connection = serve(socket);
      if (socket.getProtocol() === 'TLSv1.2') connection.fail(ErrorCode.InadequateSecurity);
    }),
  'tls-dhe-size': () => dheWith('modp2', '308187028181'),
  'tls-renegotiation': () => tlsServer(),
  'tls-compression': compressing,
};

describe('the TLS cases', needs('openssl'), () => {
  before(() => {
    const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=localhost'];
    execFileSync('openssl', [...request, '-keyout', keyFile, '-out', certFile], { stdio: 'ignore' });
  });

  for (const testCase of CASES) {
    test(`${testCase.name} fails a server that breaks its rule`, async () => {
      const results = await runAgainst(FLAWED[testCase.name](), [testCase], OPTIONS);
      assert.deepEqual([results[0].level, results[0].rule], [testCase.level, undefined], described(results));
    });
  }

  test('h2mock passes all but DHE, which it does not offer', async (t) => {
    const mock = await startMock(
      { 'cert-file': certFile, 'private-key-file': keyFile, Service: [service('/')] },
      { port: 0 },
    );
    t.after(() => mock.close());
    const others = (await runCases(mock.port, CASES, OPTIONS)).filter(({ verdict }) => verdict !== 'pass');
    assert.deepEqual(
      others.map(({ scenario, verdict }) => [scenario.name, verdict]),
      [['tls-dhe-size', 'not-applicable']],
      described(others),
    );
  });

  test('a large DHE key passes', async () => {
    const [result] = await runAgainst(
      dheWith('modp14', '3082010802820101'),
      SERVER_CASES.match(['tls-dhe-size']),
      OPTIONS,
    );
    assert.equal(result.verdict, 'pass');
  });
});
