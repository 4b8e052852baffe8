// What is sent, and how it is shared among clients and threads.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import https from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { ca, client, server as identity } from '../../support/certificates.js';
import { CLI, folderWith, spawnProgram } from '../../support/mock.js';
import { listen } from '../../support/sockets.js';
import { load, outcomes, reply, serveH1, serveH2 } from './support.js';

const allSucceeded = (succeeded) => ({ succeeded, failed: 0, errored: 0, timedOut: 0 });
const tls = { cert: identity.cert, key: identity.key };

for (const threads of [1, 3]) {
  test(`each client takes the URIs in turn, through its own share, on ${threads} thread(s)`, async (t) => {
    const paths = new Map();
    const { url } = await serveH2(t, (stream, headers) => {
      paths.set(stream.session, `${paths.get(stream.session) ?? ''}${headers[':path']}`);
      reply(stream);
    });
    const log = join(folderWith({ 'log.tsv': 'earlier\n' }), 'log.tsv');
    const report = await load(`-n14 -c4 -m2 -t${threads} ${url}/a#x http://ignored.invalid/b /c --log-file`, log);
    assert.deepEqual([...paths.values()].sort(), ['/a/b/c', '/a/b/c', '/a/b/c/a', '/a/b/c/a']);
    assert.match(report.stderr, /^warning: every request goes to http:..127.0.0.1:\d+, .*"http:..ignored.invalid.b"/);
    assert.deepEqual(outcomes(report), allSucceeded(14));
    assert.deepEqual([report.latencyMs.count, report.connectMs.count, report.firstByteMs.count], [14, 4, 4]);
    assert.deepEqual(report.connections, { opened: 4, failed: 0, protocols: { h2c: 4 }, failures: {} });
    assert.equal(report.bytes.bodies, 14 * 5);
    assert.match(readFileSync(log, 'utf8'), /^earlier\n(\d{16}\t200\t\d+\n){14}$/);
    assert.equal(report.status, 0);
  });
}

test('-H adds and replaces headers, and -d sends a body through small windows', async (t) => {
  const body = 'x'.repeat(200_000);
  const bodies = [];
  const { url, requests } = await serveH2(t, async (stream) => {
    bodies.push(await text(stream));
    reply(stream, 200, body);
  });
  const headers = [':method:PUT', 'Host: example.test', 'User-Agent:me', 'a: 1', 'a:2', 'connection: close'];
  const file = join(folderWith({ body }), 'body');
  const report = await load('-n2 -w10 -W16', ...headers.flatMap((h) => ['-H', h]), '-d', file, `${url}/a/../é b?q`);
  assert.deepEqual(Object.fromEntries(Object.entries(requests[1])), {
    ':method': 'PUT',
    ':scheme': 'http',
    ':authority': 'example.test',
    ':path': '/a/../%C3%A9%20b?q',
    'user-agent': 'me',
    'content-length': '200000',
    a: '1, 2',
  });
  assert.deepEqual(bodies, [body, body]);
  assert.equal(report.bytes.bodies, 400_000);
});

test('the window, frame and table flags become SETTINGS', async (t) => {
  let settings;
  const { url } = await serveH2(t, (stream) => {
    settings = stream.session.remoteSettings;
    reply(stream);
  });
  await load(`--window-bits=20 -f 32K --header-table-size 1k --encoder-header-table-size=0 ${url}`);
  const { initialWindowSize, maxFrameSize, headerTableSize, enablePush } = settings;
  assert.deepEqual([initialWindowSize, maxFrameSize, headerTableSize, enablePush], [2 ** 20 - 1, 32_768, 1024, false]);
});

test('-i reads stdin, and -B and --connect-to say where to go', async (t) => {
  const { port, requests } = await serveH2(t);
  const flags = `load -n3 -i - -B http://name.invalid:1 --connect-to 127.0.0.1:${port}`.split(' ');
  const { child, exited } = spawnProgram(process.execPath, [CLI, ...flags], { stdio: 'pipe' });
  child.stdin.end('\ufeff/one\r\n\r\nhttps://other.invalid?two\n');
  assert.equal((await exited).status, 0);
  const uris = requests.map((headers) => headers[':authority'] + headers[':path']);
  assert.deepEqual(uris, ['name.invalid:1/one', 'name.invalid:1/?two', 'name.invalid:1/one']);
});

test("-m is reached, and the server's lower limit is kept", async (t) => {
  for (const [limit, expected] of [
    [100, 6],
    [3, 3],
  ]) {
    const held = [];
    let most = 0;
    const hold = (stream) => {
      most = Math.max(most, held.push(stream));
      if (held.length === expected) setImmediate(() => held.splice(0).map((each) => reply(each)));
    };
    const { url } = await serveH2(t, hold, { settings: { maxConcurrentStreams: limit } });
    assert.deepEqual(outcomes(await load(`-n18 -m6 ${url}`)), allSucceeded(18));
    assert.equal(most, expected);
  }
});

test('HTTP/1.1 pipelines, and reads sized, chunked and bodiless answers', async (t) => {
  const { url, sockets } = await serveH1(t, (request, response) => {
    if (request.url === '/chunked') response.write('abc');
    if (request.url === '/hints') response.writeEarlyHints({ link: '</a>; rel=preload' });
    response.statusCode = request.url === '/empty' ? 304 : 200;
    response.end('de');
  });
  const report = await load(`--h1 -n40 -m8 ${url} /chunked /empty /hints`);
  assert.deepEqual(report.statuses, { '2xx': 30, '3xx': 10, '4xx': 0, '5xx': 0 });
  assert.equal(report.bytes.bodies, 10 * (2 + 5 + 2));
  assert.deepEqual([report.bytes.sent, report.bytes.received], [sockets[0].bytesRead, sockets[0].bytesWritten]);
  assert.deepEqual(outcomes(await load(`-p http/1.1 -n3 -H :method:HEAD ${url}`)), allSucceeded(3));
});

test('HTTP/1.1 sends small and large bodies', async (t) => {
  const sizes = [];
  const { url } = await serveH1(t, async (request, response) => {
    sizes.push((await text(request)).length);
    response.end();
  });
  const folder = folderWith({ small: 'abc', large: 'x'.repeat(3_000_000) });
  for (const name of ['small', 'large']) await load(`--h1 -n2 -m4 ${url} -d`, join(folder, name));
  assert.deepEqual(sizes, [3, 3, 3_000_000, 3_000_000]);
});

test('TLS presents a client certificate, and ALPN picks the protocol', async (t) => {
  const mutual = await serveH2(t, undefined, { ...tls, ca: ca.cert, requestCert: true, rejectUnauthorized: true });
  const files = ['--cacert', ca.certFile, '--cert', client.certFile, '--key', client.keyFile];
  const report = await load(`-n4 -c2 -t2 --npn-list=h2,h2-14 ${mutual.url}`, ...files);
  assert.deepEqual([outcomes(report), report.connections.protocols], [allSucceeded(4), { h2: 2 }]);

  const old = await listen(
    t,
    https.createServer(tls, (_, response) => response.end()),
  );
  assert.deepEqual((await load(`-k ${old.url}`)).connections.protocols, { 'http/1.1': 1 });
});
