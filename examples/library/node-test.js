// Run with: node --test examples/library/node-test.js
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { startMock } from 'h2mock';

const orders = (status) => ({
  Request: { name: 'orders', headers: [{ 'header-name': ':path', matchType: 'EqualsTo', input: '/orders' }] },
  Responses: [{ name: 'answer', 'status-code': status }],
});

const mock = await startMock({ Service: [orders(201)] });
beforeEach(() => mock.reset());
after(() => mock.close());

/** The code under test: it tries once more after a 503. */
async function placeOrder(order) {
  const post = () => fetch(`${mock.url}/orders`, { method: 'POST', body: JSON.stringify(order) });
  const first = await post();
  return first.status === 503 ? post() : first;
}

test('an order is sent as JSON', async () => {
  assert.equal((await placeOrder({ item: 'tea' })).status, 201);
  const [request] = await mock.requests({ method: 'POST', path: '/orders' });
  assert.deepEqual(JSON.parse(request.body), { item: 'tea' });
});

test('a busy server is tried twice', async () => {
  await mock.replaceService('orders', orders(503));
  await placeOrder({ item: 'tea' });
  assert.equal((await mock.requests({ service: 'orders' })).length, 2);
});
