import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startMock } from '../../dist/index.js';
import { servicesFromOpenApi } from '../../dist/openapi/starter.js';
import { call, until } from '../support/control.js';
import { CLI, folderWith, runCommand, spawnProgram } from '../support/mock.js';
import { content, document, INTEGER, object, ref, serve, serveFiles, TEXT } from './harness.js';

const answering = (schema) => ({ get: { responses: { 200: content(schema) } } });

const MAIN = `openapi: 3.0.0
paths:
  /good:
    get: { responses: { 200: { content: { application/json: { schema: { $ref: "common.yaml#/Port" } } } } } }
  /typo:
    get: { responses: { 200: { content: { application/json: { schema: { $ref: "common.yaml#/Prot" } } } } } }
  /remote:
    get: { responses: { 200: { $ref: "http://127.0.0.1:1/other.yaml#/ok" } } }
  /loop:
    get: { responses: { 200: { content: { application/json: { schema: { $ref: "common.yaml#/A" } } } } } }
`;
const COMMON = `Port: { type: integer }
Unused: { $ref: "missing.yaml#/Nothing" }
A: { $ref: "#/B" }
B: { $ref: "#/A" }
`;

test('a broken reference spoils only its operation, and is named by file and line', async (t) => {
  const { send, logged } = await serveFiles(t, { 'main.yaml': MAIN, 'common.yaml': COMMON });
  assert.equal((await send('GET /good')).json, 8080);
  const faults = {
    typo: /main\.yaml:6:\d+: the reference "common.yaml#\/Prot" is broken: .* Did you mean "Port"\?/,
    remote: /main\.yaml:8:\d+: .* URLs are never fetched/,
    loop: /main\.yaml:10:\d+: this reference leads back to itself/,
  };
  assert.equal(logged.length, 3);
  for (const [path, fault] of Object.entries(faults)) {
    assert.match(logged.join('\n'), fault);
    const { status, json } = await send(`GET /${path}`);
    assert.equal(status, 500);
    assert.match(json.detail, fault);
  }
});

test('a schema that loops or explodes is refused', async (t) => {
  const chain = (name, link, end) =>
    Object.fromEntries(Array.from({ length: 60 }, (_, at) => [name + at, at < 59 ? link(ref(name + (at + 1))) : end]));
  const schemas = {
    Self: { allOf: [ref('Self')] },
    Endless: object({ next: ref('Endless') }, ['next']),
    ...chain('Twice', (next) => ({ allOf: [next, next] }), INTEGER),
    ...chain('Wide', (next) => ({ type: 'array', items: next, minItems: 50 }), INTEGER),
  };
  const faults = {
    Self: /contains itself/,
    Endless: /more values than/,
    Twice0: /branches too much/,
    Wide50: /more values than/,
  };
  const paths = Object.fromEntries(Object.keys(faults).map((name) => [`/${name}`, answering(ref(name))]));
  const { send } = await serve(t, document(paths, schemas));
  for (const [name, fault] of Object.entries(faults)) assert.match((await send(`GET /${name}`)).json.detail, fault);
});

test('the base path comes from the first server', async (t) => {
  const variables = { apiRoot: { default: 'https://example.com' }, version: { default: 'v2' } };
  const BASES = {
    '{apiRoot}/nnrf-nfm/v1': '/nnrf-nfm/v1',
    '{root}/a/{version}/': '/a/v2',
    'https://api.example.com:8443': '',
    'api.example.com/b': '/b',
    '/c/{tenant}': '/c/any',
  };
  for (const [url, base] of Object.entries(BASES)) {
    const { send } = await serve(t, document({ '/x': answering(INTEGER) }, {}, { servers: [{ url, variables }] }));
    assert.equal((await send(`GET ${base}/x`)).status, 200, url);
  }
  const moved = await serve(t, document({ '/x': answering(INTEGER) }, {}, { servers: [{ url: '/a' }] }), {
    'base-path': '/',
  });
  assert.equal((await moved.send('GET /x')).status, 200);
});

test('what is no document of a known version is refused, with the cause', async () => {
  const folder = folderWith({ 'new.yaml': 'openapi: 4.0.0\n', 'plain.yaml': 'port: 1\n' });
  const start = (name) => startMock({ openapi: join(folder, name) });
  await assert.rejects(start('new.yaml'), /new\.yaml:1:10: OpenAPI 4\.0\.0 is not supported/);
  await assert.rejects(start('plain.yaml'), /this is not an OpenAPI document/);
  await assert.rejects(start('none.yaml'), /there is no file at/);
});

test('the command serves documents beside a config, with workers, and follows a referred file', async (t) => {
  const cwd = folderWith({
    'a.json': document({ '/a': answering({ $ref: 'value.json' }) }),
    'b.json': document({ '/b': answering(TEXT), '/c': answering(TEXT) }),
    'value.json': { enum: ['before'] },
    'mock.yaml': 'services: [{ when: /c, reply: { json: written } }]',
  });
  const args = [CLI, 'a.json', 'mock.yaml', 'b.json', '--port=0', '--threads=2', '--watch', '--base-path=/api'];
  const program = spawnProgram(process.execPath, args, { cwd });
  t.after(() => program.child.kill());
  const [, port] = await program.printed('stdout', /port: (\d+)/);
  const get = async (path) => (await call(`http://127.0.0.1:${port}${path}`)).json;
  assert.deepEqual([await get('/api/a'), await get('/api/b'), await get('/c')], ['before', 'example', 'written']);
  writeFileSync(join(cwd, 'value.json'), '{ "enum": ["after"] }');
  await until(async () => (await get('/api/a')) === 'after');
});

const THINGS = document({
  '/things/{id}': {
    get: {
      operationId: 'getThing',
      responses: { 200: content(object({ id: INTEGER, name: { ...TEXT, example: '{{a}}' } }, ['id', 'name'])) },
    },
    put: { responses: { 201: { headers: { Location: { required: true } } } } },
  },
});

test('check warns where a written reply breaks the document', async () => {
  const config = `openapi: api.json
services:
  - when: GET /things/{n}
    reply: { json: { id: "{{ path.n | number }}", name: 5 } }
  - when: GET /things/7
    reply: { status: 418 }
  - when: PUT /things/7
    reply: { status: 201 }
  - when: /other
    where: { method: { matches: P.* } }
`;
  const { status, stderr } = await runCommand(['check', 'mock.yaml'], {
    cwd: folderWith({ 'api.json': THINGS, 'mock.yaml': config }),
  });
  assert.equal(status, 0);
  assert.deepEqual(stderr.trim().split('\n'), [
    'mock.yaml:4:12 services[0].reply: warning: this breaks getThing: /name must be string.',
    'mock.yaml:6:12 services[1].reply: warning: this breaks getThing: it has no status 418, only 200.',
    'mock.yaml:8:12 services[2].reply: warning: this breaks PUT /things/{id}: a 201 needs the header Location.',
  ]);
});

test('init --from writes services that keep to the document', async (t) => {
  const cwd = folderWith({ 'api.json': THINGS });
  await runCommand(['init', 'mock.yaml', '--from', 'api.json'], { cwd });
  assert.match(readFileSync(join(cwd, 'mock.yaml'), 'utf8'), /when: GET \/things\/\{id\}/);
  assert.equal((await runCommand(['check', 'mock.yaml', 'api.json'], { cwd })).stderr, '');
  const mock = await startMock(join(cwd, 'mock.yaml'), { port: 0 });
  t.after(() => mock.close());
  assert.deepEqual((await call(`${mock.url}/things/7`)).json, { id: 7, name: '{{a}}' });
  assert.equal((await call(`${mock.url}/things/7`, { method: 'PUT' })).headers.location, `${mock.url}/things/7`);
});

test('what init --from makes of an odd document loads, and answers as the document does', async (t) => {
  const get = { responses: { 200: content({}, 'application/json', { example: { '{{k}}': 1 } }) } };
  const paths = { '/a': { get, head: { responses: { 204: {} } } }, '/a?b=1': { get }, '/{x}/{x}': { get } };
  const warnings = [];
  const file = join(folderWith({ 'api.json': document(paths) }), 'api.json');
  const services = servicesFromOpenApi(file, { warn: (line) => warnings.push(line.split(':')[0]) });
  assert.deepEqual(warnings, ['GET /a is left out', 'GET /{x}/{x} is left out']);
  const mock = await startMock({ services });
  t.after(() => mock.close());
  assert.deepEqual((await call(`${mock.url}/a`)).json, { '{{k}}': 1 });
  assert.equal((await call(`${mock.url}/a`, { method: 'HEAD' })).status, 204);
});

test("2.0's example is found whatever parameters its type has", async (t) => {
  const get = { responses: { 200: { examples: { 'application/json': { a: 'mine' } } } } };
  const api = { swagger: '2.0', produces: ['application/json; charset=utf-8'], paths: { '/a': { get } } };
  assert.equal((await (await serve(t, api)).send('GET /a')).text, '{"a":"mine"}');
});
