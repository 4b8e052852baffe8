// Listening, choosing a protocol, the settings that a config asks for, and traces.
import assert from 'node:assert/strict';
import { networkInterfaces } from 'node:os';
import { test } from 'node:test';
import { ErrorCode } from '../../dist/h2/index.js';
import { folderWith, runCommand } from '../support/mock.js';
import { ask, data, HELLO, h1, h2, head, RawH2Client, SERVICES, serve, session, statuses } from './harness.js';

const hasIpv6 = Object.values(networkInterfaces()).some((list) => list.some(({ address }) => address === '::1'));
const ipv6 = { skip: !hasIpv6 && 'there is no IPv6 loopback' };
const UPGRADE = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABk'];

test('one port serves both protocols', async (t) => {
  const mock = await serve(t);
  assert.deepEqual(await ask(session(t, mock), '/hello'), HELLO);
  assert.equal(await (await fetch(`${mock.url}/hello`)).text(), 'hello');
});

test('the protocol is told from first bytes that come one by one', async (t) => {
  const mock = await serve(t);
  const witness = h2(mock);
  const second = new RawH2Client(mock);
  const first = h1(mock, 'P');
  for (const byte of 'PRI ') await second.write(byte).then(() => witness.roundTrip());
  second.write('* HTTP/2.0\r\n\r\nSM\r\n\r\n');
  second.send({ type: 'SETTINGS', streamId: 0, entries: [] }, second.request(1, '/hello'));
  first.write(head('UT /hello'));
  assert.deepEqual(await second.response(1), HELLO);
  await first.received(/^HTTP\/1.1 200 .*hello$/s);
});

test('no-tls-proto h2c turns HTTP/1.1 away', async (t) => {
  const mock = await serve(t, { 'no-tls-proto': 'h2c' });
  const client = new RawH2Client(mock);
  client.write(head('GET /hello'));
  assert.equal((await client.lastGoAway()).code, ErrorCode.Protocol);
  assert.deepEqual(await ask(session(t, mock), '/hello'), HELLO);
});

test('no-tls-proto http/1.1 takes neither the preface nor an upgrade', async (t) => {
  const mock = await serve(t, { 'no-tls-proto': 'http/1.1' });
  assert.match(await h1(mock, 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n').closed(), /^HTTP\/1.1 (400|505) /);
  const client = h1(mock, head('GET /hello', ...UPGRADE));
  await client.received(/hello$/);
  assert.deepEqual(statuses(client.text), [200]);
});

test('TLS on a cleartext port is explained in the log', async (t) => {
  const mock = await serve(t);
  await h1({ ...mock, url: 'https:' }, head('GET /hello')).closed();
  await mock.printed('stderr', /it speaks TLS, but the config has no "cert-file"/);
});

test('it listens on IPv6 loopback', ipv6, async (t) => {
  const { port } = await serve(t, { address: '::1' });
  assert.deepEqual(await ask(session(t, { url: `http://[::1]:${port}` }), '/hello'), HELLO);
});

test('* is IPv4 and IPv6', async (t) => {
  const { port } = await serve(t, { address: '*' });
  for (const host of hasIpv6 ? ['127.0.0.1', '[::1]'] : ['127.0.0.1']) {
    assert.deepEqual(await ask(session(t, { url: `http://${host}:${port}` }), '/hello'), HELLO);
  }
});

test('a port in use is named, with the cure and no stack trace', async (t) => {
  const { port } = await serve(t);
  const { status, stderr } = await runCommand(['mock.json'], {
    cwd: folderWith({ 'mock.json': { port, Service: SERVICES } }),
  });
  assert.equal(status, 1);
  assert.match(stderr, new RegExp(`port ${port}: the port is in use.*--port`));
  assert.doesNotMatch(stderr, /^\s+at /m);
});

async function announced(client) {
  const settings = Object.fromEntries((await client.frame('SETTINGS')).entries);
  return { settings, connectionWindow: 65_535 + (await client.frame('WINDOW_UPDATE')).increment };
}

test('the default settings are 2,048 streams and windows of 1 GiB', async (t) => {
  const window = 2 ** 30 - 1;
  assert.deepEqual(await announced(h2(await serve(t))), { settings: { 3: 2048, 4: window }, connectionWindow: window });
});

test('each transport key reaches the wire', async (t) => {
  const mock = await serve(t, {
    'max-concurrent-streams': 2,
    'header-table-size': 8192,
    'encoder-header-table-size': 0,
    'window-bits': 17,
    'connection-window-bits': 20,
  });
  const client = h2(mock);
  assert.deepEqual(await announced(client), {
    settings: { 1: 8192, 3: 2, 4: 2 ** 17 - 1 },
    connectionWindow: 2 ** 20 - 1,
  });
  client.send(client.request(1, '/hello'));
  assert.equal((await client.frame('HEADERS', 1)).fragment[0], 0x20, 'a table size update to 0');
  client.send(...[3, 5, 7].map((id) => client.request(id, '/silent')));
  assert.equal((await client.frame('RST_STREAM', 7)).code, ErrorCode.RefusedStream);
});

test('HTTP/2 has 100-continue, request trailers, and HEAD without a body', async (t) => {
  const client = h2(await serve(t));
  client.send(client.request(1, '/echo', 'POST', ['expect', '100-continue']));
  assert.deepEqual((await client.frame('HEADERS', 1)).fields, [':status', '100']);
  const fragment = Buffer.from('\x00\x01a\x01b');
  client.send(data(1, 'hello'), { type: 'HEADERS', streamId: 1, fragment, endHeaders: true, endStream: true });
  assert.deepEqual(await client.response(1), HELLO);
  client.send(client.request(3, '/hello', 'HEAD'));
  assert.deepEqual(await client.response(3), { status: 200, body: '' });
});

test('an HTTP/2 client that half-closes gets its answers', async (t) => {
  const client = h2(await serve(t));
  client.send(client.request(1, '/hello'));
  client.socket.end();
  await client.closed();
  assert.deepEqual(await client.response(1), HELLO);
});

test("verbose traces both protocols, and escapes the peer's bytes", async (t) => {
  const mock = await serve(t, { verbose: true });
  const client = h2(mock);
  client.send(client.request(1, '/hello'), client.request(3, '/', 'GET', ['evil', '\x1b[2J\nforged']));
  await client.frame('RST_STREAM', 3);
  h1(mock, head('GET /hello', 'Evil: \x9b2J'));
  await mock.printed('stderr', /send HTTP\/1.1 response/);
  const trace = mock.output.stderr;
  assert.match(trace, /recv HEADERS stream=1 .*END_STREAM.*:path: \/hello.*send DATA stream=1 length=5/s);
  assert.match(trace, /GET \/hello matches "\/hello"/);
  assert.match(trace, /evil: \\x1b\[2J\\(n|x0a)forged/i);
  assert.match(trace, /evil: \\x9b2J/i);
  assert.doesNotMatch(trace, /[^\n -~]/);
});
