import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { test } from 'node:test';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { connect } from '../../dist/net/connect.js';
import { DnsCache } from '../../dist/upstream/dns-cache.js';
import * as certificates from '../support/certificates.js';
import { freePort, listen } from '../support/sockets.js';
import { ask, askMany, client, echo, h1Server, h2Server } from './peers.js';

const ca = certificates.ca.cert;
const loopback = (_, done) => done(['127.0.0.1']);
const seen = async (response) => JSON.parse((await response).body);
const tlsServer = (t, options) => listen(t, http2.createSecureServer({ ...certificates.server, ...options }, echo));

for (const [protocol, serve] of [
  ['h2', h2Server],
  ['http/1.1', h1Server],
]) {
  test(`${protocol}: a user's fields are put right`, async (t) => {
    const server = await serve(t);
    const fields = [
      ...['X-Mixed', 'a\r\nx-injected: 1\0', 'Connection', 'X-Hop', 'x-hop', '1', 'Transfer-Encoding', 'chunked'],
      ...['Content-Length', '999', 'TE', 'gzip', ':Method', 'PUT', ':path', '/a b\r\n', ':status', '200', 'Host', 'x'],
    ];
    const { method, url, rawHeaders, body } = await seen(ask(client(t), server, { protocol, fields, body: 'abc' }));
    assert.deepEqual([method, url, body], ['PUT', '/a%20b%0D%0A', 'abc']);
    assert.deepEqual(rawHeaders.slice(protocol === 'h2' ? 8 : 2), [
      'x-mixed',
      'a  x-injected: 1',
      'content-length',
      '3',
    ]);
  });

  test(`${protocol}: any field is delivered as one field, or fails its own request alone`, async (t) => {
    const server = await serve(t);
    const upstream = client(t);
    const text = fc.stringOf(fc.constantFrom('x', 'Y', ':', ' ', '\r', '\n', '\0', '\xe9'), { maxLength: 5 });
    const property = fc.asyncProperty(fc.oneof(fc.constant('xY'), text), text, async (name, value) => {
      const { failure, body } = await ask(upstream, server, { protocol, fields: [name, value] });
      if (/^[xY]+$/.test(name)) assert.equal(JSON.parse(body).rawHeaders.at(-2), name.toLowerCase());
      else assert.match(failure, /^"[ -~]*" is not a (header name|pseudo-header of requests)$/);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
    assert.equal(server.sockets.length, 1);
  });

  test(`${protocol}: a response over the limit fails, and one at the limit does not`, async (t) => {
    const server = await serve(t, (request, response) => response.end('x'.repeat(request.url.slice(1))));
    const upstream = client(t, { maxResponseBytes: 100_000 });
    assert.match((await ask(upstream, server, { protocol, path: '/100001' })).failure, /over the limit of 100000/);
    assert.equal((await ask(upstream, server, { protocol, path: '/100000' })).body.length, 100_000);
  });

  test(`${protocol}: connectTo changes the address and keeps the authority`, async (t) => {
    const server = await serve(t);
    const upstream = client(t, { resolver: assert.fail });
    for (const [authority, connectTo] of [
      ['one.test', server.authority],
      ['two.test:81', `${server.url}/ignored`],
    ]) {
      assert.ok((await seen(ask(upstream, { authority }, { protocol, connectTo }))).rawHeaders.includes(authority));
    }
    assert.equal(server.sockets.length, 1);
  });

  test(`${protocol}: a process lives until its answer comes, and no longer`, async (t) => {
    const server = await serve(t, (_, response) => setTimeout(() => response.end('late'), 50));
    const program = `
      import { createUpstream } from '${new URL('../../dist/upstream/index.js', import.meta.url)}';
      const request = { fields: [':authority', '${server.authority}'], body: '', timeoutMs: 1e6, protocol: '${protocol}' };
      const onResponse = ({ body }) => setImmediate(() => console.log(body, process.getActiveResourcesInfo()));
      createUpstream().request(request, { onResponse });`;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
    assert.match(stdout, /^late/);
    assert.doesNotMatch(stdout, /TCP|Timeout/);
  });
}

test('a bad request fails later, never from within the call', async (t) => {
  const server = await h2Server(t);
  const upstream = client(t, { resolver: assert.fail });
  await ask(upstream, server);
  const to = [':authority', server.authority];
  for (const [fields, reason, timeoutMs = 60_000] of [
    [[], /no :authority/],
    [[':authority', '127.0.0.1:99999'], /not a host/],
    [[':authority', `${server.authority}\r\n`], /\\r\\n" is not a host/],
    [[...to, ':scheme', 'ftp'], /http or https/],
    [[...to, ':method', 'GET /'], /not a method/],
    [[...to, 'big', 'x'.repeat(70_000)], /bytes of headers/],
    [to, /timeout must be/, Number.NaN],
  ]) {
    let returned = false;
    const failure = new Promise((resolve) => {
      upstream.request({ fields, body: '', timeoutMs }, { onFailure: (text) => resolve(returned && text) });
    });
    returned = true;
    assert.match(await failure, reason);
  }
});

test('a refused connection fails all who wait, and a later request tries again', async (t) => {
  const port = await freePort();
  const upstream = client(t);
  for (const { failure } of await askMany(3, upstream, { authority: `127.0.0.1:${port}` }, { connections: 2 })) {
    assert.equal(failure, `cannot connect to 127.0.0.1:${port}: the connection was refused`);
  }
  assert.equal((await seen(ask(upstream, await listen(t, http2.createServer(echo), port)))).url, '/');
});

test('connecting ahead gives the id that requests then use', async (t) => {
  const server = await h2Server(t);
  const upstream = client(t);
  const ahead = (url) => new Promise((resolve) => upstream.connect(url, {}, (...result) => resolve(result)));
  const [id] = await ahead(server.url);
  assert.deepEqual(await ahead(`${server.url}/path`), [id]);
  assert.deepEqual((await ask(upstream, server)).sent, [id, 1]);
  assert.deepEqual(await ahead('nonsense'), [-1, '"nonsense" is not a URL']);
  assert.equal((await ahead(`http://127.0.0.1:${await freePort()}`))[0], -1);
});

test('addresses are tried in turn, and a name without one is a failure', async (t) => {
  const { port } = await h2Server(t);
  const upstream = client(t, { resolver: (name, done) => done(name === 'two.test' ? ['::1', '127.0.0.1'] : []) });
  assert.equal((await seen(ask(upstream, { authority: `two.test:${port}` }))).url, '/');
  assert.match((await ask(upstream, { authority: 'none.test' })).failure, /none.test:80: no address was found/);
});

test('a handshake that never ends times out', async (t) => {
  const { port } = await listen(t, net.createServer());
  const failure = await new Promise((onClose) =>
    connect({ host: '127.0.0.1', port, tls: {}, timeoutMs: 50 }, { onClose }),
  );
  assert.match(failure, /timed out after 50 ms/);
});

test('TLS sends SNI for a name and none for an address, and checks the certificate', async (t) => {
  const server = await tlsServer(t);
  const scheme = 'https';
  const upstream = client(t, { tls: { ca }, resolver: loopback });
  const named = (name) => ({ authority: `${name}:${server.port}` });
  assert.equal((await seen(ask(upstream, named('localhost'), { scheme }))).servername, 'localhost');
  assert.equal((await seen(ask(upstream, server, { scheme }))).servername, false);
  assert.match((await ask(upstream, named('other.test'), { scheme })).failure, /for another name/);
  assert.match(
    (await ask(upstream, named('far.test'), { scheme, connectTo: server.authority })).failure,
    /another name/,
  );
  assert.match((await ask(client(t), server, { scheme })).failure, /not signed by a trusted authority/);
  assert.equal((await seen(ask(client(t, { tls: { insecure: true } }), server, { scheme }))).httpVersion, '2.0');
  assert.match((await ask(upstream, await h1Server(t), { scheme })).failure, /does not speak TLS/);
});

test('an IPv6 address is checked against the addresses in the certificate', async (t) => {
  const server = await tlsServer(t);
  const upstream = client(t, { tls: { ca } });
  const as = (authority) => ask(upstream, { authority }, { scheme: 'https', connectTo: server.authority });
  for (const authority of ['[::1]', '[0:0::1]']) assert.equal((await seen(as(authority))).servername, false);
  for (const authority of ['[::2]', '127.0.0.2']) assert.match((await as(authority)).failure, /for another name/);
});

test('mutual TLS needs the client certificate', async (t) => {
  const server = await tlsServer(t, { ca, requestCert: true });
  const { cert, key } = certificates.client;
  assert.equal((await seen(ask(client(t, { tls: { ca, cert, key } }), server, { scheme: 'https' }))).url, '/');
  assert.match((await ask(client(t, { tls: { ca } }), server, { scheme: 'https' })).failure, /client certificate/);
});

test('ALPN settles on HTTP/1.1 where that is all there is, and its connection is kept', async (t) => {
  const server = await listen(t, https.createServer(certificates.server, echo));
  const upstream = client(t, { tls: { ca } });
  for (let n = 0; n < 10; n++)
    assert.equal((await seen(ask(upstream, server, { scheme: 'https' }))).httpVersion, '1.1');
  assert.equal(server.sockets.length, 1);
  assert.match((await ask(upstream, server, { scheme: 'https', protocol: 'h2' })).failure, /ALPN/);
});

test('the DNS cache shares look-ups, obeys the TTL, keeps no failure, and is bounded', async () => {
  const asked = [];
  const cache = new DnsCache((name, done) => {
    asked.push(name);
    done(name === 'none' ? [] : ['127.0.0.1']);
  });
  const resolve = (name, ttlMs = 1e9) => new Promise((done) => cache.resolve(name, ttlMs, done));
  assert.deepEqual(await Promise.all([resolve('a'), resolve('A')]), [['127.0.0.1'], ['127.0.0.1']]);
  await resolve('a');
  assert.deepEqual(asked, ['a']);
  await resolve('a', 0);
  assert.deepEqual([await resolve('none'), await resolve('none'), await resolve('a\0b')], [[], [], []]);
  assert.deepEqual(asked, ['a', 'a', 'none', 'none']);
  await Promise.all(Array.from({ length: 1024 }, (_, n) => resolve(`name${n}`)));
  await resolve('a');
  assert.equal(asked.at(-1), 'a');
});
