import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { startMock } from 'h2mock';
import { call } from '../support/control.js';

const services = [
  { when: 'POST /shops/{shop}/orders', reply: { status: 201 } },
  { when: 'GET /users/{id}', reply: { json: { big: 12345678901234567890n } } },
];

for (const threads of [1, 2]) {
  const mock = await startMock({ threads, 'admin-port': 0, services }, { log() {} });
  const post = (path, body, headers) => call(mock.url + path, { method: 'POST', body, headers });
  const admin = (path, query) => call(`${mock.adminUrl}${path}?${new URLSearchParams(query)}`);
  after(() => mock.close());

  describe(`on ${threads} worker(s)`, () => {
    test('a filter’s where sees a request as a service does', async () => {
      await post('/shops/7/orders?page=2', '{"items":[{"sku":"tea"},{"sku":"jam"}]}');
      await post('/shops/8/orders', gzipSync('{"items":[{"sku":"jam"}]}'), { 'content-encoding': 'gzip' });
      await post('/other/7/orders', 'a=1', { 'content-type': 'application/x-www-form-urlencoded' });
      const found = async (where) => (await mock.requests({ where })).map(({ path }) => path.slice(1, 8)).join();
      assert.equal(await found({ 'body.items.*.sku': 'jam' }), 'shops/7,shops/8');
      assert.equal(await found({ 'query.page': { min: 2 }, method: 'POST' }), 'shops/7');
      assert.equal(await found({ 'path.shop': 7 }), 'shops/7');
      assert.equal(await found({ 'path.id': { present: true } }), '');
      assert.equal(await found({ 'body.a': 1 }), 'other/7');
      assert.equal((await admin('/requests', { where: '{"path.shop":{"one-of":[7,8]}}' })).json.count, 2);
    });

    test('a wrong where is refused with its place', async () => {
      await assert.rejects(mock.requests({ where: { bdy: 1 } }), { name: 'TypeError', message: /where\.bdy.*"body"/ });
      for (const where of [{ path: /x/ }, { path: undefined }, []])
        await assert.rejects(mock.requests({ where }), TypeError);
      for (const where of ['{', '[]', 'null', '{"path":{"eq":1}}'])
        assert.equal((await admin('/requests', { where })).status, 400);
    });

    test('a wait ends with the first request that fits, whether it has come or is still to', async () => {
      await mock.clearRequests();
      const filter = { path: '/late', where: { 'body.n': { min: 2 } } };
      const waits = [
        mock.waitForRequest(filter, { timeoutMs: 200_000 }),
        admin('/requests/wait', { ...filter, where: JSON.stringify(filter.where), 'timeout-ms': 200_000 }).then(
          ({ json }) => json,
        ),
      ];
      for (const n of [1, 2, 3]) await post('/late', `{"n":${n}}`);
      waits.push(mock.waitForRequest(filter, { timeoutMs: 0 }));
      for (const { body } of await Promise.all(waits)) assert.equal(body, '{"n":2}');
    });

    test('a wait that times out names the nearest request', async () => {
      await mock.clearRequests();
      await assert.rejects(mock.waitForRequest({}, { timeoutMs: 0 }), { message: /has none at all/, nearest: null });
      await post('/order', '{"speed":"slow"}');
      await post('/health', '{"speed":"fast"}');
      const error = await mock
        .waitForRequest({ path: '/orders', where: { 'body.speed': 'fast' } }, { timeoutMs: 15 })
        .catch((error) => error);
      assert.deepEqual([error.name, error.nearest.path], ['TimeoutError', '/order']);
      assert.equal(
        error.message,
        'No request met the filter within 15 ms. The nearest is POST /order: expected path "/orders", but got "/order"; ' +
          'expected body.speed equals "fast", but got "slow".',
      );
      const { status, json } = await admin('/requests/wait', { path: '/health', method: 'PUT', 'timeout-ms': 0 });
      assert.deepEqual([status, json.nearest.path], [408, '/health']);
      await assert.rejects(mock.waitForRequest({}, { timeout: 1 }), /no option "timeout"/);
    });

    test('short-form services come back as written, and repeats get names of their own', async () => {
      const again = { when: 'GET /users/{id}', where: { 'path.id': 1 } };
      await Promise.all([mock.addService(again), mock.addService(again)]);
      await mock.replaceService('GET /users/{id} #3', { ...again, priority: 1 });
      await mock.removeService('GET /users/{id} #2');
      assert.deepEqual(mock.services(), [...services, { ...again, priority: 1 }]);
      assert.match((await admin('/services/GET%20%2Fusers%2F%7Bid%7D')).text, /"big": 12345678901234567890\n/);
    });
  });
}

test('closing the mock ends a wait', async () => {
  const mock = await startMock({ services });
  await Promise.all([assert.rejects(mock.waitForRequest({}, { timeoutMs: 200_000 }), /has been closed/), mock.close()]);
});
