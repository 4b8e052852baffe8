import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:http2';
import { test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { call, example, frame, frames, rawCall, serve, stub } from './clients.js';

const GET = 'shop.Shop/GetItem';
const named = (when, name, reply) => ({ when, where: { 'body.item_name': name }, reply });
const mock = await serve({
  limits: { 'grpc-message-bytes': 1000, 'request-body-bytes': 100_000 },
  services: [
    {
      when: GET,
      where: { 'body.id': 7, 'header.x-tenant': 'acme' },
      reply: { json: { id: '{{ body.id }}', name: 'Lamp' } },
    },
    {
      when: GET,
      where: { 'body.id': 9007199254740993n },
      reply: { json: { id: 9223372036854775807n, name: '{{ body.id }}' } },
    },
    {
      when: GET,
      where: { 'body.id': { min: 100, max: 200 }, 'body.size': 0, 'body.itemName': '' },
      reply: { json: { name: '{{ body.size }}' } },
    },
    {
      when: GET,
      where: { body: { includes: { parts: [{ unit_price: '5', id: 1 }] } } },
      reply: { json: '{{ body.parts.0 }}' },
    },
    {
      when: GET,
      where: { 'header.x-key-bin': 'AQI=' },
      reply: { trailers: { 'x-key-bin': '{{ header.x-key-bin }}' } },
    },
    {
      when: GET,
      where: { 'body.id': 404 },
      reply: {
        'grpc-status': 'NOT_FOUND',
        'grpc-message': '100% of "{{ body.item_name }}" is gone ',
        'grpc-details': [{ '@type': 'google.rpc.ErrorInfo', reason: 'ID_{{ body.id }}' }],
      },
    },
    named(GET, 'flaky', [{ 'grpc-status': 14, times: 1 }, { json: { name: 'back' } }]),
    named(GET, 'slow', { delay: { ms: 60_000 } }),
    named(GET, 'zipped', { json: { name: 'z' }, gzip: true }),
    named(GET, 'reset', { wire: [{ do: 'headers' }, { do: 'rst-stream', code: 'ENHANCE_YOUR_CALM' }] }),
    named(GET, 'gateway', { status: 503, text: 'down' }),
    named(GET, 'bytes', { base64: 'EgFi' }),
    named(GET, 'wrong', { json: { unit_price: '{{ body.item_name }}' } }),
    named('shop.Shop/Watch', 'two', {
      messages: [{ json: { id: 1 } }, { json: { id: '{{ body.id }}' }, delay: { ms: 5 } }],
      'grpc-status': 'ABORTED',
    }),
    named('shop.Shop/Watch', 'slow', { messages: [{}, { delay: { ms: 60_000 } }] }),
    {
      when: 'shop.Shop/Upload',
      where: { 'header.x-all': { present: true } },
      reply: { json: { id: '{{ messages.0.id }}', unit_price: '{{ messages | length }}' } },
    },
    { when: 'shop.Shop/Upload', reply: { json: { id: '{{ body.id }}' } } },
    named('shop.Shop/Chat', 'quiet', { messages: [] }),
    named('shop.Shop/Chat', 'late', { json: { name: 'late' }, delay: { ms: 20 }, trailers: { 'x-late': 'yes' } }),
    named('shop.Shop/Chat', 'stop', { json: { name: 'last' }, 'grpc-status': 'DATA_LOSS' }),
    named('shop.Shop/Chat', 'reset', { wire: [{ do: 'rst-stream', code: 'ENHANCE_YOUR_CALM' }] }),
    { when: 'shop.Shop/Chat', reply: { json: { name: '{{ body.item_name }}' } } },
  ],
});
const shop = stub(mock);
const get = (query, options) => call(shop, 'GetItem', query, options);
const said = (...names) => names.map((itemName) => ({ itemName }));
const namesIn = ({ messages }) => messages.map(({ name }) => name);

test('rules see fields by either spelling, with their defaults and all their digits', async () => {
  assert.deepEqual((await get({ id: 7 }, { metadata: { 'x-tenant': 'acme' } })).messages, [{ id: '7', name: 'Lamp' }]);
  assert.deepEqual((await get({ id: '9007199254740993' })).messages, [
    { id: '9223372036854775807', name: '9007199254740993' },
  ]);
  assert.deepEqual(namesIn(await get({ id: 150 })), ['SIZE_UNSPECIFIED']);
  assert.deepEqual((await get({ parts: [{ id: 1, unitPrice: 5, name: 'é' }] })).messages, [
    { id: '1', name: 'é', unitPrice: 5 },
  ]);
  const key = Buffer.from([1, 2]);
  assert.deepEqual((await get({}, { metadata: { 'x-key-bin': key } })).trailers['x-key-bin'], key);
  assert.equal((await rawCall(mock, GET, frame(''), { 'x-key-bin': 'AQI' })).fields['x-key-bin'], 'AQI');
});

test('what no written service matches gets a sample', async () => {
  for (const id of [7, '9007199254740992', 201]) {
    assert.deepEqual((await get({ id })).messages, [{ id: '1001', name: 'Example', unitPrice: 20 }]);
  }
  assert.equal((await call(shop, 'Watch', {})).messages.length, 3);
});

test('a status has its message and details, and goes with the headers alone', async () => {
  const { status, details, trailers, headers } = await get({ id: 404, itemName: 'café\n' });
  assert.deepEqual([status, details, headers], ['NOT_FOUND', '100% of "café\n" is gone ', undefined]);
  const { root } = protobuf.parse(`syntax = "proto3"; message Info { string reason = 1; }
    message Any { string url = 1; Info value = 2; } message Status { int32 code = 1; string message = 2; repeated Any details = 3; }`);
  assert.deepEqual(root.lookupType('Status').decode(trailers['grpc-status-details-bin']).toJSON(), {
    code: 5,
    message: details,
    details: [{ url: 'type.googleapis.com/google.rpc.ErrorInfo', value: { reason: 'ID_404' } }],
  });
});

test('turns, steps, HTTP errors and ready-made bytes work on a call', async () => {
  const statuses = [];
  for (const query of said('flaky', 'flaky', 'reset', 'gateway')) statuses.push((await get(query)).status);
  assert.deepEqual(statuses, ['UNAVAILABLE', 'OK', 'RESOURCE_EXHAUSTED', 'UNAVAILABLE']);
  assert.deepEqual(namesIn(await get({ itemName: 'bytes' })), ['b']);
});

test('a reply that does not fit its type is INTERNAL, and logged', async () => {
  const { status, details } = await get({ itemName: 'wrong' });
  assert.equal(status, 'INTERNAL');
  assert.match(details, /not a valid shop.Item: unit_price: "wrong" is not an integer/);
  assert.match(mock.log.join(), /shop.Shop\/GetItem: the reply is not/);
});

test('a server stream sends its messages and then its status', async () => {
  const { messages, status } = await call(shop, 'Watch', { itemName: 'two', id: 2 });
  assert.deepEqual([messages, status], [[{ id: '1' }, { id: '2' }], 'ABORTED']);
});

test('a client stream is matched at its end, and only `messages` is bounded', async () => {
  const upload = (count, metadata) =>
    call(
      shop,
      'Upload',
      Array.from({ length: count }, (_, at) => ({ id: at + 1 })),
      { metadata },
    );
  assert.deepEqual((await upload(3, { 'x-all': '1' })).messages, [{ id: '1', unitPrice: 3 }]);
  assert.deepEqual((await upload(0)).messages, [{}]);
  assert.deepEqual((await upload(1000)).messages, [{ id: '1000' }]);
  assert.match((await upload(1000, { 'x-all': '1' })).details, /limits.grpc-message-bytes/);
  const beyondBodyLimit = Buffer.concat(Array(30_000).fill(frame('\x08\x01')));
  assert.equal((await rawCall(mock, 'shop.Shop/Upload', beyondBodyLimit)).status, 0);
});

test('a bidirectional call answers each message before the next is sent', async () => {
  const chat = shop.Chat();
  for (const itemName of ['a', 'b']) {
    chat.write({ itemName });
    assert.deepEqual(await once(chat, 'data'), [{ name: itemName }]);
  }
  assert.equal((await once(chat.end(), 'status'))[0].code, 0);
});

test('its answers keep their order, until a status or a step ends it', async () => {
  const ordered = await call(shop, 'Chat', said('quiet', 'a', 'late', 'quiet', 'b'));
  assert.deepEqual([namesIn(ordered), ordered.status, ordered.trailers['x-late']], [['a', 'late', 'b'], 'OK', 'yes']);
  const stopped = await call(shop, 'Chat', said('a', 'stop', 'b'));
  assert.deepEqual([namesIn(stopped), stopped.status], [['a', 'last'], 'DATA_LOSS']);
  assert.equal((await call(shop, 'Chat', said('a', 'reset'))).status, 'RESOURCE_EXHAUSTED');
  assert.deepEqual((await call(shop, 'Chat', [])).status, 'OK');
});

test('the deadline ends a call that waits, whether or not its answer has begun', async () => {
  const slow = frame('\x12\x04slow');
  assert.equal((await rawCall(mock, GET, slow, { 'grpc-timeout': '5m' })).status, 4);
  const { status, body } = await rawCall(mock, 'shop.Shop/Watch', slow, { 'grpc-timeout': '5000u' });
  assert.deepEqual([status, frames(body).length], [4, 1]);
});

test('gzip goes both ways, where the client can read it', async () => {
  const zipped = frame('\x12\x06zipped');
  const [[flag, bytes]] = frames((await rawCall(mock, GET, zipped, { 'grpc-accept-encoding': 'deflate, gzip' })).body);
  assert.deepEqual([flag, gunzipSync(bytes).toString()], [1, '\x12\x01z']);
  assert.deepEqual((await rawCall(mock, GET, zipped, { 'accept-encoding': 'gzip' })).body, frame('\x12\x01z'));
  const inKind = await rawCall(mock, GET, frame(gzipSync('\x12\x05bytes'), 1), { 'grpc-encoding': 'gzip' });
  assert.deepEqual([inKind.fields['grpc-encoding'], inKind.body[0]], ['gzip', 1]);
});

test('a wrong call gets a status with the reason', async () => {
  const gzip = { 'grpc-encoding': 'gzip' };
  for (const [method, body, headers, status, reason] of [
    ['shop.Shop/GetItme', frame(''), {}, 12, /no method "shop.Shop\/GetItme". Did you mean "shop.Shop\/GetItem"/],
    [GET, frame('\x12\x05a'), {}, 13, /not a valid shop.Query: itemName: un-finished/],
    ['shop.Shop/Chat', Buffer.concat([frame(''), frame('\x08')]), {}, 13, /not a valid shop.Query: id/],
    [GET, frame('abc').subarray(0, 6), {}, 13, /after 1 of a message's 3 bytes/],
    [GET, '', {}, 12, /the request has none/],
    [GET, Buffer.alloc(10), {}, 12, /the request has more/],
    [GET, frame(Buffer.alloc(1001)), {}, 8, /1001 bytes, and the limit is 1000/],
    [GET, frame(Buffer.alloc(200_000)), {}, 8, /request-body-bytes/],
    [GET, frame(gzipSync(Buffer.alloc(100_000)), 1), gzip, 8, /inflates past the limit/],
    [GET, frame('abc', 1), gzip, 13, /not valid gzip/],
    [GET, frame('abc', 1), {}, 13, /names no encoding/],
    [GET, frame('abc', 1), { 'grpc-encoding': 'snappy' }, 12, /"snappy" is not one of/],
    [GET, frame(''), { 'grpc-timeout': 'soon' }, 13, /timeout is malformed/],
  ]) {
    const answer = await rawCall(mock, method, body, headers);
    assert.equal(answer.status, status, answer.message);
    assert.match(answer.message, reason);
  }
});

test("without samples, an unmatched call is told its near miss; Maock's form and HTTP work beside it", async () => {
  const path = { 'header-name': ':path', matchType: 'EqualsTo', input: '/shop.Shop/Watch' };
  const raw = { 'status-code': 200, payload: { 'msg-payload': '\x12\x03raw' }, 'grpc-prefix': true };
  const strict = await serve({
    'proto-samples': false,
    services: [
      { when: GET, where: { 'body.size': 'LARGE' } },
      { when: 'GET /hello', reply: { text: 'hi' } },
      {
        Request: { name: 'raw', headers: [path] },
        Responses: [{ name: 'raw', ...raw, trailers: [{ header: 'grpc-status: 0' }] }],
      },
    ],
  });
  const { status, message } = await rawCall(strict, GET, frame(''));
  assert.equal(status, 12);
  assert.match(message, /expected body.size equals "LARGE", but got "SIZE_UNSPECIFIED"/);
  assert.equal(await (await fetch(`${strict.url}/hello`)).text(), 'hi');
  assert.deepEqual((await rawCall(strict, 'shop.Shop/Watch', 'not even framed')).body, frame('\x12\x03raw'));
  await strict.addService({ when: 'shop.Shop/*', reply: { 'grpc-status': 'UNAUTHENTICATED' } });
  assert.equal((await rawCall(strict, 'shop.Shop/Upload', '')).status, 16);
  await assert.rejects(strict.addService({ when: GET, reply: { json: { nmae: 1 } } }), /Did you mean "name"/);
});

test('the route guide example answers all four kinds of call', async () => {
  const guide = stub(
    await serve(example('route-guide/mock.yaml')),
    'routeguide.RouteGuide',
    example('route-guide/route_guide.proto'),
  );
  const [here, there] = [{ latitude: 514778000 }, { latitude: 1, longitude: -2 }];
  assert.deepEqual((await call(guide, 'GetFeature', here)).messages, [{ name: 'Royal Observatory', location: here }]);
  assert.equal((await call(guide, 'GetFeature', { latitude: 1e9 })).status, 'OUT_OF_RANGE');
  const { messages } = await call(guide, 'ListFeatures', { lo: there, hi: here });
  assert.deepEqual(
    messages.map(({ location }) => location),
    [there, here],
  );
  assert.deepEqual((await call(guide, 'RecordRoute', [here, there])).messages, [{ pointCount: 2, featureCount: 1 }]);
  const chat = await call(
    guide,
    'RouteChat',
    ['hi', 'bye', 'unheard'].map((message) => ({ message })),
  );
  assert.deepEqual(chat.messages, [{ message: 'You said: hi' }, { message: 'Goodbye' }]);
});

test('messages that are never finished are charged to the memory budget', async () => {
  const small = await serve({ limits: { 'buffered-bytes': 2_000_000 } });
  const session = connect(small.url).on('error', () => {});
  const closed = Array.from({ length: 8 }, () => {
    const stream = session.request({
      ':method': 'POST',
      ':path': '/shop.Shop/Chat',
      'content-type': 'application/grpc',
    });
    stream.write(frame(''));
    stream.once('data', () => stream.write(frame(Buffer.alloc(1_000_000)).subarray(0, -1)));
    return new Promise((resolve) => stream.on('error', () => {}).on('close', resolve));
  });
  await Promise.all(closed);
  session.destroy();
  assert.match(small.log.join(), /buffered-bytes/);
});
