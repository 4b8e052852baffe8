import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { frame, frames, serve } from './clients.js';

const failure = { 'grpc-status': 'NOT_FOUND', 'grpc-message': 'é', 'grpc-details': [{ '@type': 'shop.Item', id: 1 }] };
const mock = await serve({
  services: [
    { when: 'shop.Shop/GetItem', where: { 'body.id': 0 }, reply: failure },
    { when: 'shop.Shop/GetItem', where: { 'body.id': 9 }, reply: { delay: { ms: 60_000 } } },
    { when: 'shop.Shop/GetItem', reply: { json: { id: '{{ body.id }}' }, trailers: { 'x-cost': 1 } } },
    { when: 'shop.Shop/Watch', reply: { messages: [{ json: { id: 1 } }, { json: { id: 2 } }], ...failure } },
    { when: 'shop.Shop/Chat', reply: { json: { id: '{{ body.id }}' }, trailers: { 'x-cost': 1 } } },
  ],
});
const ERROR = { code: 'not_found', message: 'é', details: [{ type: 'shop.Item', value: 'CAE' }] };
const ITEM = { id: '7', name: '', unitPrice: 0 };

async function post(method, type, body, headers = {}) {
  const response = await fetch(`${mock.url}/shop.Shop/${method}`, {
    method: 'POST',
    body,
    headers: { 'content-type': type, ...headers },
  });
  return { status: response.status, headers: response.headers, body: Buffer.from(await response.arrayBuffer()) };
}
const texts = (body) => frames(body).map(([flags, bytes]) => [flags, bytes.toString()]);

test('gRPC-Web has its trailers in a last frame, in binary or in base64', async () => {
  const expected = [
    [0, '\x08\x07'],
    [128, 'grpc-status: 0\r\nx-cost: 1\r\n'],
  ];
  const binary = await post('GetItem', 'application/grpc-web+proto', frame('\x08\x07'));
  assert.deepEqual([binary.headers.get('content-type'), texts(binary.body)], ['application/grpc-web+proto', expected]);
  const inTwoRuns = [frame('\x08\x07').subarray(0, 1), frame('\x08\x07').subarray(1)].map((run) =>
    run.toString('base64'),
  );
  const text = await post('GetItem', 'application/grpc-web-text', inTwoRuns.join(''));
  assert.deepEqual(texts(Buffer.from(text.body.toString(), 'base64')), expected);
  const [one, two, [, trailers]] = texts((await post('Watch', 'application/grpc-web', frame(''))).body);
  assert.deepEqual(
    [one, two],
    [
      [0, '\x08\x01'],
      [0, '\x08\x02'],
    ],
  );
  assert.match(trailers, /^grpc-status: 5\r\ngrpc-message: %C3%A9\r\ngrpc-status-details-bin: /);
});

test("Connect's unary calls are plain HTTP, with JSON or protobuf, by POST or GET", async () => {
  const json = await post('GetItem', 'application/json; charset=utf-8', '{"id":7,"later":true}');
  assert.deepEqual([JSON.parse(json.body), json.headers.get('trailer-x-cost')], [ITEM, '1']);
  assert.equal((await post('GetItem', 'application/proto', '\x08\x07')).body.toString(), '\x08\x07');
  const zipped = await post('GetItem', 'application/json', gzipSync('{"id":7}'), { 'content-encoding': 'gzip' });
  assert.deepEqual([JSON.parse(zipped.body), zipped.headers.get('content-encoding')], [ITEM, 'gzip']);
  const get = (query) => fetch(`${mock.url}/shop.Shop/GetItem?connect=v1&${query}`);
  assert.deepEqual(await (await get('encoding=json&message=%7B%22id%22:7%7D')).json(), ITEM);
  assert.equal(await (await get('encoding=proto&base64=1&message=CAc')).text(), '\x08\x07');
});

test("Connect's errors have an HTTP status and JSON", async () => {
  const answers = [
    await post('GetItem', 'application/proto', ''),
    await post('GetItem', 'application/json', '{"id":"x"}'),
    await post('GetItem', 'application/json', '{"id":9}', { 'connect-timeout-ms': '5' }),
  ];
  assert.deepEqual(JSON.parse(answers[0].body), ERROR);
  assert.deepEqual(
    answers.map(({ status, body }) => `${status} ${JSON.parse(body).code}`),
    ['404 not_found', '400 invalid_argument', '504 deadline_exceeded'],
  );
  assert.equal((await post('GetItem', 'text/xml', '')).status, 415);
  assert.match((await post('Watch', 'application/json', '{}')).body.toString(), /takes .*application\/connect\+json/);
  assert.equal((await fetch(`${mock.url}/shop.Shop/Watch`)).status, 405);
});

test("Connect's streams end with a frame of JSON", async () => {
  const parsed = ({ body }) => texts(body).map(([flags, json]) => [flags, JSON.parse(json)]);
  assert.deepEqual(parsed(await post('Watch', 'application/connect+json', frame('{}'))).at(-1), [2, { error: ERROR }]);
  assert.deepEqual(parsed(await post('Chat', 'application/connect+json', frame('{"id":7}'))), [
    [0, ITEM],
    [2, { metadata: { 'x-cost': ['1'] } }],
  ]);
});
