import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startMock } from '../../../dist/index.js';
import { startCommand } from '../../support/mock.js';
import { needs } from '../../support/programs.js';
import { startRedis } from '../../support/redis.js';
import { CLIENTS, serve } from './harness.js';

const JSON_PATCH = { 'content-type': 'application/json-patch+json' };
const THINGS = { resource: '/things/{id}' };

for (const [protocol, connect] of Object.entries(CLIENTS)) {
  test(`${protocol}: an item's life`, async (t) => {
    const mock = await serve(t, { services: [THINGS] });
    const ask = connect(t, mock);
    const brief = async (...request) => {
      const { status, body, headers } = await ask(...request);
      return [status, body, ...(headers.location ? [headers.location.replace(mock.url, 'URL')] : [])];
    };
    const big = '{"n":9007199254740993}';
    assert.deepEqual(await brief('PUT /things/a%2Fb', ` { "n" : 9007199254740993 } `), [201, big, 'URL/things/a%2Fb']);
    assert.deepEqual(await brief('POST /things', { id: 7 }), [201, '{"id":7}', 'URL/things/7']);
    assert.deepEqual(await brief('POST /things', { id: 'x y/' }), [201, '{"id":"x y/"}', 'URL/things/x%20y%2F']);
    assert.deepEqual(await brief('GET /th%69ngs/a%2fb'), [200, big]);
    assert.deepEqual(await brief('PUT /things/7', { id: 7, a: 1, b: 2 }), [200, '{"id":7,"a":1,"b":2}']);
    assert.deepEqual(await brief('PATCH /things/7', { a: null, c: [1] }), [200, '{"id":7,"b":2,"c":[1]}']);
    const append = [{ op: 'add', path: '/c/-', value: 2 }];
    assert.deepEqual(await brief('PATCH /things/7', append, JSON_PATCH), [200, '{"id":7,"b":2,"c":[1,2]}']);
    assert.deepEqual(await brief('DELETE /things/x%20y%2F'), [204, '']);
    assert.deepEqual(await brief('GET /things'), [200, `[${big},{"id":7,"b":2,"c":[1,2]}]`]);
    for (const item of [{}, { id: null }, { a: 1 }]) {
      const [, body, location] = await brief('POST /things', item);
      assert.deepEqual(JSON.parse(body), { ...item, id: /\/things\/([\da-f-]{36})$/.exec(location)[1] });
    }
  });

  test(`${protocol}: a refusal is a problem document, and changes nothing`, async (t) => {
    const limits = { 'store-bytes': 2000 };
    const ask = connect(t, await serve(t, { limits, services: [{ ...THINGS, initial: { a: { n: 1 } } }] }));
    const halfGood = [
      { op: 'remove', path: '/n' },
      { op: 'remove', path: '/absent' },
    ];
    const cases = [
      [404, 'GET /things/b'],
      [404, 'DELETE /things/b'],
      [404, 'PATCH /things/b', {}],
      [400, 'PUT /things/a', '{'],
      [400, 'PUT /things/a', ''],
      [400, 'PUT /things/a', '['.repeat(100_000) + ']'.repeat(100_000)],
      [400, 'PUT /things/a', 'nonsense', { 'content-encoding': 'gzip' }],
      [400, 'POST /things', { id: {} }],
      [400, 'PATCH /things/a', {}, JSON_PATCH],
      [409, 'PATCH /things/a', halfGood, JSON_PATCH],
      [409, 'POST /things', { id: 'a' }],
      [405, 'POST /things/a', {}],
      [405, 'DELETE /things'],
      [507, 'PUT /things/a', { text: 'x'.repeat(2000) }],
    ];
    for (const [expected, ...request] of cases) {
      const { status, headers, body } = await ask(...request);
      assert.deepEqual(
        [status, headers['content-type'], JSON.parse(body).status],
        [expected, 'application/problem+json', expected],
        request[0],
      );
    }
    assert.equal((await ask('PUT /things', {})).headers.allow, 'GET, HEAD, POST');
    assert.equal((await ask('GET /things')).body, '[{"n":1}]');
  });
}

test('each collection starts with the initial items, and a reset brings them back', async (t) => {
  const initial = { a: { key: 'a', tags: ['x', 'y'], n: 1 }, b: { key: 'b', n: 2, on: true } };
  const mock = await serve(t, { services: [{ resource: '/{shop}/items/{id}', 'id-field': 'key', initial }] });
  const ask = CLIENTS['HTTP/2'](t, mock);
  const keys = async (path) =>
    JSON.parse((await ask(`GET ${path}`)).body)
      .map(({ key }) => key)
      .join('');
  await ask('DELETE /one/items/a');
  for (const key of ['c', 'a']) await ask('POST /one/items', { key });
  await ask('PATCH /one/items/b', { n: 3 });
  assert.deepEqual([await keys('/one/items'), await keys('/two/items')], ['bca', 'ab']);
  const queries = {
    'n=2': 'b',
    'n=1&n=2': 'ab',
    'on=true&key=b': 'b',
    'on=true&key=a': '',
    'tags=y': 'a',
    'absent=': '',
  };
  for (const [query, expected] of Object.entries(queries))
    assert.equal(await keys(`/two/items?${query}`), expected, query);
  await mock.reset();
  assert.equal(await keys('/one/items'), 'ab');
});

test('it ranks as its services would, and a written one wins a tie', async (t) => {
  const services = [
    { when: '*', reply: { status: 418 } },
    THINGS,
    { when: 'GET /things/{other}', reply: { text: 'written' } },
  ];
  const mock = await serve(t, { services });
  const ask = CLIENTS['HTTP/2'](t, mock);
  assert.deepEqual([(await ask('PUT /things/a', 1)).status, (await ask('GET /things/a')).body], [201, 'written']);
  await mock.removeService('/things/{id}');
  assert.equal((await ask('GET /things')).status, 418);
  await assert.rejects(
    startMock({ services: [{ resource: '/things' }] }),
    /resource: this must be the path of an item/,
  );
});

for (const [name, options, storeOf] of [
  ['workers', {}, async () => ({})],
  [
    'workers and Redis',
    needs('redis-server'),
    async (t) => {
      const redis = await startRedis();
      t.after(() => redis.stop());
      return { store: redis.url };
    },
  ],
]) {
  test(`with ${name}, concurrent patches lose nothing, and one of many creations wins`, options, async (t) => {
    const limited = { when: '/limited', 'rate-limit': { 'per-second': 3 } };
    const mock = await startCommand({ threads: 2, services: [THINGS, limited], ...(await storeOf(t)) });
    t.after(() => mock.stop('SIGTERM'));
    const clients = Array.from({ length: 4 }, () => CLIENTS['HTTP/2'](t, mock));
    const many = (count, ask) =>
      Promise.all(Array.from({ length: count }, (_, index) => ask(clients[index % 4], index)));
    const created = await many(20, (ask) => ask('POST /things', { id: 'a', list: [] }));
    assert.equal(created.filter(({ status }) => status === 201).length, 1);
    await many(200, (ask, value) => ask('PATCH /things/a', [{ op: 'add', path: '/list/-', value }], JSON_PATCH));
    const [{ list }] = JSON.parse((await clients[0]('GET /things')).body);
    assert.deepEqual(
      list.sort((a, b) => a - b),
      [...Array(200).keys()],
    );
    const startMs = performance.now();
    const passed = (await many(40, (ask) => ask('GET /limited'))).filter(({ status }) => status === 200);
    assert.ok(passed.length >= 3 && passed.length <= 3 * Math.ceil((performance.now() - startMs) / 1000));
  });
}
