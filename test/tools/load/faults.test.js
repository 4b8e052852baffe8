// Servers that refuse, reset, leave and die.

import assert from 'node:assert/strict';
import { constants } from 'node:http2';
import { describe, test } from 'node:test';
import { ca, server as identity } from '../../support/certificates.js';
import { freePort } from '../../support/sockets.js';
import { load, outcomes, reply, serveH1, serveH2, serveTcp } from './support.js';

function assertFails(report, message) {
  assert.match(report.stderr, message);
  assert.doesNotMatch(report.stderr, /^\s+at /m);
  assert.equal(report.status, 1);
}

describe('answers that fail', { concurrency: 2 }, () => {
  test('statuses and resets are counted by kind, and leave the exit status alone', async (t) => {
    const { url } = await serveH2(t, (stream, { ':path': path }) => {
      if (path === '/refuse') stream.close(constants.NGHTTP2_REFUSED_STREAM);
      else if (path === '/break') stream.close(constants.NGHTTP2_INTERNAL_ERROR);
      else reply(stream, Number(path.slice(1)));
    });
    const report = await load(`-n70 -c2 -m4 -B ${url} /200 /302 /404 /503 /refuse /break /break`);
    assert.deepEqual(outcomes(report), { succeeded: 20, failed: 50, errored: 30, timedOut: 0 });
    assert.deepEqual(report.statuses, { '2xx': 10, '3xx': 10, '4xx': 10, '5xx': 10 });
    assert.deepEqual(report.resets, { INTERNAL_ERROR: 20, REFUSED_STREAM: 10 });
    assert.deepEqual([report.latencyMs.count, report.status], [40, 0]);
  });

  test('a body shorter than its content-length is an error', async (t) => {
    const h2 = await serveH2(t, (stream) => {
      stream.respond({ 'content-length': 10 });
      stream.end('abc');
    });
    const h1 = await serveTcp(t, (socket) =>
      socket.once('data', () => socket.end('HTTP/1.1 200 OK\r\ncontent-length: 10\r\n\r\nabc')),
    );
    assertFails(await load(h2.url), /No request was answered in full/);
    assertFails(await load(`--h1 ${h1.url}`), /closed before the end of the body/);
  });

  test('--timeout cancels a request, and the client goes on', async (t) => {
    const h2 = await serveH2(t, () => {});
    const h1 = await serveH1(t, () => {});
    for (const flags of [h2.url, `--h1 ${h1.url}`]) {
      const report = await load(`-n4 -m2 --timeout 50ms ${flags}`);
      assert.deepEqual(outcomes(report), { succeeded: 0, failed: 4, errored: 4, timedOut: 4 });
      assert.equal(report.connections.failed, 0);
    }
  });
});

describe('connections that end in good order are replaced', { concurrency: 2 }, () => {
  test('after GOAWAY', async (t) => {
    const { url, requests } = await serveH2(t, (stream) => {
      if (stream.id === 5) stream.session.goaway(constants.NGHTTP2_NO_ERROR, 5);
      reply(stream);
    });
    const report = await load(`-n10 ${url}`);
    assert.deepEqual([report.requests.succeeded, requests.length, report.connections.opened], [10, 10, 4]);
    assert.deepEqual([Object.keys(report.goAways), report.status], [['NO_ERROR'], 0]);
  });

  test('after "connection: close", and after a body that ends with the connection', async (t) => {
    const closing = await serveH1(t, (_, response) => response.end('abc'));
    const ancient = await serveTcp(t, (socket) => socket.once('data', () => socket.end('HTTP/1.0 200 OK\r\n\r\nabc')));
    for (const flags of [`-H connection:close ${closing.url}`, ancient.url]) {
      const report = await load(`--h1 -n5 ${flags}`);
      assert.deepEqual([report.requests.succeeded, report.bytes.bodies, report.connections.opened], [5, 15, 5]);
    }
  });

  test('but not if the server only ever says goodbye', async (t) => {
    const emptySettingsThenGoAway = Buffer.from('000000040000000000' + '0000080700000000000000000000000000', 'hex');
    const { url, sockets } = await serveTcp(t, (socket) => socket.resume().write(emptySettingsThenGoAway));
    assertFails(await load(`-D 1h ${url}`), /GOAWAY\(NO_ERROR\)/);
    assert.equal(sockets.length, 1);
  });
});

describe('a failed connection fails its share, and the command', { concurrency: 2 }, () => {
  test('a server that turns away some clients', async (t) => {
    const { url, server, sockets } = await serveH2(t);
    server.on('connection', (socket) => sockets.length > 2 && socket.destroy());
    const report = await load(`-n100 -c4 ${url}`);
    assert.deepEqual(outcomes(report), { succeeded: 50, failed: 50, errored: 50, timedOut: 0 });
    assertFails(report, /of 4 clients failed/);
  });

  test('an unreachable server, however long the run was to be', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const counted = await load(`-n10 -c2 -t2 ${url}`);
    assertFails(counted, /2 of 2 clients failed: cannot connect to 127.0.0.1:\d+: the connection was refused/);
    const timed = await load(`-D1h --warm-up-time 1m --rps 10 ${url}`);
    assert.deepEqual([counted.requests.failed, timed.requests.failed, timed.status], [10, 36_000, 1]);
  });

  test('a server that dies in mid-run', async (t) => {
    const { url, kill } = await serveH2(t, (stream, _, number) => (number > 20 ? kill() : reply(stream)));
    const report = await load(`-n1000 ${url}`);
    assert.deepEqual(outcomes(report), { succeeded: 20, failed: 980, errored: 980, timedOut: 0 });
    assertFails(report, /the server (closed|reset) the connection/);
  });

  test('GOAWAY with an error, whose text stays text', async (t) => {
    const { url } = await serveH2(t, (stream) => {
      stream.session.goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM, 1, Buffer.from('slow\x1b[2J'));
      reply(stream);
    });
    const report = await load(`-n5 ${url}`);
    assert.deepEqual(report.goAways, { ENHANCE_YOUR_CALM: 1 });
    assertFails(report, /GOAWAY\(ENHANCE_YOUR_CALM\): slow\\x1b\[2J/);
  });

  test('a silent server, at -N and at -T', async (t) => {
    const { url } = await serveTcp(t, (socket) => socket.resume());
    const report = await load(`--h1 -n10 -m2 -T100ms ${url}`);
    assert.deepEqual(outcomes(report), { succeeded: 0, failed: 10, errored: 10, timedOut: 2 });
    assertFails(report, /-T limit of 100 ms/);
    assertFails(await load(`-n10 -N300ms ${url}`), /(silent for|timed out after) 300 ms/);
  });

  test('TLS failures', async (t) => {
    const tls = { cert: identity.cert, key: identity.key };
    const { url } = await serveH2(t, undefined, { ...tls, ca: ca.cert, requestCert: true, rejectUnauthorized: true });
    assertFails(await load(url), /not signed by a trusted authority/);
    assertFails(await load(`-k ${url}`), /wants a client certificate|closed|reset/);
  });

  test('the wrong protocol', async (t) => {
    const { url, port } = await serveH1(t, (_, response) => response.end());
    assertFails(await load(url), /does not speak HTTP\/2 here \(try --h1/);
    assertFails(await load(`https://127.0.0.1:${port}`), /does not speak TLS/);
  });
});
