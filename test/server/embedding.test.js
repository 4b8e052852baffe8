// What the code around a server relies on: late answers, the observer, reconfiguring, and faults that stay contained.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { loadConfig } from '../../dist/config/load.js';
import { objectSource } from '../../dist/config/source.js';
import { CLIENT_PREFACE, ErrorCode } from '../../dist/h2/index.js';
import { buildHead, textResponse } from '../../dist/http/response.js';
import { Random } from '../../dist/router/random.js';
import { listen } from '../../dist/server/listener.js';
import { Server } from '../../dist/server/server.js';
import { ServiceTable } from '../../dist/server/services/service-table.js';
import { authority, saved } from '../support/certificates.js';
import { service } from '../support/mock.js';
import { ask, data, encode, HELLO, h1, h2, head, SERVICES, session, statuses, TLS } from './harness.js';
import { outline } from './steps/harness.js';

/** A server in this process. `handler` answers /handled. */
async function embed(t, json = {}, handler = undefined) {
  const errors = [];
  const log = { warn() {}, error: (message) => errors.push(message) };
  const handlers = new Map(handler && [['/handled', { intake: 'gather', answer: handler }]]);
  const load = (changes) => {
    const { config } = loadConfig(objectSource({ Service: [...SERVICES, service('/handled')], ...json, ...changes }));
    return [config, new ServiceTable(config, { log, random: new Random(1), handlers })];
  };
  const server = new Server(...load(), log);
  const { port, close } = await listen('127.0.0.1', 0, log, (socket) => server.accept(socket));
  t.after(() => {
    close();
    server.destroy();
  });
  const url = `${json['cert-file'] ? 'https' : 'http'}://127.0.0.1:${port}`;
  return { server, port, url, errors, reconfigure: (changes) => server.reconfigure(...load(changes)) };
}

const later = (response) => (exchange) => setImmediate(() => exchange.respond(response));

test('a late answer keeps its place in a pipeline', async (t) => {
  const mock = await embed(t, {}, later(textResponse(201, 'late')));
  const pair = head('GET /handled') + head('GET /hello');
  const text = await h1(mock, pair + pair + head('GET /handled', 'Connection: close')).closed();
  assert.deepEqual(statuses(text), [201, 200, 201, 200, 201]);
});

test('the observer hears once of each exchange, with the start of a body that nothing reads', async (t) => {
  const mock = await embed(t);
  const records = [];
  mock.server.observer = { keepBodyBytes: 4, observe: (record) => records.push(record) };
  const client = h2(mock);
  const cancel = (streamId) => ({ type: 'RST_STREAM', streamId, code: ErrorCode.Cancel });
  client.send(client.request(1, '/hello', 'POST'), data(1, 'abc'), data(1, 'defg', true));
  client.send(client.request(3, '/silent'), cancel(3), client.request(5, '/echo', 'POST'), data(5, 'a'), cancel(5));
  await client.roundTrip();
  await h1(mock, 'GET /missing HTTP/1.0\r\n\r\n').closed();
  const upgrade = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABk'];
  const upgrading = h1(mock, `${head('POST /hello', 'Content-Length: 2', ...upgrade)}up`);
  await upgrading.received(/101 Switching/);
  upgrading.write(CLIENT_PREFACE + encode([{ type: 'SETTINGS', streamId: 0, entries: [] }]).toString('latin1'));
  await upgrading.received(/hello/);
  assert.deepEqual(
    records.map((record) => [
      record.outcome,
      record.protocol,
      record.service,
      record.reply,
      record.response?.status,
      record.bodyBytes,
      `${record.bodyStart}`,
    ]),
    [
      ['answered', 'HTTP/2', '/hello', 'ok', 200, 7, 'abcd'],
      ['ignored', 'HTTP/2', '/silent', 'ok', undefined, 0, ''],
      ['aborted', 'HTTP/2', undefined, undefined, undefined, 1, 'a'],
      ['answered', 'HTTP/1.0', undefined, undefined, 404, 0, ''],
      ['answered', 'HTTP/1.1', '/hello', 'ok', 200, 2, 'up'],
    ],
  );
  assert.equal(records[0].peerAddress, '127.0.0.1');
});

test('reconfiguring changes services, limits and the certificate, and drops nothing', async (t) => {
  const mock = await embed(t, TLS);
  const old = h2(mock);
  old.send(old.request(1, '/hello', 'POST'));
  await old.roundTrip();
  const renewed = saved('renewed', authority.issueServer());
  mock.reconfigure({
    'cert-file': renewed.certFile,
    'private-key-file': renewed.keyFile,
    limits: { 'request-body-bytes': 1 },
    Service: [service('/hello', { body: 'new' })],
  });
  old.send(data(1, '', true), old.request(3, '/hello'), old.request(5, '/hello', 'POST'), data(5, 'ab'));
  assert.deepEqual(await old.response(1), HELLO);
  assert.equal((await old.response(3)).body, 'new');
  assert.equal((await old.response(5)).status, 413);
  const fresh = h2(mock);
  await fresh.roundTrip();
  assert.equal(fresh.socket.getPeerX509Certificate().toString().trim(), renewed.cert.trim());
});

function explode() {
  throw new Error('on purpose');
}

test('a handler or an observer that throws costs at most its request', async (t) => {
  const mock = await embed(t, {}, explode);
  mock.server.observer = { keepBodyBytes: 0, observe: explode };
  const client = session(t, mock);
  assert.equal((await ask(client, '/handled')).status, 500);
  assert.deepEqual(await ask(client, '/hello'), HELLO);
  assert.equal(mock.errors.filter((message) => message.includes('on purpose')).length, 3);
});

test('a fault in work that no read asked for costs only its connection', async (t) => {
  let calls = 0;
  const late = later(textResponse(201, 'late'));
  const mock = await embed(t, {}, (exchange) => (calls++ === 0 ? late(exchange) : exchange.respond({ fields: null })));
  await h1(mock, head('GET /handled').repeat(2)).closed();
  assert.match(mock.errors[0], /internal error/);
  assert.deepEqual(await ask(session(t, mock), '/hello'), HELLO);
});

test('every waiting request hears that its client left, even if the listeners throw', async (t) => {
  let aborts = 0;
  const mock = await embed(t, {}, (exchange) => {
    exchange.onAbort = () => explode(aborts++);
  });
  const client = h2(mock);
  client.send(client.request(1, '/handled'), client.request(3, '/handled'));
  await client.roundTrip();
  client.socket.destroy();
  await mock.server.drain();
  assert.equal(aborts, 2);
});

test('no client is timed out because the server itself stood still', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const mock = await embed(t, { limits: { 'idle-timeout-ms': 100 } });
  const client = h2(mock);
  await client.roundTrip();
  t.mock.timers.tick(25);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
  t.mock.timers.tick(25);
  client.send(client.request(1, '/hello'));
  assert.deepEqual(await client.response(1), HELLO);
});

/** Pipes each request into its answer, as a proxy would, which is sent as these response keys say. */
async function piping(t, keys, fields = []) {
  const mock = await embed(t, { Service: [{ ...service('/', keys), Request: { name: 'any' } }] });
  const [served] = mock.server.services.router.services;
  const answer = (exchange) => {
    const writer = exchange.stream(buildHead(200, fields));
    const reader = {
      onData(piece) {
        if (piece.endsWith('!')) return exchange.fail(textResponse(502, 'broken'), ErrorCode.Cancel);
        exchange.pause();
        writer.write(piece, (sent) => sent && exchange.read(reader));
      },
      onEnd: (trailers) => writer.end(trailers),
      onAbort() {},
    };
    exchange.read(reader);
  };
  served.setResponder(served.replies[0], { intake: 'stream', answer });
  return mock;
}

/** Sends each piece once the one before has been handled, and outlines the answer. */
async function piped(mock, pieces, fields = []) {
  const client = h2(mock);
  client.send(client.request(1, '/', 'POST', fields));
  for (const piece of pieces) await Promise.all([client.send(data(1, piece)), client.roundTrip()]);
  client.send(data(1, '', true));
  await client.until(() => client.frames.some((frame) => frame.endStream || frame.type === 'RST_STREAM'));
  return client;
}

test('steps act on an answer that is written in pieces', async (t) => {
  const [HEADERS, RESET] = [{ do: 'headers' }, { do: 'rst-stream' }];
  const half = [HEADERS, { do: 'data', percent: 50 }, RESET];
  const cases = [
    [{}, [], ['HEADERS', 'DATA 3', 'DATA 5', 'DATA 0 end']],
    [
      { wire: [HEADERS, { do: 'data', 'frame-bytes': 4 }] },
      [],
      ['HEADERS', 'DATA 3', 'DATA 4', 'DATA 1', 'DATA 0 end'],
    ],
    [{ wire: [HEADERS, { do: 'data', bytes: 4 }, RESET] }, [], ['HEADERS', 'DATA 3', 'DATA 1', 'RST_STREAM']],
    [{ wire: half }, ['content-length', '8'], ['HEADERS', 'DATA 3', 'DATA 1', 'RST_STREAM']],
    [{ wire: half }, [], ['HEADERS', 'DATA 3', 'DATA 1', 'RST_STREAM']],
    [{ wire: [HEADERS, { do: 'trailers', add: ['a: b'] }] }, [], ['HEADERS', 'HEADERS end']],
  ];
  for (const [keys, fields, expected] of cases) {
    assert.deepEqual(outline(await piped(await piping(t, keys, fields), ['abc', 'defgh'])), expected);
  }
});

test('an answer in pieces is delayed, paced and compressed as a whole one is', async (t) => {
  const mock = await piping(t, { gzip: true, delay: { ms: 30 }, 'bytes-per-second': 1000 }, ['content-length', '6']);
  const startMs = performance.now();
  const client = await piped(mock, ['abc', 'def'], ['accept-encoding', 'gzip']);
  assert.equal(String(gunzipSync(Buffer.from((await client.response(1)).body, 'latin1'))), 'abcdef');
  assert.ok(performance.now() - startMs >= 60);
});

test('an answer that fails is replaced before its first piece, and reset after it', async (t) => {
  for (const keys of [{}, { 'bytes-per-second': 1e6 }]) {
    const mock = await piping(t, keys);
    assert.equal((await (await piped(mock, ['!'])).response(1)).status, 502);
    assert.deepEqual(outline(await piped(mock, ['abc', '!'])), ['HEADERS', 'DATA 3', 'RST_STREAM']);
  }
});

test('a CONNECT that is read piece by piece is a tunnel on HTTP/1.1', async (t) => {
  const mock = await piping(t, {});
  const client = h1(mock, `${head('CONNECT 127.0.0.1:1')}one`);
  await client.received(/\r\n\r\none$/);
  client.socket.end('two');
  assert.match(await client.closed(), /\r\n\r\nonetwo$/);
});

test('whatever steps send a piped answer, and whenever its client leaves, nothing fails and nothing is left', async (t) => {
  const step = fc.constantFrom(
    ...['respond', 'headers', 'data', 'trailers', 'rst-stream'].map((action) => ({ do: action })),
    { do: 'data', bytes: 2 },
    { do: 'data', percent: 50 },
    { do: 'wait', ms: 1 },
    ...['reset', 'request-end'].map((event) => ({ do: 'wait', for: event, 'timeout-ms': 2 })),
  );
  const keys = fc.record(
    { wire: fc.array(step, { maxLength: 5 }), delay: fc.constant({ ms: 1 }) },
    { requiredKeys: [] },
  );
  const pieces = fc.array(fc.constantFrom('a', 'x'.repeat(16_000), '!'), { maxLength: 6 });
  const property = fc.asyncProperty(keys, pieces, fc.boolean(), async (keys, pieces, ends) => {
    const mock = await piping(t, keys);
    const connections = [];
    const open = mock.server.budget.open.bind(mock.server.budget);
    mock.server.budget.open = (connection) => open(connections[connections.push(connection) - 1]);
    const client = h2(mock);
    client.send(
      client.request(1, '/', 'POST'),
      ...pieces.map((piece) => data(1, piece)),
      ...(ends ? [data(1, '', true)] : []),
    );
    await client.roundTrip();
    client.send({ type: 'RST_STREAM', streamId: 1, code: ErrorCode.Cancel });
    await client.roundTrip();
    const [connection] = connections;
    while (connection.awaitedAnswers > 0) await client.roundTrip();
    assert.deepEqual([mock.errors, connection.awaitedAnswers, connection.heldBytes], [[], 0, 0]);
  });
  await fc.assert(property, { seed: 1, numRuns: 100, endOnFailure: true });
});
