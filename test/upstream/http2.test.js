import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { test } from 'node:test';
import { ErrorCode } from '../../dist/h2/index.js';
import { ask, askMany, client, closed, h1Server, h2Server, scriptedServer } from './peers.js';

const POST = [':method', 'POST'];

test('large bodies and trailers cross in both directions', async (t) => {
  const server = await h2Server(t, (request, response) => {
    response.addTrailers({ checksum: 'abc' });
    request.pipe(response);
  });
  const body = randomBytes(3_000_000).toString('latin1');
  const response = await ask(client(t), server, { fields: POST, body });
  assert.deepEqual(response.fields.slice(0, 2), [':status', '200']);
  assert.ok(response.body === body);
  assert.deepEqual(response.trailers, ['checksum', 'abc']);
});

test('requests queue at the stream limit, on one connection, and none is refused', async (t) => {
  let open = 0;
  let most = 0;
  const script = ({ answer, path }) => {
    most = Math.max(most, ++open);
    setImmediate(() => {
      open--;
      answer(path);
    });
  };
  const server = await scriptedServer(t, script, { settings: { maxConcurrentStreams: 3 } });
  const responses = await askMany(40, client(t), server);
  for (const [n, { body, sent }] of responses.entries()) assert.deepEqual([body, sent[1]], [`/${n}`, 2 * n + 1]);
  assert.equal(most, 3);
  assert.equal(server.sockets.length, 1);
});

test('a pool of four connections uses all four', async (t) => {
  const server = await h2Server(t);
  const upstream = client(t);
  const used = new Set();
  for (let round = 0; round < 100 && used.size < 4; round++) {
    for (const { sent } of await askMany(64, upstream, server, { connections: 4 })) used.add(sent[0]);
  }
  assert.deepEqual([used.size, server.sockets.length], [4, 4]);
});

test('when stream ids run out, a new connection takes over and the old one says GOAWAY', async (t) => {
  const server = await scriptedServer(t, ({ answer, path }) => answer(path));
  const responses = await askMany(7, client(t, { firstStreamId: 2 ** 31 - 5 }), server);
  for (const [n, { body }] of responses.entries()) assert.equal(body, `/${n}`);
  assert.equal(server.sockets.length, 3);
  await closed(server.sockets[0]);
  assert.equal(server.log.goAways[0], ErrorCode.NoError);
});

test('a refused request is sent again with its body', async (t) => {
  const server = await scriptedServer(t, ({ session, stream, count, whole, answer }) => {
    if (count === 1) session.reset(stream, ErrorCode.RefusedStream);
    else whole.then(answer);
  });
  const response = await ask(client(t), server, { fields: POST, body: 'once more' });
  assert.equal(response.body, 'once more');
  assert.equal(response.sent[1], 1);
});

for (const [name, refuse] of [
  ['REFUSED_STREAM', ({ session, stream }) => session.reset(stream, ErrorCode.RefusedStream)],
  ['GOAWAY', ({ session }) => session.goAway({ lastStreamId: 0 })],
]) {
  test(`a request that always meets ${name} is given up`, async (t) => {
    const server = await scriptedServer(t, refuse);
    assert.match((await ask(client(t), server)).failure, new RegExp(`gave up after 4 attempts: .*${name}`));
    assert.equal(server.log.paths.length, 4);
  });
}

test('a server that serves three requests to a connection gets each request once', async (t) => {
  const server = await scriptedServer(t, ({ session, stream, answer, path }) => {
    if (stream.id === 5) session.goAway();
    answer(path);
  });
  const responses = await askMany(30, client(t), server);
  for (const [n, { body }] of responses.entries()) assert.equal(body, `/${n}`);
  assert.equal(server.log.paths.length, 30);
});

const goAway = (lastStreamId, code = 0) => ({
  type: 'GOAWAY',
  streamId: 0,
  lastStreamId,
  code,
  debugData: Buffer.alloc(0),
});
const reset = (code) => ({ type: 'RST_STREAM', streamId: 1, code });
// Each fault follows either nothing, or the start of a response.
for (const [name, begun, frame, reason] of [
  ['a reset', false, reset(ErrorCode.Internal), /reset the stream with INTERNAL_ERROR/],
  ['a close', false, undefined, /the server closed the connection/],
  ['a close after a GOAWAY that covers it', false, goAway(1, ErrorCode.Internal), /after GOAWAY\(INTERNAL_ERROR\)/],
  ['a close within the body', true, undefined, /cut short/],
  ['RST_STREAM(NO_ERROR) within the body', true, reset(ErrorCode.NoError), /cut short.*NO_ERROR/],
  ['REFUSED_STREAM within the body', true, reset(ErrorCode.RefusedStream), /cut short/],
  ['HTTP_1_1_REQUIRED within the body', true, reset(ErrorCode.Http11Required), /cut short/],
  ['a GOAWAY below an answered stream', true, goAway(0), /cut short/],
]) {
  test(`${name} fails the request, which is not sent again`, async (t) => {
    const server = await scriptedServer(t, ({ count, answer, raw, hangUp }) => {
      if (count > 1) return answer('fine');
      if (begun) answer('par', false);
      if (frame) raw(frame);
      hangUp();
    });
    const upstream = client(t);
    assert.match((await ask(upstream, server)).failure, reason);
    await closed(server.sockets[0]);
    assert.equal((await ask(upstream, server)).body, 'fine');
    assert.equal(server.log.paths.length, 2);
  });
}

test('a body shorter than its content-length is a failure', async (t) => {
  const server = await scriptedServer(t, ({ answer }) => answer('short', true, ['content-length', '10']));
  assert.match((await ask(client(t), server)).failure, /broke the protocol \(PROTOCOL_ERROR\)/);
});

test('a whole answer and RST_STREAM(NO_ERROR) during the upload is a success', async (t) => {
  const server = await scriptedServer(t, ({ session, stream, answer }) => {
    answer('early');
    session.reset(stream, ErrorCode.NoError);
  });
  assert.equal((await ask(client(t), server, { fields: POST, body: Buffer.alloc(1e6) })).body, 'early');
});

test('the upload goes on after an early answer', async (t) => {
  let upload;
  const server = await scriptedServer(t, ({ answer, whole }) => {
    answer('early');
    upload = whole;
  });
  assert.equal((await ask(client(t), server, { fields: POST, body: Buffer.alloc(1e6) })).body, 'early');
  assert.equal((await upload).length, 1e6);
});

for (const [name, demand] of [
  ['RST_STREAM', ({ session, stream }) => session.reset(stream, ErrorCode.Http11Required)],
  ['GOAWAY', ({ session }) => session.goAway({ lastStreamId: 0, code: ErrorCode.Http11Required })],
]) {
  test(`${name}(HTTP_1_1_REQUIRED) falls back, unless the request names HTTP/2`, async (t) => {
    const server = await scriptedServer(t, demand);
    const upstream = client(t);
    for (const { body } of await askMany(5, upstream, server, { fields: POST, body: 'kept' })) {
      assert.match(body, /"httpVersion":"1.1".*"body":"kept"/);
    }
    assert.match((await ask(upstream, server, { protocol: 'h2' })).failure, /HTTP_1_1_REQUIRED/);
  });
}

test('a timeout resets the stream, and spares the connection', async (t) => {
  const server = await h2Server(t, (request, response) => request.url === '/' && response.end('fine'));
  const upstream = client(t);
  await ask(upstream, server);
  const arrived = once(server.server, 'stream');
  assert.equal((await ask(upstream, server, { path: '/never', timeoutMs: 30 })).failure, 'timed out after 30 ms');
  const [stream] = await arrived;
  assert.equal((await ask(upstream, server)).body, 'fine');
  assert.equal(stream.rstCode, ErrorCode.Cancel);
  assert.equal(server.sockets.length, 1);
});

test('a request times out while it is queued, and closing fails the rest', async (t) => {
  const server = await scriptedServer(t, () => {}, { settings: { maxConcurrentStreams: 1 } });
  const upstream = client(t);
  const first = ask(upstream, server);
  assert.deepEqual(await ask(upstream, server, { timeoutMs: 20 }), {
    failure: 'timed out after 20 ms',
    sent: undefined,
  });
  upstream.close();
  assert.equal((await first).failure, 'the client is closed');
  assert.equal((await ask(upstream, server)).failure, 'the client is closed');
});

test('a cancelled request frees its stream, and its listener hears nothing', async (t) => {
  const script = ({ path, answer }) => (path === '/never' ? call.cancel() : answer('fine'));
  const server = await scriptedServer(t, script, { settings: { maxConcurrentStreams: 1 } });
  const upstream = client(t);
  const request = { fields: [':authority', server.authority, ':path', '/never'], body: '', timeoutMs: Infinity };
  const call = upstream.request(request, { onResponse: assert.fail, onFailure: assert.fail });
  assert.equal((await ask(upstream, server)).body, 'fine');
});

test('an HTTP/1.1 server is named as the cause', async (t) => {
  assert.match((await ask(client(t), await h1Server(t))).failure, /speaks HTTP\/1.1/);
});
