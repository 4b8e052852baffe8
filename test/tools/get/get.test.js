import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http2 from 'node:http2';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { run } from '../../../dist/cli/get.js';
import { ErrorCode } from '../../../dist/h2/index.js';
import * as certificates from '../../support/certificates.js';
import { needs } from '../../support/programs.js';
import { freePort, listen } from '../../support/sockets.js';
import { askMany, client, closed, echo, h1Server, h2Server, scriptedServer, serve } from '../../upstream/peers.js';

const CLI = fileURLToPath(new URL('../../../dist/cli.js', import.meta.url));

async function get(args, stdin = '') {
  const child = spawn(process.execPath, [CLI, 'get', ...args]);
  child.stdin.end(stdin);
  const [bytes, stderr, [status]] = await Promise.all([buffer(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, bytes, stdout: bytes.toString(), stderr };
}

test('-X, -H and -d make the request, and the path goes as typed', async (t) => {
  const { url } = await h2Server(t);
  const headers = ['-H', 'X-One: é', '-H', ':authority: other.test', '-H', 'User-Agent: mine'];
  const { status, stdout } = await get(['-X', 'PUT', ...headers, '-d', '-', `${url}/a/../é?q#fragment`], 'sent');
  const { rawHeaders, body } = JSON.parse(stdout);
  assert.deepEqual([status, body], [0, 'sent']);
  assert.deepEqual(rawHeaders, [
    ...[':method', 'PUT', ':scheme', 'http', ':authority', 'other.test', ':path', '/a/../%C3%A9?q'],
    ...['accept', '*/*', 'x-one', '\xc3\xa9', 'user-agent', 'mine', 'content-length', '4'],
  ]);
});

test('bodies come out in the order asked, from one connection that ends with GOAWAY', async (t) => {
  const waiting = [];
  const server = await scriptedServer(t, ({ answer, path }) => {
    if (waiting.unshift(() => answer(path)) === 4) for (const reply of waiting) reply();
  });
  const { status, stdout } = await get(['-m', '2', `${server.url}/a`, `${server.url}/b`]);
  assert.deepEqual([status, stdout, server.sockets.length], [0, '/a/a/b/b', 1]);
  await closed(server.sockets[0]);
  assert.deepEqual(server.log.goAways, [ErrorCode.NoError]);
});

test('-v shows a push and escapes the peer, and a push for another authority is reset', async (t) => {
  const server = await scriptedServer(t, ({ session, stream, answer }) => {
    for (const authority of session.canOpenStream ? [server.authority, 'other.test'] : []) {
      const pushed = session.pushPromise(stream, [
        ':method',
        'GET',
        ':scheme',
        'http',
        ':authority',
        authority,
        ':path',
        '/p',
      ]);
      session.respond(pushed, [':status', '200', 'x-odd', '\x9b'], false);
      session.sendData(pushed, 'pushed', true);
    }
    answer('asked');
  });
  const { status, stdout, stderr } = await get(['-v', server.url]);
  assert.deepEqual([status, stdout], [0, 'asked']);
  assert.match(stderr, /send HEADERS.*recv PUSH_PROMISE.*x-odd: \\x9b.*send GOAWAY/s);
  assert.equal(stderr.match(/send RST_STREAM[^[]*PROTOCOL_ERROR/g).length, 1);
  const refused = await get(['-nv', '--no-push', server.url]);
  assert.deepEqual([refused.status, refused.stdout], [0, '']);
  assert.doesNotMatch(refused.stderr, /PUSH_PROMISE/);
});

test('one body cut short fails the run, and the others still arrive', async (t) => {
  const { url } = await scriptedServer(t, ({ answer, raw, stream, path }) => {
    answer(path, path !== '/cut');
    if (path === '/cut') raw({ type: 'RST_STREAM', streamId: stream.id, code: ErrorCode.NoError });
  });
  const { status, stdout, stderr } = await get([`${url}/cut`, `${url}/whole`]);
  assert.deepEqual([status, stdout], [1, '/cut/whole']);
  assert.equal(stderr, `${url}/cut: the response was cut short: the peer reset the stream with NO_ERROR\n`);
});

test('a protocol error is answered with its GOAWAY', async (t) => {
  const server = await scriptedServer(t, ({ raw }) =>
    raw({ type: 'WINDOW_UPDATE', streamId: 0, increment: 2 ** 31 - 1 }),
  );
  const { status, stderr } = await get([server.url]);
  await closed(server.sockets[0]);
  assert.deepEqual([status, server.log.goAways], [1, [ErrorCode.FlowControl]]);
  assert.match(stderr, /broke the protocol \(FLOW_CONTROL_ERROR\)/);
});

test('--timeout ends a wait', async (t) => {
  const { url } = await scriptedServer(t, () => {});
  const { status, stderr } = await get(['--timeout', '50ms', url]);
  assert.deepEqual([status, stderr], [1, `${url}: timed out after 50 ms\n`]);
});

test('--h1, and an upgrade that is declined, use one HTTP/1.1 connection', async (t) => {
  for (const flag of ['--h1', '--upgrade']) {
    const { url, sockets } = await h1Server(t, (request, response) => response.end(request.url));
    const { status, stdout } = await get([flag, `${url}/a`, `${url}/b`]);
    assert.deepEqual([status, stdout, sockets.length], [0, '/a/b', 1]);
  }
});

test('the TLS flags reach a server that demands a client certificate', async (t) => {
  const { ca, client: own } = certificates;
  const options = { ...certificates.server, ca: ca.cert, requestCert: true };
  const { authority } = await listen(t, http2.createSecureServer(options, echo));
  const args = ['--cert', own.certFile, '--key', own.keyFile, `https://${authority}/`];
  const results = await Promise.all([get(['--cacert', ca.certFile, ...args]), get(['-k', ...args]), get(args)]);
  assert.deepEqual(
    results.map(({ status }) => status),
    [0, 0, 1],
  );
  assert.match(results[2].stderr, /--cacert/);
});

test('a reader that goes away ends an endless body, quietly', async (t) => {
  const { url } = await h2Server(t, (_, response) => {
    const more = () => response.write(Buffer.alloc(65_536), (error) => error || more());
    more();
  });
  const child = spawn(process.execPath, [CLI, 'get', url]);
  child.stdout.once('data', () => child.stdout.destroy());
  assert.deepEqual(await Promise.all([text(child.stderr), once(child, 'exit')]), ['', [1, null]]);
});

test('a mistake on the command line names its cure', async () => {
  const url = `http://127.0.0.1:${await freePort()}/`;
  const { ca, client: own, server } = certificates;
  for (const [args, message] of [
    [[], /Name a URL/],
    [['ftp://127.0.0.1/'], /not an http/],
    [['--h1', '--upgrade', url], /together/],
    [['-H', 'no colon', url], /NAME: VALUE/],
    [['-H', 'a: b\r\nc: d', url], /control character/],
    [['-H', 'a b: c', url], /"a b" is not a header name/],
    [['-H', ':authority: a b', url], /not a host/],
    [['-X', 'A B', url], /not a method/],
    [['-m', '0', url], /-m takes/],
    [['--timeout', 'soon', url], /takes a time/],
    [['-d', `${ca.certFile}.missing`, url], /no such file/],
    [['--cacert', ca.keyFile, url], /no PEM certificate/],
    [['--key', own.keyFile, url], /Add --cert/],
    [['--cert', own.certFile, url], /Add --key/],
    [['--cert', own.certFile, '--key', server.keyFile, url], /Use the key/],
  ]) {
    await assert.rejects(run(args), { name: 'UserError', message });
  }
});

test('nghttpd: push, small windows and a stream limit', needs('nghttpd'), async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'h2mock-get-'));
  const big = randomBytes(1_000_000);
  writeFileSync(join(folder, 'big'), big);
  writeFileSync(join(folder, 'small'), 'small');
  const port = await freePort();
  const flags = ['--no-tls', '-a', '127.0.0.1', '-d', folder, '-m', '2', '-p/big=/small'];
  const nghttpd = spawn('nghttpd', [...flags, `${port}`]);
  t.after(() => {
    nghttpd.kill();
    rmSync(folder, { recursive: true });
  });
  for (let up = false; !up; await sleep(20)) {
    const probe = net.connect(port, '127.0.0.1');
    up = await once(probe, 'connect').then(Boolean, () => false);
    probe.destroy();
  }
  const authority = `127.0.0.1:${port}`;
  const { status, bytes, stderr } = await get(['-v', '-w', '14', '-W', '16', '-m', '3', `http://${authority}/big`]);
  assert.equal(status, 0);
  assert.ok(bytes.equals(Buffer.concat([big, big, big])));
  assert.match(stderr, /recv PUSH_PROMISE.*:path: \/small/s);
  for (const { body } of await askMany(50, client(t), { authority }, { path: '/small' })) assert.equal(body, 'small');
});

test('--upgrade goes on in HTTP/2, on the same connection', async (t) => {
  const server = await h1Server(t, assert.fail);
  server.server.on('upgrade', (request, socket) => {
    socket.write('HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: h2c\r\n\r\n');
    const session = serve(socket, ({ answer, path }) => answer(path), undefined, { paths: [], goAways: [] });
    const stream = session.upgrade('GET', Buffer.from(request.headers['http2-settings'], 'base64url'));
    session.respond(stream, [':status', '200'], false);
    session.sendData(stream, request.url, true);
    socket.on('end', () => socket.end());
  });
  const { status, stdout } = await get(['--upgrade', `${server.url}/a`, `${server.url}/b`]);
  assert.deepEqual([status, stdout, server.sockets.length], [0, '/a/b', 1]);
});
