import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { startMock } from '../../dist/index.js';
import { Journal } from '../../dist/observe/journal/journal.js';
import { Ring } from '../../dist/observe/journal/ring.js';
import { call, session, until } from '../support/control.js';
import { echoService, service } from '../support/mock.js';

async function start(t, config) {
  const mock = await startMock(config, { log() {} });
  t.after(() => mock.close());
  return mock;
}

test('a ring keeps the latest records whole, within its size, and counts the others', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 4000 }),
    fc.array(fc.nat(600), { maxLength: 200, size: 'max' }),
    (size, lengths) => {
      const ring = new Ring(size);
      const added = lengths.flatMap((length, index) =>
        ring.add(length)?.view().fill(index) ? [Buffer.alloc(length, index)] : [],
      );
      const kept = [...ring.records()];
      assert.deepEqual(kept, added.slice(added.length - kept.length));
      assert.equal(kept.length > 0, added.length > 0);
      assert.equal(kept.length + ring.dropped, lengths.length);
      assert.ok([...new Set(kept.map(({ buffer }) => buffer))].reduce((sum, each) => sum + each.byteLength, 0) <= size);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('bodies are binary-safe, kept even if no rule reads them, and cut at their limit', async (t) => {
  const mock = await start(t, {
    limits: { 'journal-body-bytes': 256 },
    Service: [echoService('/echo'), service('/drop')],
  });
  const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  await call(`${mock.url}/echo`, { method: 'POST', body: bytes });
  await call(`${mock.url}/drop`, { method: 'PUT', body: 'é'.repeat(500), headers: { 'x-twice': ['a', 'b'] } });
  const [echo, drop] = await mock.requests();
  assert.equal(echo.bodyBase64, bytes.toString('base64'));
  assert.equal(echo.response.bodyBase64, bytes.toString('base64'));
  assert.deepEqual([echo.bodyTruncated, echo.response.name, echo.protocol], [false, 'ok', 'HTTP/1.1']);
  assert.deepEqual([drop.body, drop.bodyBytes, drop.bodyTruncated], ['é'.repeat(128), 1000, true]);
  assert.deepEqual(drop.headers['x-twice'], ['a', 'b']);
  assert.deepEqual(await mock.requests({ bodyContains: 'éé' }), [drop]);
});

test('odd names, empty values and trailers are recorded as they were', async (t) => {
  const luaScript = 'function customize_response(_, _, headers) return headers, "", { ["grpc-status"] = "0" } end';
  const odd = { Request: { name: 'a\r\n"é' }, Responses: [{ name: '\r', 'status-code': 201, luaScript }] };
  const mock = await start(t, { Service: [odd] });
  await session(t, mock.url).get('/', { 'x-latin1': '\xe9', 'x-empty': '' });
  const [{ headers, service: name, response }] = await mock.requests();
  assert.deepEqual([name, headers['x-latin1'], headers['x-empty']], [odd.Request.name, 'é', '']);
  assert.deepEqual([response.name, response.status, response.trailers], ['\r', 201, { 'grpc-status': '0' }]);
});

test('past limits.journal-bytes, the oldest requests go', async (t) => {
  const mock = await start(t, { limits: { 'journal-bytes': 20_000 }, Service: [service('/')] });
  const { get } = session(t, mock.url);
  for (let index = 0; index < 100; index++) await get('/', { 'x-index': index, 'x-pad': 'x'.repeat(1000) });
  const requests = await mock.requests();
  assert.ok(requests.length > 5 && requests.length < 20, `${requests.length} are kept`);
  assert.equal(requests.at(-1).headers['x-index'], '99');
});

test('a request that gets no answer is recorded too', async (t) => {
  const mock = await start(t, { Service: [service('/silent', { 'throttle-ratio': 100 })] });
  session(t, mock.url)
    .client.request({ ':path': '/silent' })
    .on('error', () => {});
  const { outcome, response, service: name } = await until(async () => (await mock.requests())[0]);
  assert.deepEqual([outcome, response, name], ['ignored', null, '/silent']);
});

test('a near miss is about the services of its time', async (t) => {
  const mock = await start(t, { Service: [service('/users')] });
  await call(`${mock.url}/user`);
  await mock.setServices([service('/use')]);
  assert.equal((await mock.requests())[0].nearMiss.service, '/users');
});

test('in a flood, near misses are worked out only when asked for', (t) => {
  t.mock.method(Date, 'now', () => 5000);
  const nearMiss = t.mock.fn(({ request }) => ({ actual: request.path }));
  const journal = new Journal(1_000_000, 100);
  journal.useRouter({ nearMiss });
  for (let index = 0; index < 1000; index++) {
    const request = { method: 'GET', path: `/${index}`, fields: [':path', `/${index}`], body: '' };
    const facts = { outcome: 'answered', protocol: 'HTTP/2', peerAddress: '' };
    journal.observe({ ...facts, request, routed: true, startMs: 0, durationMs: 0, bodyBytes: 0, bodyStart: '' });
  }
  assert.equal(nearMiss.mock.callCount(), 50);
  assert.equal(journal.query({ limit: 1 }).entries[0].request.nearMiss.actual, '/999');
  journal.useRouter({ nearMiss });
  assert.equal(journal.query({ limit: 1 }).entries[0].request.nearMiss, null);
});

test('the near-miss line is rate-limited', async (t) => {
  t.mock.method(Date, 'now', () => 5000);
  const lines = [];
  const mock = await startMock({ Service: [service('/users')] }, { log: (line) => lines.push(line) });
  t.after(() => mock.close());
  const { get } = session(t, mock.url);
  await Promise.all(Array.from({ length: 100 }, () => get('/user')));
  assert.equal(lines.length, 5);
  assert.match(lines[0], /warning: GET \/user matches no service; .* EqualsTo "\/users", but got "\/user"$/);
});
