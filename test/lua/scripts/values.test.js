import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { CLIENTS, serve } from '../../server/replies/harness.js';
import { attach, spawnScript } from './harness.js';

const returning = (expression) => `function customize_response(_, _, headers, payload)
  return headers, rapidjson.encode(${expression}, { sort_keys = true }) end`;

for (const offload of [false, true]) {
  test(`a script${offload ? ' on its own thread' : ''} reads a request's values`, async (t) => {
    const names = [
      'path.id',
      'query.q',
      'query',
      'cookie.c',
      'body.n',
      'body.big',
      'body.list',
      'body.none',
      'store.k-{id}',
    ];
    const all = `{ ${names.map((name) => `request_value("${name}")`)}, request_values("query.q"), request_value("body.x") == nil,
      select(2, pcall(request_value, "path.idd")) }`;
    const reply = { lua: returning(all), 'lua-offload': offload, set: { 'k-{id}': 'stored' } };
    const ask = CLIENTS['HTTP/2'](t, await serve(t, { services: [{ when: '/{id}', reply }] }));
    const body = gzipSync('{"n":1.5,"big":9007199254740993,"list":[true,{}],"none":null}');
    const fields = { cookie: 'c=3', 'content-encoding': 'gzip' };
    const found = JSON.parse((await ask('POST /a%20b?q=1&q=2', body, fields)).body);
    assert.match(found.pop(), /has no \{idd\}. Did you mean "id"/);
    assert.deepEqual(found, [
      'a b',
      '1',
      { q: ['1', '2'] },
      '3',
      1.5,
      '9007199254740993',
      [true, {}],
      null,
      'stored',
      ['1', '2'],
      true,
    ]);
    assert.equal((await ask('POST /a', 'corrupt', fields)).status, 400);
  });
}

test('it sees the draws that the templates saw, and lists keys', async (t) => {
  const reply = {
    text: '{{ uuid }}',
    set: { ab: 1, aa: 2, b: 3 },
    lua: returning('{ payload == request_value("uuid"), list_keys("a") }'),
  };
  const ask = CLIENTS['HTTP/1.1'](t, await serve(t, { fallback: reply }));
  assert.equal((await ask('GET /')).body, '[true,["aa","ab"]]');
});

test('a handler can read them after it has answered', async (t) => {
  const source = `register_service_handler(start_server("mock.json"), "/{id}", "handle")
    function handle(address) send_response(address, {}) sleep_for_ms(1) print("id=" .. request_value(address, "path.id")) end`;
  const program = await attach(
    t,
    spawnScript(source, { files: { 'mock.json': { port: 0, services: [{ when: '/{id}' }] } } }),
  );
  await program.request('/42');
  await program.printed('stdout', /id=42/);
});
