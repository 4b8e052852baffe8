import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { ca, client, expiredClient, foreignClient } from '../support/certificates.js';
import { ask, HELLO, h1, h2, head, RawClient, serve, session, statuses, TLS } from './harness.js';

const MUTUAL = { ...TLS, mTLS: true, 'caCert-file': ca.certFile };
const LAST_REQUEST = head('GET /hello', 'Connection: close');

/** What a handshake agreed on, or the code of its error. */
async function handshake(mock, options) {
  const { socket } = new RawClient(mock, options);
  try {
    await once(socket, 'secureConnect');
    return { alpn: socket.alpnProtocol, version: socket.getProtocol(), cipher: socket.getCipher().name };
  } catch (error) {
    return { error: error.code };
  } finally {
    socket.destroy();
  }
}

test('ALPN prefers h2, and without it the first bytes decide', async (t) => {
  const mock = await serve(t, TLS);
  assert.equal((await handshake(mock, { ALPNProtocols: ['http/1.1', 'h2'] })).alpn, 'h2');
  assert.equal((await handshake(mock, { ALPNProtocols: ['http/1.1'] })).alpn, 'http/1.1');
  assert.match((await handshake(mock, { ALPNProtocols: ['spdy/3'] })).error, /NO_APPLICATION_PROTOCOL/);
  assert.deepEqual(statuses(await h1(mock, LAST_REQUEST).closed()), [200]);
  const raw = h2(mock, [], { ALPNProtocols: undefined });
  raw.send(raw.request(1, '/hello'));
  assert.deepEqual(await raw.response(1), HELLO);
});

test("TLS is 1.2 or later, with AEAD ciphers in the server's order", async (t) => {
  const mock = await serve(t, TLS);
  const old = (ciphers, maxVersion = 'TLSv1.2') => handshake(mock, { minVersion: 'TLSv1', maxVersion, ciphers });
  assert.deepEqual(await handshake(mock), { alpn: false, version: 'TLSv1.3', cipher: 'TLS_AES_128_GCM_SHA256' });
  assert.match((await old('ECDHE+AES256+AESGCM:ECDHE+AES128+AESGCM')).cipher, /^ECDHE-\w+-AES128-GCM-SHA256$/);
  assert.match((await old('ALL:!AESGCM:!CHACHA20')).error, /HANDSHAKE_FAILURE/);
  assert.match((await old('ALL:@SECLEVEL=0', 'TLSv1.1')).error, /PROTOCOL_VERSION/);
});

test('over TLS there is no upgrade to h2c, and a client may half-close', async (t) => {
  const upgrade = head('GET /large', 'Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: ');
  const raw = h1(await serve(t, TLS), upgrade + head('GET /large').repeat(8) + head('GET /hello'));
  raw.socket.end();
  assert.deepEqual(statuses(await raw.closed()), Array(10).fill(200));
});

test('cleartext on a TLS port, or a probe that hangs up, costs only that connection', async (t) => {
  const mock = await serve(t, { ...TLS, limits: { 'handshake-timeout-ms': 0 } });
  const plain = { ...mock, url: 'http:' };
  assert.deepEqual(statuses(await h1(plain, LAST_REQUEST).closed()), []);
  const probe = new RawClient(plain);
  probe.socket.end();
  await probe.closed();
  assert.deepEqual(await ask(session(t, mock), '/hello'), HELLO);
});

test('mTLS serves a client that its CA vouches for, also on a resumed session', async (t) => {
  const mock = await serve(t, MUTUAL);
  assert.deepEqual(await ask(session(t, mock, client), '/hello'), HELLO);
  const first = h1(mock, LAST_REQUEST, client);
  const [ticket] = await once(first.socket, 'session');
  const second = h1(mock, head('GET /hello'), { session: ticket });
  await second.received(/hello$/);
  assert.ok(second.socket.isSessionReused());
});

for (const [name, credentials, reason] of [
  ['a missing', {}, /it has no client certificate/],
  ['an expired', expiredClient, /CERT_HAS_EXPIRED/],
  ['a foreign', foreignClient, /UNABLE_TO_VERIFY|SIGNATURE_FAILURE|UNABLE_TO_GET_ISSUER/],
]) {
  test(`mTLS turns away ${name} certificate, and a session resumed from it`, async (t) => {
    const mock = await serve(t, MUTUAL);
    for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
      let ticket;
      const first = h1(mock, LAST_REQUEST, { ...credentials, maxVersion });
      first.socket.on('session', (latest) => {
        ticket = latest;
      });
      assert.equal(await first.closed(), '');
      assert.equal(await h1(mock, LAST_REQUEST, { session: ticket, maxVersion }).closed(), '');
    }
    await mock.printed('stderr', reason);
  });
}
