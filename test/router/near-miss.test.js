import assert from 'node:assert/strict';
import { test } from 'node:test';
import { header, path, pointer, service } from '../support/mock-config.js';
import { request, routerOf } from './harness.js';

const post = header(':method', 'EqualsTo', 'POST');
const router = routerOf([
  ...Array.from({ length: 30 }, (_, n) => service(`filler-${n}`, [path('EqualsTo', `/filler/${n}`)])),
  service('users', [path('RegexMatch', '/users/\\d+')]),
  service('orders', [post, path('EqualsTo', '/orders'), pointer('/kind', 'EqualsTo', 'café')]),
  service('admin', [path('StartsWith', '/admin/'), header('authorization', 'StartsWith', 'Bearer ')]),
]);

test('names the service, the rule and both values', () => {
  assert.deepEqual(router.nearMiss(request('/orders', { method: 'POST', body: '{"kind":"thé"}' })), {
    service: 'orders',
    on: 'payload',
    subject: '/kind',
    matchType: 'EqualsTo',
    expected: 'café',
    actual: 'thé',
    message: 'closest service "orders": expected JSON /kind EqualsTo "caf\\xc3\\xa9", but got "th\\xc3\\xa9"',
  });
});

for (const [message, expected] of [
  [request('/orders'), ['orders', ':method', 'GET']],
  [request('/odrers', { method: 'POST' }), ['orders', ':path', '/odrers']],
  [request('/users/ada'), ['users', ':path', '/users/ada']],
  [request('/admin/keys'), ['admin', 'authorization', null]],
]) {
  test(`${message.method} ${message.path} is closest to ${expected[0]}`, () => {
    const { service: name, subject, actual } = router.nearMiss(message);
    assert.deepEqual([name, subject, actual], expected);
  });
}

test("a peer's bytes are cut short and escaped", () => {
  const { message } = router.nearMiss(request(`/users/\x1b[2J\n${'x'.repeat(10_000)}`));
  assert.match(message, /^[ -~]{200,400}$/);
});

test('there is none without services', () => {
  assert.equal(routerOf([]).nearMiss(request('/')), undefined);
});
