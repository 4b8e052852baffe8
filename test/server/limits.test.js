// Each limit, set low, gives an answer that names it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ErrorCode } from '../../dist/h2/index.js';
import { header, path, pointer, service } from '../support/mock-config.js';
import {
  ask,
  data,
  HELLO,
  h1,
  h2,
  head,
  INITIAL_WINDOW_SIZE,
  KIB,
  MIB,
  RawClient,
  serve,
  session,
  statuses,
  streamIds,
  TLS,
  times,
} from './harness.js';

const limited = (t, limits, config) => serve(t, { limits, ...config });

async function assertRefusal(client, status, limit) {
  const text = await client.closed();
  assert.deepEqual(statuses(text), [status]);
  assert.ok(text.includes(`limits.${limit}`), text);
}

async function assertGoAway(client, code, limit) {
  const goAway = await client.lastGoAway();
  assert.equal(goAway.code, code);
  assert.ok(goAway.reason.includes(`limits.${limit}`), goAway.reason);
}

test('request-body-bytes: 413 as soon as it is known, and HTTP/2 goes on', async (t) => {
  const mock = await limited(t, { 'request-body-bytes': 5 });
  await assertRefusal(h1(mock, head('POST /echo', 'Content-Length: 6')), 413, 'request-body-bytes is 5');
  await assertRefusal(
    h1(mock, `${head('POST /echo', 'Transfer-Encoding: chunked')}6\r\n123456`),
    413,
    'request-body-bytes',
  );
  const client = h2(mock);
  client.send(client.request(1, '/echo', 'POST', ['content-length', '6']));
  client.send(client.request(3, '/echo', 'POST'), data(3, '123'), data(3, '456'), data(3, '789'));
  client.send(client.request(5, '/echo', 'POST'), data(5, 'hello', true));
  for (const id of [1, 3]) {
    const { status, body } = await client.response(id);
    assert.equal(status, 413);
    assert.match(body, /limits.request-body-bytes is 5/);
    assert.equal((await client.frame('RST_STREAM', id)).code, ErrorCode.NoError);
  }
  assert.deepEqual(await client.response(5), HELLO);
});

test('header-bytes: 431, or 414 for the request line, and HTTP/2 goes on', async (t) => {
  const mock = await limited(t, { 'header-bytes': 1000 });
  const long = 'a'.repeat(1000);
  await assertRefusal(h1(mock, head('GET /hello', `Long: ${long}`)), 431, 'header-bytes is 1000');
  await assertRefusal(h1(mock, head(`GET /${long}`)), 414, 'header-bytes');
  const client = session(t, mock);
  const { status, body } = await ask(client, '/hello', undefined, { long });
  assert.equal(status, 431);
  assert.match(body, /limits.header-bytes is 1000/);
  assert.deepEqual(await ask(client, '/hello'), HELLO);
});

test('header-bytes can be raised', async (t) => {
  const mock = await limited(t, { 'header-bytes': MIB });
  const long = 'a'.repeat(500 * KIB);
  await h1(mock, head('GET /hello', `Long: ${long}`)).received(/200 OK/);
  const client = h2(mock);
  const block = client.block('/hello', 'GET', ['long', long]);
  const count = Math.ceil(block.length / (16 * KIB));
  const part = (index) => ({
    type: index === 0 ? 'HEADERS' : 'CONTINUATION',
    streamId: 1,
    fragment: block.subarray(index * 16 * KIB, (index + 1) * 16 * KIB),
    endStream: true,
    endHeaders: index === count - 1,
  });
  client.send(...times(count, part));
  assert.deepEqual(await client.response(1), HELLO);
});

test('json-depth: 413', async (t) => {
  const mock = await limited(t, { 'json-depth': 2 }, { Service: [service('a', [pointer('/a', 'EqualsTo', 'b')])] });
  const client = session(t, mock);
  assert.equal((await ask(client, '/', '{"z":[],"a":"b"}')).status, 200);
  const { status, body } = await ask(client, '/', '{"z":[[]],"a":"b"}');
  assert.equal(status, 413);
  assert.match(body, /limits.json-depth/);
});

test('buffered-bytes: the connection that holds most goes, though another passed the limit', async (t) => {
  const mock = await limited(t, { 'buffered-bytes': 200 * KIB });
  const hoarder = h2(mock);
  hoarder.send(...streamIds(80).map((id) => hoarder.request(id, '/echo', 'POST')));
  await hoarder.roundTrip();
  const modest = h2(mock);
  modest.send(...streamIds(40).map((id) => modest.request(id, '/echo', 'POST')), data(1, 'hello', true));
  await assertGoAway(hoarder, ErrorCode.EnhanceYourCalm, 'buffered-bytes');
  assert.deepEqual(await modest.response(1), HELLO);
});

test('buffered-bytes counts HTTP/1.1 bodies, and unfinished headers on both protocols', async (t) => {
  const mock = await limited(t, { 'buffered-bytes': 20 * KIB });
  const filler = 'a'.repeat(30 * KIB);
  await assertRefusal(h1(mock, head('POST /echo', `Content-Length: ${MIB}`) + filler), 413, 'buffered-bytes');
  await assertRefusal(h1(mock, `GET / HTTP/1.1\r\nLong: ${filler}`), 413, 'buffered-bytes');
  const client = h2(mock);
  client.send({ ...client.request(1, '/', 'GET', ['long', filler.slice(10 * KIB)]), endHeaders: false });
  await assertGoAway(client, ErrorCode.EnhanceYourCalm, 'buffered-bytes');
});

test('what a request was charged comes back, whether it is answered, ignored, cancelled or cut off', async (t) => {
  const mock = await limited(t, { 'buffered-bytes': 100 * KIB });
  const client = h2(mock);
  const body = 'a'.repeat(4 * KIB);
  for (let id = 1; id < 600; id += 6) {
    const cancel = (streamId) => ({ type: 'RST_STREAM', streamId, code: ErrorCode.Cancel });
    client.send(client.request(id, '/echo', 'POST'), data(id, body), cancel(id));
    client.send(client.request(id + 2, '/silent'), cancel(id + 2));
    client.send(client.request(id + 4, '/echo', 'POST'), data(id + 4, 'hello', true));
    assert.deepEqual(await client.response(id + 4), HELLO);
    const cut = h1(mock, head('POST /echo', 'Content-Length: 9999') + body);
    cut.socket.end();
    assert.deepEqual(statuses(await cut.closed()), [400]);
  }
});

test('a body that nothing reads is not kept', async (t) => {
  const mock = await limited(t, { 'buffered-bytes': MIB });
  const body = Buffer.alloc(10 * MIB);
  assert.deepEqual(await ask(session(t, mock), '/hello', body), HELLO);
  assert.equal((await fetch(`${mock.url}/hello`, { method: 'POST', body })).status, 200);
  assert.equal((await fetch(`${mock.url}/missing`, { method: 'POST', body })).status, 404);
});

for (const [name, config] of Object.entries({ cleartext: {}, TLS })) {
  test(`connections, on ${name}: 503 or GOAWAY, until one closes`, async (t) => {
    const mock = await limited(t, { connections: 1 }, config);
    const first = h2(mock);
    await first.roundTrip();
    await assertRefusal(h1(mock, head('GET /hello')), 503, 'connections is 1');
    await assertGoAway(h2(mock), ErrorCode.Cancel, 'connections');
    first.socket.end();
    await first.closed();
    while (statuses(await h1(mock, head('GET /hello', 'Connection: close')).closed())[0] !== 200);
  });

  test(`handshake-timeout-ms, on ${name}: a silent client is closed`, async (t) => {
    const mock = await limited(t, { 'handshake-timeout-ms': 50 }, config);
    assert.equal(await new RawClient({ ...mock, url: 'http:' }).closed(), '');
    await mock.printed('stderr', /limits.handshake-timeout-ms is 50/);
  });
}

test('headers-timeout-ms: 408 or GOAWAY, however steadily the bytes come', async (t) => {
  const mock = await limited(t, { 'headers-timeout-ms': 100 });
  const first = h1(mock, 'GET /hello HTTP/1.1\r\nSlow: ', { allowHalfOpen: true });
  while (first.text === '') await first.write('a').then(() => sleep(5));
  first.socket.end();
  await assertRefusal(first, 408, 'headers-timeout-ms is 100');
  const second = h2(mock);
  second.send({ ...second.request(1, '/hello'), endHeaders: false });
  await assertGoAway(second, ErrorCode.EnhanceYourCalm, 'headers-timeout-ms');
});

test('idle-timeout-ms closes idle connections and stalled uploads, but not those that wait for us', async (t) => {
  const mock = await limited(t, { 'idle-timeout-ms': 200 });
  const waiting = h2(mock);
  waiting.send(waiting.request(1, '/silent'));
  await waiting.roundTrip();
  await Promise.all([
    assertGoAway(h2(mock), ErrorCode.NoError, 'idle-timeout-ms is 200'),
    assertRefusal(h1(mock, head('POST /echo', 'Content-Length: 1')), 408, 'idle-timeout-ms'),
  ]);
  assert.deepEqual(statuses(await h1(mock, head('GET /hello')).closed()), [200]);
  waiting.send(waiting.request(3, '/hello'));
  assert.deepEqual(await waiting.response(3), HELLO);
});

test('write-timeout-ms: a shut window gets GOAWAY', async (t) => {
  const client = h2(await limited(t, { 'write-timeout-ms': 100 }), [[INITIAL_WINDOW_SIZE, 0]]);
  client.send(client.request(1, '/hello'));
  await assertGoAway(client, ErrorCode.EnhanceYourCalm, 'write-timeout-ms is 100');
});

test('write-timeout-ms: a client that does not read is closed', async (t) => {
  const mock = await limited(t, { 'write-timeout-ms': 100 });
  const client = h1(mock, head('GET /large').repeat(100));
  client.socket.pause();
  await mock.printed('stderr', /limits.write-timeout-ms is 100/);
  client.socket.resume();
  assert.ok((await client.closed()).length < 100 * MIB);
});

test('a regex that backtracks badly does not freeze the server', async (t) => {
  const rule = (regex) => [path('EqualsTo', '/'), header('subject', 'RegexMatch', regex)];
  const mock = await serve(t, {
    Service: [service('nested', rule('(a+)+b')), service('referring', rule('(a+)+\\1c'))],
  });
  const client = session(t, mock);
  const answers = await Promise.all(times(20, () => ask(client, '/', undefined, { subject: 'a'.repeat(200) })));
  assert.deepEqual(new Set(answers.map(({ status }) => status)), new Set([404]));
  assert.equal((await ask(client, '/', undefined, { subject: 'aab' })).status, 200);
});
