import assert from 'node:assert/strict';
import { test } from 'node:test';
import { content, document, INTEGER, object, ref, serve, TEXT } from './harness.js';

const ID = { name: 'userID', in: 'path', required: true, schema: TEXT };
const USER = object(
  {
    userId: { ...TEXT, pattern: '^u' },
    name: TEXT,
    age: INTEGER,
    password: { ...TEXT, writeOnly: true },
    created: { ...TEXT, readOnly: true },
  },
  ['userId'],
);
const examples = { wrong: { value: { userId: 5 } }, bob: { value: { userId: 'u2', name: 'Bob' } } };
const USERS = document(
  {
    '/users': {
      get: {
        responses: {
          200: {
            content: {
              'application/xml': { schema: ref('User') },
              'application/json': { schema: ref('User'), examples },
            },
            headers: { ETag: { schema: TEXT }, 'X-Total': { schema: INTEGER }, 'Content-Encoding': { schema: TEXT } },
          },
          '4XX': content(object({ type: TEXT, title: TEXT, status: INTEGER }), 'application/problem+json'),
        },
      },
      post: {
        requestBody: content({ type: 'object' }),
        responses: { 201: { ...content(ref('User')), headers: { Location: { schema: TEXT } } } },
      },
    },
    '/users/{userID}': {
      parameters: [ID],
      put: { requestBody: content(ref('User')), responses: { 200: {}, 201: content(ref('User')) } },
    },
  },
  { User: USER },
);

test('the first valid example answers, with the declared headers, as the client accepts', async (t) => {
  const { send } = await serve(t, USERS);
  const { json, headers } = await send('GET /users');
  assert.deepEqual(
    [json, headers.etag, headers['x-total'], headers['content-encoding']],
    [examples.bob.value, '"1"', '1', undefined],
  );
  const xml = await send('GET /users', undefined, { accept: 'application/json;q=0.5, application/*' });
  assert.match(xml.text, /^<User><userId>u<\/userId><name>Example<\/name>/);
  assert.equal((await send('HEAD /users')).headers['content-length'], headers['content-length']);
});

test('Prefer chooses a status or an example, and is told what there is', async (t) => {
  const { send } = await serve(t, USERS);
  const prefer = (value) => send('GET /users', undefined, { prefer: value });
  assert.deepEqual((await prefer('code=404')).json, { title: 'Not Found', status: 404 });
  assert.deepEqual((await prefer('code=200, example="wrong"')).json, { userId: 5 });
  assert.equal((await prefer('code=503')).json.detail, 'there is no answer "503". The operation has 200, 4XX.');
  assert.equal((await prefer('example=ann')).json.detail, 'there is no example "ann". The operation has wrong, bob.');
});

test('the path and the body are echoed where the answer stays valid', async (t) => {
  const { send, mock } = await serve(t, USERS);
  const created = '2025-01-15T09:30:00Z';
  const put = await send(
    'PUT /users/u7',
    '{"userId":"u1","age":18446744073709551615,"password":"p","created":"x","other":1}',
  );
  assert.equal(put.text, `{"userId":"u7","created":"${created}","age":18446744073709551615}`);
  assert.deepEqual([put.status, put.headers.location], [201, `${mock.url}/users/u7`]);
  assert.equal((await send('PUT /users/7', { userId: 'u1' })).json.userId, 'u1');
  const posted = await send('POST /users', { userId: 'u/9', name: 'Zoë "Z"', age: 'old' });
  assert.deepEqual(posted.json, { userId: 'u/9', name: 'Zoë "Z"', age: 36, created });
  assert.equal(posted.headers.location, `${mock.url}/users/u%2F9`);
});

test('a multipart answer refers to its binary part', async (t) => {
  const schema = object({
    jsonData: object({ id: INTEGER, n2Info: object({ contentId: TEXT }) }),
    binaryN2Info: { ...TEXT, format: 'binary' },
  });
  const encoding = { binaryN2Info: { contentType: 'application/vnd.3gpp.ngap' } };
  const { send } = await serve(
    t,
    document({ '/{id}': { get: { responses: { 200: content(schema, 'multipart/related', { encoding }) } } } }),
  );
  const { headers, text } = await send('GET /7');
  assert.equal(headers['content-type'], 'multipart/related; boundary=h2mock-boundary; type="application/json"');
  assert.deepEqual(text.split('\r\n'), [
    ...[
      '--h2mock-boundary',
      'Content-Type: application/json',
      'Content-Id: jsonData',
      '',
      '{"id":7,"n2Info":{"contentId":"binaryN2Info"}}',
    ],
    ...[
      '--h2mock-boundary',
      'Content-Type: application/vnd.3gpp.ngap',
      'Content-Id: binaryN2Info',
      '',
      '\x01\x02\x03\x04',
    ],
    ...['--h2mock-boundary--', ''],
  ]);
});

test('a written service outranks an operation, which is back when it goes', async (t) => {
  const { send, mock } = await serve(
    t,
    USERS,
    {},
    { services: [{ name: 'down', when: '/users', reply: { status: 503 } }] },
  );
  assert.equal((await send('GET /users')).status, 503);
  await mock.removeService('down');
  assert.equal((await send('GET /users')).status, 200);
});

test('without validation, the answer still echoes only what is valid', async (t) => {
  const { send } = await serve(t, USERS, { validate: false });
  const { text } = await send('PUT /users/u7', '{ "other": [1], "name": 5, "age": 18446744073709551615 }');
  assert.equal(text, '{"userId":"u7","name":"Example","age":18446744073709551615,"created":"2025-01-15T09:30:00Z"}');
  assert.equal((await send('PUT /users/u7', '{"name"')).json.userId, 'u7');
});

test('a body that is nested too deeply is refused', async (t) => {
  const { send } = await serve(t, USERS);
  const { json } = await send('POST /users', `{"name":${'['.repeat(50_000)}${']'.repeat(50_000)}}`);
  assert.deepEqual([json.status, json.detail.includes('limits.json-depth')], [413, true]);
});

test("a path's long integer keeps its digits, and no header about the connection is made up", async (t) => {
  const names = ['Keep-Alive', 'Upgrade', 'Access-Control-Allow-Origin'];
  const headers = Object.fromEntries(names.map((name) => [name, { schema: TEXT }]));
  const get = { responses: { 200: { ...content(object({ id: INTEGER })), headers } } };
  const { send } = await serve(t, document({ '/posts/{id}': { get } }));
  const answer = await send('GET /posts/9007199254740993');
  assert.equal(answer.text, '{"id":9007199254740993}');
  assert.deepEqual(
    names.map((name) => answer.headers[name.toLowerCase()]),
    [undefined, undefined, '*'],
  );
});
