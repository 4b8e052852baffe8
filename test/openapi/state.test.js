import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startMock } from '../../dist/index.js';
import { codeBlocks, ROOT, typeTranscript } from '../support/manual.js';
import { folderWith } from '../support/mock.js';
import { needs } from '../support/programs.js';
import { blamed, content, document, INTEGER, object, ref, serve, serveFiles, TEXT } from './harness.js';

const LIBRARY = { 'library.yaml': readFileSync(new URL('examples/openapi/library.yaml', ROOT)) };
const MERGE = { 'content-type': 'application/merge-patch+json' };
const PATCH = { 'content-type': 'application/json-patch+json' };

async function listener(t) {
  const mock = await startMock({ services: [{ when: '*', reply: { status: 204 } }] });
  t.after(() => mock.close());
  return mock;
}

for (const threads of [1, 2]) {
  test(`the example remembers its books, with ${threads} threads`, async (t) => {
    const { send, mock } = await serveFiles(t, LIBRARY, { stateful: true }, { threads });
    const added = await send('POST /v1/books', { title: 'Emma', shelf: 4 });
    assert.deepEqual([added.status, added.headers.location], [201, `${mock.url}/v1/books/1`]);
    assert.deepEqual(added.json, { bookId: 1, title: 'Emma', shelf: 4 });
    await send('POST /v1/books', { title: 'Kim' });
    assert.equal((await send('PATCH /v1/books/2', { state: 'lent' }, MERGE)).status, 200);
    assert.equal(blamed(await send('PATCH /v1/books/2', { title: null }, MERGE)), '/title');
    assert.deepEqual((await send('GET /v1/books?state=lent')).json, [{ bookId: 2, title: 'Kim', state: 'lent' }]);
    assert.deepEqual((await send('GET /v1/books?limit=1')).json, [added.json]);
    assert.equal((await send('DELETE /v1/books/1')).status, 204);
    assert.equal((await send('GET /v1/books/1')).json.status, 404);
    await mock.reset();
    assert.deepEqual((await send('GET /v1/books')).json, []);
  });
}

test('callbacks are sent only when asked for', async (t) => {
  const reader = await listener(t);
  for (const callbacks of [false, true]) {
    const { send } = await serveFiles(t, LIBRARY, { callbacks });
    await send('POST /v1/books/7/holds', { notifyUri: `${reader.url}/${callbacks}` });
  }
  assert.equal(JSON.parse((await reader.waitForRequest({ path: '/true' })).body).bookId, 7);
  assert.equal((await reader.requests()).length, 1);
});

const named = (name, schema) => [{ name, in: 'path', required: true, schema }];
const notifying = {
  post: { requestBody: content(object({ subscriptionId: TEXT, event: { enum: ['UP'] } }, ['event'])) },
};
const REGISTRY = document(
  {
    '/nodes': { get: { responses: { 200: content(object({ _links: { type: 'object' }, totalItemCount: INTEGER })) } } },
    '/nodes/{nodeID}': {
      parameters: named('nodeID', TEXT),
      get: { responses: { 200: content(ref('Node')) } },
      put: { requestBody: content(ref('Node')), responses: { 200: content(ref('Node')), 201: content(ref('Node')) } },
      patch: {
        requestBody: content({ type: 'array' }, PATCH['content-type']),
        responses: { 200: content(object({ report: TEXT })), 204: {} },
      },
    },
    '/subscriptions': {
      post: {
        requestBody: content(ref('Subscription')),
        responses: { 201: content(ref('Subscription')) },
        callbacks: {
          up: { '{request.body#/uri}/notify': notifying },
          gone: { '{$request.body#/uri}/terminate': notifying },
        },
      },
    },
    '/subscriptions/{subscriptionID}': {
      parameters: named('subscriptionID', { ...TEXT, pattern: '^[^-]+$' }),
      delete: { responses: { 204: {} } },
    },
  },
  {
    Node: object({ nodeId: TEXT, load: INTEGER, name: TEXT }, ['nodeId']),
    Subscription: object({ uri: TEXT, subscriptionId: { ...TEXT, readOnly: true } }, ['subscriptionId']),
  },
);

test('a registry in 3GPP’s manner: register, heartbeat, list, subscribe and notify', async (t) => {
  const { send, mock } = await serve(t, REGISTRY, { stateful: true, callbacks: true });
  const put = async () => (await send('PUT /nodes/a', { nodeId: 'a', load: 1 })).status;
  assert.deepEqual([await put(), await put()], [201, 200]);
  const patch = async (path, member) =>
    (await send(`PATCH ${path}`, [{ op: 'replace', path: member, value: 5 }], PATCH)).status;
  assert.deepEqual(
    [await patch('/nodes/a', '/load'), await patch('/nodes/a', '/none'), await patch('/nodes/b', '/load')],
    [204, 409, 404],
  );
  assert.deepEqual((await send('GET /nodes/a')).json, { nodeId: 'a', load: 5 });
  const _links = { self: { href: `${mock.url}/nodes` }, item: [{ href: `${mock.url}/nodes/a` }] };
  assert.deepEqual((await send('GET /nodes')).json, { totalItemCount: 1, _links });

  const subscriber = await listener(t);
  const { subscriptionId } = (await send('POST /subscriptions', { uri: subscriber.url })).json;
  assert.match(subscriptionId, /^[\da-f]{32}$/);
  assert.deepEqual(JSON.parse((await subscriber.waitForRequest({ path: '/notify' })).body), {
    subscriptionId,
    event: 'UP',
  });
  assert.equal((await send(`DELETE /subscriptions/${subscriptionId}`)).status, 204);
  assert.equal((await subscriber.requests()).length, 1);
});

const NOT_FOUND = content(object({ message: { enum: ['missing'] } }, ['message']));
const listOf = (name, putAnswers) => ({
  [`/${name}`]: {
    get: { responses: { 200: content(object({ total: INTEGER, items: { type: 'array', items: ref('Task') } })) } },
    post: { requestBody: content(ref('Task')), responses: { 201: content(ref('Task')) } },
  },
  [`/${name}/{id}`]: {
    parameters: named('id', INTEGER),
    get: { responses: { 200: content(ref('Task')), 404: NOT_FOUND } },
    put: { requestBody: content(ref('Task')), responses: { 200: content(ref('Task')), ...putAnswers } },
  },
});
const TASKS = document(
  { ...listOf('tasks', { 404: {} }), ...listOf('notes', { 201: content(ref('Task')), 404: {} }) },
  { Task: object({ id: INTEGER, title: TEXT }, []) },
);

test('each kind of item is numbered apart, around the ids that clients chose', async (t) => {
  const { send } = await serve(t, TASKS, { stateful: true });
  const add = async (path) => (await send(`POST ${path}`, { title: 'a' })).json.id;
  assert.equal((await send('PUT /notes/2', { title: 'a' })).status, 201);
  assert.deepEqual([await add('/tasks'), await add('/notes'), await add('/notes')], [1, 1, 3]);
  const { items, total } = (await send('GET /notes?limit=2')).json;
  assert.deepEqual([items.length, total], [2, 3]);
});

test('a missing item gets the document’s 404, also from a PUT that only replaces', async (t) => {
  const { send } = await serve(t, TASKS, { stateful: true });
  assert.equal((await send('PUT /tasks/1', { title: 'a' })).status, 404);
  const { status, json } = await send('GET /tasks/1');
  assert.deepEqual([status, json], [404, { message: 'missing' }]);
  await send('POST /tasks', { title: 'a' });
  assert.equal((await send('PUT /tasks/1', { title: 'b' })).status, 200);
});

test('the manual’s examples answer as it shows', needs('curl', 'sh'), async (t) => {
  const cwd = fileURLToPath(ROOT);
  const configs = codeBlocks('docs/openapi.md', 'yaml');
  const files = [
    join(cwd, 'examples/openapi/library.yaml'),
    ...configs.map((config) =>
      join(folderWith({ 'mock.yaml': config.replace('examples', join(cwd, 'examples')) }), 'mock.yaml'),
    ),
  ];
  for (const [index, transcript] of codeBlocks('docs/openapi.md', 'console').entries()) {
    const mock = await startMock(files[index], { port: 0, log() {} });
    t.after(() => mock.close());
    await typeTranscript(transcript, mock.port);
  }
});

test("a callback's URL may draw on the answer, and has its required query", async (t) => {
  const subscriber = await listener(t);
  const notify = { parameters: [{ name: 'n', in: 'query', required: true, schema: INTEGER }] };
  const post = {
    requestBody: content({}),
    responses: { 201: content(object({ id: TEXT })) },
    callbacks: { done: { '{$request.body#/uri}/{$response.body#/id}/{$method}/{$statusCode}': { post: notify } } },
  };
  const { send } = await serve(t, document({ '/jobs': { post } }), { callbacks: true });
  await send('POST /jobs', { uri: subscriber.url });
  assert.equal((await subscriber.waitForRequest({}, { timeoutMs: 60_000 })).path, '/1001/POST/201?n=1');
});
