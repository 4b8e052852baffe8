// State where a document's paths are not the plain collection and item, as in 5G.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { content, document, INTEGER, object, ref, serve, TEXT } from './harness.js';

const list = (items, more) => ({ type: 'array', items, ...more });
const giving = (schema, others) => ({ responses: { 200: content(schema), ...others } });
const ID = [{ name: 'id', in: 'path', schema: TEXT }];
const SCHEMAS = {
  Binding: object({ dnn: TEXT, suppFeat: TEXT, slice: {}, routes: list(object({ via: TEXT })) }, ['dnn']),
  Policy: object({ context: ref('Binding'), rate: INTEGER, self: TEXT }, ['context', 'rate']),
  User: object({ id: { ...TEXT, readOnly: true }, name: TEXT, password: { ...TEXT, writeOnly: true } }, ['id']),
};

/** An item that a PUT creates, below a GET with this answer. */
const collection = (name, get) => ({
  [`/${name}`]: { get },
  [`/${name}/{id}`]: { parameters: ID, put: { requestBody: content(ref('Binding')), ...giving(ref('Binding')) } },
});
const brief = ({ status, json }) => (status === 200 ? json : status);

test("a collection's GET keeps to its own schema", async (t) => {
  const item = { dnn: 'ims', suppFeat: '1', slice: { sst: 1, sd: 'a' } };
  const unrelated = { notes: [{ text: 'A short example.' }] };
  /** The answers while it is empty, and with one item. */
  const cases = [
    [giving(ref('Binding'), { 204: {} }), 204, item],
    [giving(ref('Binding')), 404, item],
    [giving(object({ all: list(ref('Binding'), { minItems: 1 }) }, ['all']), { 404: {} }), 404, { all: [item] }],
    [giving(object({ tags: list(TEXT), data: list(object({ dnn: TEXT })) })), { data: [] }, { data: [item] }],
    [giving(list(TEXT)), [], ['a']],
    [giving(object({ notes: list(object({ text: TEXT })) })), unrelated, unrelated],
  ];
  const paths = Object.assign({}, ...cases.map(([get], index) => collection(index, get)));
  const { send } = await serve(t, document(paths, SCHEMAS), { stateful: true });
  for (const [index, [, empty, filled]] of cases.entries()) {
    await send(`PUT /${index}/a`, item);
    assert.deepEqual(brief(await send(`GET /${index}?dnn=other`)), empty, `case ${index}`);
    assert.deepEqual(
      brief(await send(`GET /${index}?dnn=ims&supp-feat=f&slice={"sd":"a","sst":1}`)),
      filled,
      `case ${index}`,
    );
  }
});

test('an item may hold the request as a member, and be deleted by a POST', async (t) => {
  const paths = {
    '/policies': { post: { requestBody: content(ref('Binding')), responses: { 201: {} } } },
    '/policies/{id}': { parameters: ID, get: giving(ref('Policy')), head: { responses: { 200: {} } } },
    '/policies/{id}/delete': { parameters: ID, post: { responses: { 204: {} } } },
  };
  const { send } = await serve(t, document(paths, SCHEMAS), { stateful: true });
  const self = (await send('POST /policies', { dnn: 'ims' })).headers.location;
  const { pathname } = new URL(self);
  assert.deepEqual((await send(`GET ${pathname}`)).json, { context: { dnn: 'ims' }, rate: 1, self });
  const statuses = [];
  for (const line of ['HEAD #', 'POST #/delete', 'HEAD #', 'POST #/delete']) {
    statuses.push((await send(line.replace('#', pathname))).status);
  }
  assert.deepEqual(statuses, [200, 204, 404, 404]);
});

test('a patch changes no readOnly member, and shows no writeOnly one', async (t) => {
  const taking = { requestBody: content(ref('User')), ...giving(ref('User')) };
  const api = document({ '/users/{id}': { parameters: ID, put: taking, patch: taking } }, SCHEMAS);
  const { send } = await serve(t, api, { stateful: true });
  await send('PUT /users/a', { name: 'Ada' });
  assert.deepEqual((await send('PATCH /users/a', { id: 'b', name: 'Bo', password: 'x' })).json, {
    id: 'a',
    name: 'Bo',
  });
});
