// How the server is reached, and where the report goes.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import http2 from 'node:http2';
import { join } from 'node:path';
import { test } from 'node:test';
import { server as identity } from '../../support/certificates.js';
import { CLI, folderWith } from '../../support/mock.js';
import { freePort } from '../../support/sockets.js';
import { load, reply, serveH1, serveH2 } from './support.js';

const tls = { cert: identity.cert, key: identity.key };
const posix = { skip: process.platform === 'win32' && 'it needs Unix sockets' };

async function serveTls(t, options) {
  const seen = [];
  const answer = (stream) => {
    const { socket } = stream.session;
    seen.push(`${socket.servername} ${socket.getCipher().name}`);
    reply(stream);
  };
  return { ...(await serveH2(t, answer, { ...tls, ...options })), seen };
}

test('each list of ciphers binds its own version of TLS, and leaves the other alone', async (t) => {
  const [old, recent] = [await serveTls(t, { maxVersion: 'TLSv1.2' }), await serveTls(t)];
  for (const flag of ['--ciphers=ECDHE+CHACHA20', '--tls13-ciphers=TLS_CHACHA20_POLY1305_SHA256']) {
    for (const { url } of [old, recent]) await load('-k --sni a.test', flag, url);
  }
  assert.match(old.seen.join(), /^a\.test ECDHE-\w+-CHACHA20-POLY1305,a\.test ECDHE-\w+-AES/);
  assert.match(recent.seen.join(), /^a\.test TLS_AES\w+,a\.test TLS_CHACHA20/);
});

test('--groups limits the key exchange', async (t) => {
  const { url } = await serveTls(t, { ecdhCurve: 'P-384' });
  assert.equal((await load('-k --groups X25519:P-384', url)).status, 0);
  assert.match((await load('-k --groups X25519', url)).stderr, /TLS failed/);
});

for (const scheme of ['http', 'https']) {
  test(`-B unix:PATH carries ${scheme}, and the URI still names the host`, posix, async (t) => {
    const path = join(folderWith({}), 'socket');
    const flags = ['-k -n2 -B', `unix:${path}`, `${scheme}://localhost:1/a`];
    assert.match((await load(...flags)).stderr, /cannot connect to .*socket: there is no such socket/);
    const asked = [];
    const server = scheme === 'https' ? http2.createSecureServer(tls) : http2.createServer();
    server.on('stream', (stream, headers) => {
      asked.push(headers[':authority'] + headers[':path']);
      reply(stream);
    });
    t.after(() => server.close());
    await once(server.listen(path), 'listening');
    assert.equal((await load(...flags)).requests.succeeded, 2);
    assert.deepEqual(asked, ['localhost:1/a', 'localhost:1/a']);
  });
}

test('nothing is pipelined behind our own "connection: close"', async (t) => {
  const { url } = await serveH1(t, (_, response) => response.end());
  const { requests, connections } = await load('--h1 -n4 -m2 -H connection:close', url);
  assert.deepEqual([requests.succeeded, connections.opened], [4, 4]);
});

test('a report that is lost is told of', { skip: !existsSync('/dev/full') && 'it needs /dev/full' }, async (t) => {
  const full = openSync('/dev/full', 'w');
  t.after(() => closeSync(full));
  const args = [CLI, 'load', `http://127.0.0.1:${await freePort()}`];
  const { stderr } = spawnSync(process.execPath, args, { stdio: ['ignore', full, 'pipe'], encoding: 'utf8' });
  assert.match(stderr, /The report could not be written/);
});
