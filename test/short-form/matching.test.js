import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { save } from '../config/harness.js';
import { path, service } from '../support/mock-config.js';
import { mockOf } from './harness.js';

test('when takes methods and a path, segment by segment', () => {
  const whens = ['GET /users/{id}', 'PUT, POST /users/{id}', '/files/{name}.json', '/a/{rest*}', 'DELETE *', '/é x/'];
  const mock = mockOf(whens.map((when) => ({ when })));
  for (const [line, name] of [
    ['HEAD /users/a%2Fb?x=/', 'GET /users/{id}'],
    ['POST /users/1', 'PUT, POST /users/{id}'],
    ['GET /users/1/', undefined],
    ['GET /users/', undefined],
    ['PATCH /files/a.b.json', '/files/{name}.json'],
    ['GET /a/', '/a/{rest*}'],
    ['DELETE /anything', 'DELETE *'],
    ['GET /%C3%A9%20x/', '/é x/'],
  ]) {
    assert.equal(mock.winner(line), name, line);
  }
});

test('the winner goes by priority, rules, path and place, in either form', () => {
  const mock = mockOf([
    { when: '*' },
    { when: 'GET /a/*' },
    { when: 'GET /a/{id}' },
    { when: 'GET /a/me' },
    { when: 'GET /a/{id}', where: { 'query.x': 1 } },
    { when: 'GET /a/{id}', where: { 'query.y': 1 } },
    { when: '*', where: { 'header.x-down': { present: true } }, priority: 1, name: 'down' },
    service('long', [path('EqualsTo', '/long')]),
  ]);
  const lines = ['GET /b', 'GET /a/1/2', 'GET /a/1', 'GET /a/me', 'GET /a/me?y=1', 'GET /a/me?y=1&x=1', 'GET /long'];
  assert.deepEqual(
    lines.map((line) => mock.winner(line)),
    ['*', 'GET /a/*', 'GET /a/{id}', 'GET /a/me', 'GET /a/{id} #3', 'GET /a/{id} #2', 'long'],
  );
  assert.equal(mock.winner('GET /a/me?x=1', { headers: { 'x-down': '' } }), 'down');
});

const passes = (where, line, parts) => mockOf([{ when: '*', where }]).winner(line, parts) !== undefined;

save('name.yaml', 'type: string\npattern: ^\\p{Lu}');
save(
  'user.json',
  JSON.stringify({ $defs: { user: { required: ['name'], properties: { name: { $ref: 'name.yaml' } } } } }),
);
const DRAFT_7 = 'http://json-schema.org/draft-07/schema#';

// Each has the JSON that passes, and the JSON that fails.
for (const [check, good, bad] of [
  [1, ['1', '1.0', '10e-1'], ['"1"', '1.1', '[1]']],
  [9007199254740993n, ['9007199254740993'], ['9007199254740992']],
  [null, ['null'], ['"null"', '0']],
  [['a', 2], ['["a", 2.0]'], ['[2,"a"]', '"a"']],
  [{ equals: { a: 1, b: [] } }, ['{"b":[],"a":1}'], ['{"a":1}', '{"a":1,"b":[],"c":0}']],
  [{ includes: { a: [{ b: 1 }, 2] } }, ['{"a":[2,{"c":0,"b":1}],"d":0}'], ['{"a":[{"b":1}]}', '{"a":{"0":2}}', '[]']],
  [{ contains: 'é', 'starts-with': 20, 'ends-with': '!' }, ['"20\\u00e9!"'], ['"20e!"', '"é!"', '"20é"']],
  [{ matches: '\\p{L}.\\-[[:digit:]]' }, ['"я😀-1"'], ['"я😀-12"', '"1a-1"']],
  [{ matches: '(a+)+b' }, ['"aab"'], [`"${'a'.repeat(400)}"`]],
  [{ 'one-of': ['a', 2, { b: 1 }] }, ['"a"', '2.0', '{"b":1}'], ['"2"', '"b"']],
  [
    { min: -1.5, max: 9007199254740992n },
    ['-1.5', '0', '9007199254740992'],
    ['9007199254740993', '-1.50000000000000001', '"1"'],
  ],
  [{ present: true }, ['null', '""'], []],
  [{ not: { min: 1 } }, ['0', '"a"'], ['1']],
  [
    { schema: { type: 'array', uniqueItems: true, items: { format: 'uuid' } } },
    ['[{"a":1},{"a":2}]'],
    ['[{"a":1,"b":2},{"b":2,"a":1}]', '["x"]'],
  ],
  [{ schema: { multipleOf: 0.01 } }, ['19.99', '0.07'], ['0.075']],
  [{ schema: { $schema: DRAFT_7, items: [{ type: 'string' }] } }, ['["a",1]'], ['[1]']],
  [{ schema: 'user.json#/$defs/user' }, ['{"name":"Éva"}'], ['{"name":"éva"}', '{}']],
  [{ schema: { items: { $ref: 'name.yaml' } } }, ['["A"]'], ['["a"]']],
]) {
  test(`a test of ${good[0]} tells it from ${bad[0]?.slice(0, 20)}`, () => {
    const mock = mockOf([{ when: '*', where: { 'body.v': check } }]);
    for (const json of good) assert.ok(mock.winner('POST /', { body: `{"v": ${json}}` }), json);
    for (const json of bad) assert.ok(!mock.winner('POST /', { body: `{"v": ${json}}` }), json);
    assert.equal(mock.winner('POST /', { body: '{}' }) !== undefined, check?.not !== undefined, 'a missing value');
  });
}

test('text equals what it spells, and holds JSON', () => {
  assert.ok(passes({ 'query.n': 1, 'query.b': true, 'query.e': '', 'query.s': '2' }, 'GET /?n=1.0&b=true&e&s=2'));
  const snssais = `GET /?s=${encodeURIComponent('[{"sst":1,"sd":"a"}]')}`;
  for (const where of [
    { 'query.s.*.sst': 1 },
    { 'query.s': { includes: [{ sst: 1 }] } },
    { 'query.s': [{ sd: 'a', sst: 1 }] },
  ]) {
    assert.ok(passes(where, snssais));
  }
  assert.ok(
    passes({ 'query.n': { schema: { type: 'integer' } }, 'query.s': { schema: { type: 'string' } } }, 'GET /?n=1&s=2'),
  );
  assert.ok(passes({ query: { equals: { a: 1, b: 'x' } } }, 'GET /?b=x&a=1'));
  assert.ok(!passes({ query: { equals: { a: 1 } } }, 'GET /?b=x&a=1'));
});

test('of several values, any may pass a test and none may pass its opposite', () => {
  assert.ok(passes({ 'query.n': 10 }, 'GET /?n=0&n=10'));
  assert.ok(!passes({ 'query.n': { min: 1, max: 9 } }, 'GET /?n=0&n=10'));
  assert.ok(!passes({ 'query.n': { not: 10 } }, 'GET /?n=0&n=10'));
  assert.ok(
    passes({ 'header.X-Tag': 'b', 'header.x-other': { present: false } }, 'GET /', {
      headers: { 'x-tag': ['a', 'b'] },
    }),
  );
});

test('among many services, each is found by its own regex, query or stored value', () => {
  const ids = Array.from({ length: 300 }, (_, id) => id);
  const store = new Map([['k-a', '{"id":7}']]);
  const mock = mockOf(
    ids.flatMap((id) => [
      { name: `q${id}`, when: '/q', where: { 'query.id': id } },
      { name: `r${id}`, when: '/r', where: { 'cookie.id': { matches: `é+-${id}` } } },
      { name: `s${id}`, when: '/s/{key}', where: { 'store.k-{key}.id': id } },
    ]),
    { store },
  );
  assert.equal(mock.winner('GET /q?id=1&id=299.0'), 'q1');
  assert.equal(mock.winner('GET /r', { headers: { cookie: 'id=%C3%A9%C3%A9-42' } }), 'r42');
  assert.deepEqual([mock.winner('GET /s/a'), mock.winner('GET /s/b')], ['s7', undefined]);
});

test('among many services that ask for objects, the index misses none that would match alone', () => {
  const scalar = fc.constantFrom(1, 2, '1', 'é"', true, null);
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie('json'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', '0'), tie('json')),
    ),
  }));
  const checks = fc.array(fc.tuple(fc.constantFrom('equals', 'includes'), json), { minLength: 12, maxLength: 12 });
  const property = fc.property(fc.constantFrom('body', 'query.q'), checks, (value, all) => {
    const services = all.map(([kind, wanted], index) => ({
      name: `${index}`,
      when: '/',
      where: { [value]: { [kind]: wanted } },
    }));
    const [together, alone] = [mockOf(services), services.map((service) => mockOf([service]))];
    for (const [, sent] of all) {
      const body = JSON.stringify(sent, null, 1);
      const winnerOf = (mock) => mock.winner(`POST /?q=${encodeURIComponent(body)}`, { body });
      assert.equal(winnerOf(together), alone.map(winnerOf).find(Boolean));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
