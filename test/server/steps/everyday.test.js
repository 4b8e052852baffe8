import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { Delivery } from '../../../dist/server/answer/delivery.js';
import { spawnProgram } from '../../support/mock.js';
import { argument, pointer, service } from '../../support/mock-config.js';
import { needs } from '../../support/programs.js';
import { ask, h1, h2, head, session, statuses, times } from '../harness.js';
import { BODY, cancel, get, outcome, serve } from './harness.js';

const HOUR = { ms: 3_600_000 };

async function timed(work) {
  const startMs = performance.now();
  const result = await work();
  return { result, ms: performance.now() - startMs };
}

test('a delay is never short, on either protocol', async (t) => {
  const mock = await serve(t, { '/': { delay: { ms: 60 } } });
  for (const request of [() => get(session(t, mock)), async () => ({ body: await (await fetch(mock.url)).text() })]) {
    const { result, ms } = await timed(request);
    assert.equal(result.body, BODY);
    assert.ok(ms >= 60, `${ms} ms`);
  }
});

test('others are answered while thousands wait, and cancelling those is no reset flood', async (t) => {
  const mock = await serve(t, {
    '/': { delay: HOUR },
    '/steps': { wire: [{ do: 'headers' }, { do: 'wait', ...HOUR }] },
  });
  const client = h2(mock);
  let id = -1;
  const next = () => (id += 2);
  for (const path of ['/', '/steps', '/']) {
    const requests = times(2000, () => client.request(next(), path));
    client.send(...requests, client.request(next(), '/plain'));
    assert.equal((await client.response(id)).body, BODY);
    client.send(...requests.map(({ streamId }) => cancel(streamId)));
  }
  await client.roundTrip();
  assert.deepEqual(mock.logged, []);
});

test('a bandwidth limit paces the body', async (t) => {
  const mock = await serve(t, {
    '/': { 'generated-payload': { bytes: 10_000, fill: 'ab' }, 'bytes-per-second': 100_000 },
  });
  const client = h2(mock);
  const { result, ms } = await timed(() => client.send(client.request(1, '/')).then(() => client.response(1)));
  assert.equal(result.body, 'ab'.repeat(5000));
  assert.ok(ms >= 100, `${ms} ms`);
  assert.equal(client.frames.filter(({ type }) => type === 'DATA').length, 10);
  const overHttp1 = await timed(async () => (await fetch(mock.url)).text());
  assert.equal(overHttp1.result.length, 10_000);
  assert.ok(overHttp1.ms >= 100);
});

test('trailers take templates, and outlast a script', async (t) => {
  const trailers = [{ header: 'x-path: $', placeholder: '$', arguments: [argument('Header', ':path')] }];
  const luaScript = 'function customize_response(_, _, headers) return headers, "scripted" end';
  const mock = await serve(t, { '/': { trailers }, '/lua': { trailers: [{ header: 'x-sum: 7' }], luaScript } });
  const client = session(t, mock);
  assert.equal((await get(client)).trailers['x-path'], '/');
  const { body, trailers: kept } = await get(client, '/lua');
  assert.deepEqual([body, kept['x-sum']], ['scripted', '7']);
  assert.match(await h1(mock, head('GET /', 'Connection: close')).closed(), /Hello, world\r\n0\r\nx-path: \/\r\n\r\n$/);
});

test('1xx answers come ahead of the delay', async (t) => {
  const informational = [{ 'status-code': 103, fields: ['Link: </a.css>'] }];
  const mock = await serve(t, { '/': { informational }, '/slow': { informational, delay: HOUR } });
  const client = session(t, mock);
  const { interim, body } = await get(client);
  assert.deepEqual([interim[0][':status'], interim[0].link, body], [103, '</a.css>', BODY]);
  const slow = client.request({ ':path': '/slow' }).on('error', () => {});
  assert.equal((await once(slow, 'headers'))[0][':status'], 103);
  assert.deepEqual(
    statuses(await h1(mock, head('GET /') + head('GET /', 'Connection: close')).closed()),
    [103, 200, 103, 200],
  );
  assert.deepEqual(statuses(await h1(mock, 'GET / HTTP/1.0\r\n\r\n').closed()), [200]);
});

test('the services answer pushes, if the client allows them', async (t) => {
  const mock = await serve(t, { '/': { push: ['/a.css', '/'] }, '/a.css': { body: 'p{}', delay: { ms: 1 } } });
  const client = session(t, mock);
  const pushes = [];
  client.on('stream', (stream, headers) => pushes.push(outcome(stream).then(({ body }) => [headers[':path'], body])));
  assert.equal((await get(client)).body, BODY);
  assert.deepEqual(await Promise.all(pushes), [
    ['/a.css', 'p{}'],
    ['/', BODY],
  ]);
  assert.equal((await get(session(t, mock, { settings: { enablePush: false } }))).body, BODY);
  assert.equal(await (await fetch(mock.url)).text(), BODY);
});

test('gzip follows accept-encoding', async (t) => {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('Header', 'x')] };
  const mock = await serve(t, { '/': { gzip: true }, '/echo': { gzip: true, payload } });
  const client = session(t, mock);
  const wanted = ['gzip', 'br, GZIP;q=0.1', '*', 'x-gzip', 'identity;q=0.5, gzip ; q=0.5'];
  for (const accepted of [...wanted, '', 'br', 'gzip;q=0', '*, gzip;q=0.000', 'identity, gzip;q=0.9', '*;q=0']) {
    const { headers, bytes } = await get(client, '/', { 'accept-encoding': accepted });
    assert.equal(headers['content-encoding'], wanted.includes(accepted) ? 'gzip' : undefined, accepted);
    assert.equal(headers.vary, 'accept-encoding');
    assert.equal(String(wanted.includes(accepted) ? gunzipSync(bytes) : bytes), BODY);
  }
  for (const x of ['one', 'two']) assert.equal(await (await fetch(`${mock.url}/echo`, { headers: { x } })).text(), x);
});

test('a generated body can be a gRPC message', async (t) => {
  const mock = await serve(t, {
    '/': { 'generated-payload': { 'prefix-hex': '0a 03', bytes: 3 }, 'grpc-prefix': true },
  });
  assert.equal((await get(session(t, mock))).bytes.toString('hex'), '00000000050a03000000');
});

test('replies that have one file share its encodings too', () => {
  const response = { status: 200, fields: [':status', '200'], body: Buffer.from(BODY) };
  const request = { fields: ['accept-encoding', 'gzip'] };
  for (const keys of [{ grpcPrefix: true }, { gzip: true }, { grpcPrefix: true, gzip: true }]) {
    const [one, other] = times(2, () => new Delivery({ prelude: [], ...keys }).encode(response, request).body);
    assert.equal(one, other);
    assert.equal(String((keys.gzip ? gunzipSync(one) : one).subarray(keys.grpcPrefix ? 5 : 0)), BODY);
  }
});

test('times counts for the mock, or for each connection, and starts again at a reset', async (t) => {
  const mock = await serve(t, {
    '/': [
      { body: 'a', times: 2 },
      { body: 'b', times: 1 },
      { body: 'c', weight: 0 },
    ],
    '/each': [{ body: 'c' }, { body: 'a', times: 1, 'times-per': 'connection' }],
  });
  const bodies = async (path, count) => {
    const client = session(t, mock);
    return (await Promise.all(times(count, () => get(client, path)))).map(({ body }) => body).join('');
  };
  assert.deepEqual([await bodies('/', 1), await bodies('/', 4)], ['a', 'abcc']);
  assert.deepEqual([await bodies('/each', 3), await bodies('/each', 2)], ['acc', 'ac']);
  await mock.addService(service('other', [pointer('/a', 'EqualsTo', '1')]));
  assert.equal(await bodies('/', 1), 'c');
  await mock.reset();
  assert.equal(await bodies('/', 1), 'a');
});

test('an early answer stops the upload, and the other responses still get the body', async (t) => {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('RawPayload')] };
  const early = { 'answer-early': true, 'status-code': 413 };
  const mock = await serve(t, {
    '/': [{ ...early, times: 1 }, { payload }],
    '/paced': { ...early, 'bytes-per-second': 1e6 },
  });
  const client = session(t, mock);
  for (const path of ['/', '/paced']) {
    const stream = client.request({ ':path': path, ':method': 'POST' });
    stream.write('never ends');
    const { status, body, code } = await outcome(stream);
    assert.deepEqual([status, body, code], [413, BODY, 0]);
  }
  assert.deepEqual(await ask(client, '/', 'whole'), { status: 200, body: 'whole' });
  assert.match(await h1(mock, head('POST /paced', 'Content-Length: 9')).closed(), /^HTTP\/1.1 413 .*Hello, world$/s);
});

test('the journal tells a cancelled delay from an answer', async (t) => {
  const mock = await serve(t, { '/': { delay: HOUR }, '/cut': { wire: [{ do: 'rst-stream' }] } });
  const client = h2(mock);
  client.send(client.request(1, '/'), cancel(1), client.request(3, '/cut'));
  await client.frame('RST_STREAM', 3);
  assert.deepEqual(
    (await mock.requests()).map(({ outcome }) => outcome),
    ['aborted', 'answered'],
  );
});

test('curl decodes gzip, and nghttp takes a push', needs('curl', 'nghttp'), async (t) => {
  const mock = await serve(t, { '/': { gzip: true, push: ['/plain'], informational: [{ 'status-code': 103 }] } });
  const curl = await spawnProgram('curl', [
    '-si',
    '--noproxy',
    '*',
    '--compressed',
    '--http2-prior-knowledge',
    mock.url,
  ]).exited;
  assert.match(curl.stdout, /HTTP\/2 103.*content-encoding: gzip.*Hello, world$/s);
  const nghttp = await spawnProgram('nghttp', ['-nv', mock.url]).exited;
  assert.match(
    nghttp.stdout,
    /:path: \/plain.*recv PUSH_PROMISE.*recv DATA frame <length=12, flags=0x01, stream_id=2>/s,
  );
});
