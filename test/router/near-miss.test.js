import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Rule } from '../../dist/router/rule.js';
import { header, path, pointer, service } from '../support/mock-config.js';
import { request, routerOf, valuesOf } from './harness.js';

const nearMiss = (router, message) => router.nearMiss(valuesOf(message));

const post = header(':method', 'EqualsTo', 'POST');
const router = routerOf([
  ...Array.from({ length: 30 }, (_, n) => service(`filler-${n}`, [path('EqualsTo', `/filler/${n}`)])),
  service('preflight', [header(':method', 'EqualsTo', 'OPTIONS')]),
  service('users', [path('RegexMatch', '/users/\\d+')]),
  service('orders', [post, path('EqualsTo', '/orders'), pointer('/kind', 'EqualsTo', 'café')]),
  service('admin', [path('StartsWith', '/admin/'), header('authorization', 'StartsWith', 'Bearer ')]),
]);

test('names the service, the rule and both values', () => {
  assert.deepEqual(nearMiss(router, request('/orders', { method: 'POST', body: '{"kind":"thé"}' })), {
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
  [request('/orders?page=1'), ['orders', ':path', '/orders?page=1']],
  [request('/users/ada'), ['users', ':path', '/users/ada']],
  [request('/admin/keys'), ['admin', 'authorization', null]],
]) {
  test(`${message.method} ${message.path} is closest to ${expected[0]}`, () => {
    const { service: name, subject, actual } = nearMiss(router, message);
    assert.deepEqual([name, subject, actual], expected);
  });
}

test("a peer's bytes are cut short and escaped", () => {
  const { message } = nearMiss(router, request(`/users/\x1b[2J\n${'x'.repeat(10_000)}`));
  assert.match(message, /^[ -~]{200,400}$/);
});

test('there is none without services', () => {
  assert.equal(nearMiss(routerOf([]), request('/')), undefined);
});

for (const [path, headers, body, expected] of [
  ['/orders?page=1', [], '', /got "\/orders\?page=1"\. Only the query is in the way/],
  ['/orders', ['content-encoding', 'gzip'], '\x1f', /but the body is compressed \(gzip\)/],
  ['/orders', [], 'kind=tea', /but the body is not JSON: "kind=tea"$/],
  ['/orders', [], '', /but the body is empty$/],
]) {
  test(`says the cause: ${expected.source}`, () => {
    assert.match(nearMiss(router, request(path, { method: 'POST', headers, body })).message, expected);
  });
}

test('among thousands of services it finds the right one, and tries few', (t) => {
  const many = routerOf([
    ...Array.from({ length: 1000 }, (_, n) => [
      service(`path-${n}`, [post, path('EqualsTo', `/users/${n}/data`)]),
      service(`header-${n}`, [post, path('EqualsTo', '/session'), header('id', 'EqualsTo', `${n}`)]),
      service(`body-${n}`, [
        path('EqualsTo', '/auth'),
        pointer('/id', 'EqualsTo', `${n}`),
        pointer('/x', 'EqualsTo', '1'),
      ]),
    ]).flat(),
  ]);
  const holds = t.mock.method(Rule.prototype, 'holds');
  for (const [message, expected] of [
    [request('/users/567/data'), ['path-567', ':method']],
    [request('/users/567/dta', { method: 'POST' }), ['path-567', ':path']],
    [request('/usres/567/data', { method: 'POST' }), ['path-567', ':path']],
    [request('/users/567/data?x', { method: 'POST' }), ['path-567', ':path']],
    [request('/session', { headers: ['id', '567'] }), ['header-567', ':method']],
    [request('/sesion', { method: 'POST', headers: ['id', '567'] }), ['header-567', ':path']],
    [request('/auth', { body: '{"id":567}' }), ['body-567', '/x']],
  ]) {
    holds.mock.resetCalls();
    const { service: name, subject } = nearMiss(many, message);
    assert.deepEqual([name, subject], expected);
    assert.ok(holds.mock.callCount() < 400);
  }
});
