import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { call, session } from '../support/control.js';
import { blamed, content, document, INTEGER, object, ref, serve, TEXT } from './harness.js';

const OK = { responses: { 204: {} } };
const LIST = { type: 'array', items: INTEGER, minItems: 2 };
const POINT = object({ x: INTEGER, y: INTEGER }, ['x', 'y']);

/** A parameter, a good way to send it, and a bad one. */
const STYLES = [
  [{ in: 'path', schema: INTEGER }, '7', 'seven'],
  [{ in: 'path', schema: LIST }, '1,2', '1,b'],
  [{ in: 'path', schema: POINT }, 'x,1,y,2', 'x,1'],
  [{ in: 'path', schema: POINT, explode: true }, 'x=1,y=2', 'x=1,y=b'],
  [{ in: 'path', schema: INTEGER, style: 'label' }, '.7', '7'],
  [{ in: 'path', schema: LIST, style: 'label', explode: true }, '.1.2', '.1'],
  [{ in: 'path', schema: LIST, style: 'matrix' }, ';p=1,2', '1,2'],
  [{ in: 'path', schema: LIST, style: 'matrix', explode: true }, ';p=1;p=2', ';p=1'],
  [{ in: 'path', schema: POINT, style: 'matrix', explode: true }, ';x=1;y=2', ';x=1'],
  [{ in: 'query', schema: { type: 'boolean' } }, '?p=true', '?p=yes'],
  [{ in: 'query', schema: { ...TEXT, pattern: '^0\\d$' } }, '?p=01', '?q=01'],
  [{ in: 'query', schema: LIST }, '?p=1&p=2', '?p=1,2'],
  [{ in: 'query', schema: LIST, explode: false }, '?p=1,2', '?p=1'],
  [{ in: 'query', schema: LIST, style: 'spaceDelimited' }, '?p=1%202', '?p=1,2'],
  [{ in: 'query', schema: LIST, style: 'pipeDelimited' }, '?p=1|2', '?p=1,2'],
  [{ in: 'query', schema: POINT }, '?x=1&y=2&other=a', '?x=1'],
  [{ in: 'query', schema: POINT }, '?p={"x":1,"y":2}', '?p={"x":1}'],
  [{ in: 'query', schema: POINT, explode: false }, '?p=x,1,y,2', '?p=x,1,y,b'],
  [
    { in: 'query', schema: object({ at: POINT, ids: LIST }), style: 'deepObject' },
    '?p[at][x]=1&p[at][y]=2&p[ids][]=1&p[ids][]=2',
    '?p[at][x]=1',
  ],
  [{ in: 'query', ...content({ type: 'array', items: POINT }) }, '?p=[{"x":1,"y":2}]', '?p=[{"x":1'],
  [
    { in: 'query', schema: { type: 'array', items: POINT }, explode: false },
    '?p={"x":1,"y":2},{"x":3,"y":4}',
    '?p={"x":1}',
  ],
  [{ in: 'header', schema: LIST }, { P: '1, 2' }, { P: '1' }],
  [{ in: 'cookie', schema: INTEGER }, { cookie: 'a=b; p=1' }, { cookie: 'p=b' }],
];

test('parameters are read in every style', async (t) => {
  const paths = STYLES.map(([parameter], index) => [
    `/${index}/${parameter.in === 'path' ? '{p}' : ''}`,
    { get: { ...OK, parameters: [{ name: 'p', required: true, ...parameter }] } },
  ]);
  const { send } = await serve(t, document(Object.fromEntries(paths)));
  for (const [index, [parameter, ...ways]] of STYLES.entries()) {
    const answers = ways.map((way) =>
      typeof way === 'string' ? send(`GET /${index}/${way}`) : send(`GET /${index}/`, undefined, way),
    );
    const name = parameter.in === 'path' ? '{p}' : `${parameter.in} p`;
    assert.deepEqual((await Promise.all(answers)).map(blamed), [204, name], JSON.stringify(parameter));
  }
});

const PET = object(
  { id: { ...INTEGER, readOnly: true }, name: TEXT, tag: { ...TEXT, nullable: true }, at: POINT, ids: LIST },
  ['id', 'name'],
);
const BINARY = { ...TEXT, format: 'binary' };
const PETS = document(
  {
    '/pets': {
      post: {
        ...OK,
        requestBody: {
          required: true,
          content: {
            'application/json': { schema: ref('Pet') },
            'application/x-www-form-urlencoded': { schema: ref('Pet') },
            'multipart/form-data': { schema: { allOf: [ref('Pet'), object({ photo: BINARY }, ['photo'])] } },
            'multipart/related': { schema: object({ jsonData: ref('Pet'), binaryData: BINARY }, ['binaryData']) },
          },
        },
      },
    },
  },
  { Pet: PET },
);

const multipart = (...parts) => `${parts.map(([head, body]) => `--b\r\n${head}\r\n\r\n${body}\r\n`).join('')}--b--`;
const field = (name, body) => [`content-disposition: form-data; name="${name}"`, body];

test('a wrong body is told each of its faults, and the journal and the log say why', async (t) => {
  const { send, mock, logged } = await serve(t, PETS);
  assert.equal((await send('POST /pets', { name: 'Rex', tag: null })).status, 204);
  const { headers, json } = await send('POST /pets', { tag: 1, at: { x: 1 } });
  assert.equal(headers['content-type'], 'application/problem+json');
  assert.deepEqual(json.invalidParams, [
    { param: '/name', reason: 'is required' },
    { param: '/tag', reason: 'must be string or null' },
    { param: '/at/y', reason: 'is required' },
  ]);
  assert.match((await mock.requests({ status: 400 }))[0].response.body, /\/name is required/);
  assert.match(logged.join(), /POST \/pets gets a 400: \/name is required/);
  assert.equal(blamed(await send('POST /pets')), 'body');
  assert.equal((await send('POST /pets', '{"name"')).json.detail, 'body is not valid JSON');
  const zipped = { 'content-type': 'application/json', 'content-encoding': 'gzip' };
  assert.equal(
    (await call(`${mock.url}/pets`, { method: 'POST', headers: zipped, body: gzipSync('{"name":""}') })).status,
    204,
  );
});

test('forms and parts are checked', async (t) => {
  const { send } = await serve(t, PETS);
  const post = async (type, body) => blamed(await send('POST /pets', body, { 'content-type': type }));
  assert.equal(await post('application/x-www-form-urlencoded', 'name=7&ids=1&ids=2&x=1&y=2'), 204);
  assert.equal(await post('application/x-www-form-urlencoded', 'ids=1&ids=b'), '/name,/ids/1');
  const [form, related] = ['form-data', 'related'].map((kind) => `multipart/${kind}; boundary=b`);
  assert.equal(
    await post(form, multipart(field('name', 'Rex'), field('at', '{"x":1,"y":2}'), field('photo', '\x01'))),
    204,
  );
  assert.equal(await post(form, multipart(field('name', 'Rex'))), '/photo');
  const binary = ['content-id: n1', '\x01'];
  assert.equal(await post(related, multipart(['content-type: application/json', '{"name":"Rex"}'], binary)), 204);
  assert.equal(await post(related, multipart(['content-type: application/json', '{}'], binary)), '/name');
  assert.equal(await post(related, multipart(['content-type: application/json', '{"name":"Rex"}'])), '/binaryData');
  const cut = await send('POST /pets', '--b\r\n', { 'content-type': related });
  assert.deepEqual([cut.status, cut.json.detail], [400, 'the multipart body has no closing boundary']);
});

test('another method is 405 and another type 415, unless validation is off', async (t) => {
  const { send } = await serve(t, PETS);
  const { status, headers, json } = await send('PUT /pets');
  assert.deepEqual([status, headers.allow, json.status], [405, 'POST', 405]);
  assert.equal((await send('POST /pets', 'a', { 'content-type': 'text/plain' })).status, 415);
  const lax = await serve(t, PETS, { validate: false });
  assert.equal((await lax.send('POST /pets', 'a', { 'content-type': 'text/plain' })).status, 204);
  assert.equal((await lax.send('POST /pets', {})).status, 204);
});

test('a failed choice is told as one fault', async (t) => {
  const schema = { ...object({ a: TEXT, b: TEXT }), oneOf: [{ required: ['a'] }, { required: ['b'] }] };
  const { send } = await serve(t, document({ '/': { post: { ...OK, requestBody: content(schema) } } }));
  assert.equal((await send('POST /', {})).json.detail, 'body needs one of a, b');
  assert.equal((await send('POST /', { a: '', b: '' })).json.detail, 'body fits more than one of its alternatives');
});

test('OpenAPI 2.0 has its own way with bodies, forms and lists', async (t) => {
  const ids = { name: 'ids', in: 'query', ...LIST, collectionFormat: 'pipes' };
  const { send } = await serve(t, {
    swagger: '2.0',
    basePath: '/v2',
    paths: {
      '/json': {
        put: {
          parameters: [ids, { name: 'at', in: 'body', schema: { $ref: '#/definitions/Point' } }],
          responses: { 200: { schema: POINT } },
        },
      },
      '/form': { post: { ...OK, parameters: [{ name: 'age', in: 'formData', required: true, ...INTEGER }] } },
    },
    definitions: { Point: POINT },
  });
  assert.deepEqual((await send('PUT /v2/json?ids=1|2', { x: 5, y: 6 })).json, { x: 5, y: 6 });
  assert.equal(blamed(await send('PUT /v2/json?ids=1', { x: 5 })), '/y,query ids');
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  assert.deepEqual(
    [await send('POST /v2/form', 'age=3', form), await send('POST /v2/form', 'age=old', form)].map(blamed),
    [204, '/age'],
  );
});

test('parameters and fields do not take what belongs to their neighbours', async (t) => {
  const map = { type: 'object', additionalProperties: INTEGER };
  const query = (name, schema, more) => ({ name, in: 'query', schema, ...more });
  const parameters = [
    query('filter', map),
    query('x', INTEGER),
    query('at', POINT),
    query('sort', TEXT),
    query('page', INTEGER, { allowEmptyValue: true }),
    query('ids', { type: 'array', items: INTEGER }, { explode: false }),
  ];
  const type = 'application/x-www-form-urlencoded';
  const form = { ...object({ x: TEXT, at: POINT, extra: map }), additionalProperties: false };
  const paths = { '/a': { get: { ...OK, parameters }, post: { ...OK, requestBody: content(form, type) } } };
  const { send } = await serve(t, document(paths));
  const queries = {
    'sort=name&size=1': 204,
    'size=big': 'query filter',
    'x=1': 204,
    'y=1': 'query at',
    'page=&ids=': 204,
    'x=': 'query x',
    'x=1&x=b': 'query x',
  };
  for (const [text, wanted] of Object.entries(queries))
    assert.equal(blamed(await send(`GET /a?${text}`)), wanted, text);
  for (const [text, wanted] of Object.entries({ 'x=a&size=1': 204, 'size=big': '/extra/size' })) {
    assert.equal(blamed(await send('POST /a', text, { 'content-type': type })), wanted, text);
  }
});

test('decimal steps, long base64, foreign regexes and nested choices get the right verdict', async (t) => {
  const nested = (op) => JSON.parse(`${'{"op":"a","x":'.repeat(14)}{"op":"${op}"}${'}'.repeat(14)}`);
  /** A schema, what it takes, and what it refuses. */
  const cases = [
    [{ multipleOf: 0.01 }, [19.99, 0.07, -4.35, 0, 123456789.01], [0.075, 1e-9, 123456789.011]],
    [{ multipleOf: 2 }, [1e21], [2 ** 53 - 1]],
    [{ format: 'byte' }, ['A'.repeat(7e6), 'AQ==', 'AQID\r\nBA=='], ['!!\n', 'A===', 'AQ']],
    [{ pattern: '\\A\\d+\\z' }, ['12'], ['A1z']],
    [{ ...TEXT, pattern: '(?i)abc' }, ['ABC'], [1]],
    [{ pattern: '^\\p{Alnum}+$' }, ['a1'], []],
    [{ patternProperties: { '([': TEXT }, additionalProperties: false }, [{ a: 1 }], []],
    [ref('Sum'), [nested('c')], [nested('z')]],
  ];
  const Sum = { oneOf: ['a', 'b', 'c'].map((op) => object({ op: { enum: [op] }, x: ref('Sum') })) };
  const paths = cases.map(([schema], index) => [`/${index}`, { post: { ...OK, requestBody: content(schema) } }]);
  const { send, logged } = await serve(t, document(Object.fromEntries(paths), { Sum }));
  const warnings = logged.filter((line) => /api\.json:\d+:\d+: this is not an ECMAScript regex/.test(line));
  assert.equal(warnings.length, 3);
  for (const [index, [schema, good, bad]] of cases.entries()) {
    const answers = await Promise.all([...good, ...bad].map((value) => send(`POST /${index}`, JSON.stringify(value))));
    assert.deepEqual(
      answers.map(({ status }) => status),
      [...good.map(() => 204), ...bad.map(() => 400)],
      JSON.stringify(schema),
    );
  }
});

test('HTTP/2 has the host that a document requires, and a JSON part may start with a space', async (t) => {
  const get = { ...OK, parameters: [{ name: 'Host', in: 'header', required: true, schema: TEXT }] };
  const post = { ...OK, requestBody: content(object({ at: POINT }), 'multipart/form-data') };
  const { send, mock } = await serve(t, document({ '/a': { get, post } }));
  assert.equal(await session(t, mock.url).get('/a'), '');
  const form = '--b\r\nContent-Disposition: form-data; name="at"\r\n\r\n {"x":1,"y":2}\r\n--b--';
  assert.equal((await send('POST /a', form, { 'content-type': 'multipart/form-data; boundary=b' })).status, 204);
});

test('a body of millions of values is refused before it is read, but a file is not', async (t) => {
  const many = `[${'{},'.repeat(2_100_000)}{}]`;
  const schema = object({ list: { type: 'array' }, file: { ...TEXT, format: 'binary' } });
  const { send } = await serve(t, document({ '/a': { post: { ...OK, requestBody: content(schema, '*/*') } } }));
  const part = (name) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${many}\r\n--b--`;
  for (const [type, body, status] of [
    ['application/json', `{"list":${many}}`, 413],
    ['application/x-www-form-urlencoded', `list=${many}`, 413],
    ['multipart/form-data; boundary=b', part('list'), 413],
    ['multipart/form-data; boundary=b', part('file'), 204],
  ]) {
    assert.equal((await send('POST /a', body, { 'content-type': type })).status, status, type);
  }
});
