import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { h1, head, statuses } from '../harness.js';
import { BODY, serve, serveWire } from './harness.js';

const HEADERS = { do: 'headers' };
const UNSIZED = { do: 'headers', remove: ['content-length', 'date'] };
const DATA = { do: 'data' };
const LAST = head('GET /plain', 'Connection: close');

test('steps that complete the response keep the connection, and its order', async (t) => {
  const skipped = [
    { do: 'ping' },
    { do: 'wait', for: 'ping-ack' },
    { do: 'frame', type: 0 },
    { ...DATA, stream: 9, text: 'x' },
  ];
  const wire = [...skipped, HEADERS, { ...DATA, bytes: 5 }, { do: 'wait', ms: 5 }, DATA];
  const text = await h1(
    await serveWire(t, wire, { 'status-code': 201 }),
    head('GET /') + head('GET /') + LAST,
  ).closed();
  assert.deepEqual(statuses(text), [201, 201, 200]);
  assert.equal(text.split(`\r\n\r\n${BODY}`).length, 4);
});

test('a body of no stated length is chunked', async (t) => {
  const wire = [
    { ...UNSIZED, add: ['X-Case: 1'] },
    { ...DATA, 'frame-bytes': 10 },
    { do: 'trailers', add: ['a: b'] },
  ];
  const mock = await serveWire(t, wire);
  const expected = 'X-Case: 1\r\ntransfer-encoding: chunked\r\n\r\na\r\nHello, wor\r\n2\r\nld\r\n0\r\na: b\r\n\r\nHTTP';
  assert.ok((await h1(mock, head('GET /') + LAST).closed()).includes(expected));
  assert.match(await h1(mock, 'GET / HTTP/1.0\r\n\r\n').closed(), /connection: close\r\n\r\nHello, world$/);
});

test('a large body gets through to fetch, and HEAD gets none', async (t) => {
  const mock = await serveWire(t, [UNSIZED, { do: 'respond' }], { 'generated-payload': { bytes: 5_000_000 } });
  assert.equal((await (await fetch(mock.url)).arrayBuffer()).byteLength, 5_000_000);
  assert.ok((await h1(mock, head('HEAD /') + LAST).closed()).length < 500);
});

test('a reset, a close, a GOAWAY or a short body ends the connection', async (t) => {
  const part = { ...DATA, bytes: 5 };
  const cases = [
    [[HEADERS, part, { do: 'rst-stream' }], /\r\n\r\nHello$/],
    [[HEADERS, { ...part, 'end-stream': true }], /\r\n\r\nHello$/],
    [[{ do: 'raw', text: 'nonsense' }, { do: 'close' }], /^nonsense$/],
    [[{ do: 'goaway' }, { do: 'respond' }], /connection: close\r\n\r\nHello, world$/],
    [[{ do: 'goaway' }], /^$/],
  ];
  for (const [wire, expected] of cases) {
    const text = await h1(await serveWire(t, wire), head('GET /') + LAST).closed();
    assert.match(text, expected);
    assert.ok(statuses(text).length <= 1);
  }
});

test('tcp-reset resets', async (t) => {
  const client = h1(await serveWire(t, [{ do: 'tcp-reset' }]), head('GET /'));
  assert.equal((await once(client.socket, 'error'))[0].code, 'ECONNRESET');
});

test('early steps can wait for the body, and then the connection goes on', async (t) => {
  const mock = await serveWire(t, [HEADERS, { do: 'wait', for: 'request-end' }, DATA], { 'answer-early': true });
  const client = h1(mock, head('POST /', 'Content-Length: 2'));
  await client.received(/\r\n\r\n$/);
  client.write(`ab${LAST}`);
  assert.deepEqual(statuses(await client.closed()), [200, 200]);
});

test('connection.goaway closes after so many requests', async (t) => {
  const mock = await serve(t, {}, { connection: { goaway: { 'after-requests': 2 } } });
  assert.deepEqual(statuses(await h1(mock, head('GET /plain').repeat(3)).closed()), [200, 200]);
});
