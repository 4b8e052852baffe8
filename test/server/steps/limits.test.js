// Steps under the server's limits and its shutdown.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import fc from 'fast-check';
import { loadConfig } from '../../../dist/config/load.js';
import { objectSource } from '../../../dist/config/source.js';
import { LocalSettings } from '../../../dist/h2/settings.js';
import { Random } from '../../../dist/router/random.js';
import { listen } from '../../../dist/server/listener.js';
import { Server } from '../../../dist/server/server.js';
import { ServiceTable } from '../../../dist/server/services/service-table.js';
import { startCommand } from '../../support/mock.js';
import { data, h1, h2, head, INITIAL_WINDOW_SIZE, MIB, session, streamIds } from '../harness.js';
import { BODY, cancel, get, outcome, serve, serveWire, servicesOf } from './harness.js';

const HOUR = { do: 'wait', ms: 3_600_000 };
const HEADERS = { do: 'headers' };

test('a delay outlasts the idle timeout, which applies again afterwards', async (t) => {
  const responses = { '/': { delay: { ms: 150 }, wire: [HEADERS, { do: 'wait', ms: 150 }, { do: 'data' }] } };
  const mock = await serve(t, responses, { limits: { 'idle-timeout-ms': 100 } });
  const [client, overHttp1] = [h2(mock), h1(mock, head('GET /'))];
  client.send(client.request(1, '/'));
  assert.equal((await client.response(1)).body, BODY);
  assert.match((await client.lastGoAway()).reason, /idle-timeout-ms/);
  assert.ok((await overHttp1.closed()).endsWith(BODY));
});

test('steps that wait for a shut window meet the write timeout', async (t) => {
  const mock = await serveWire(t, [{ do: 'respond' }], {}, { limits: { 'write-timeout-ms': 50 } });
  const client = h2(mock, [[INITIAL_WINDOW_SIZE, 0]]);
  client.send(client.request(1, '/'));
  assert.match((await client.lastGoAway()).reason, /write-timeout-ms/);
});

test('endless frames wait for a client that does not read', async (t) => {
  const flood = { do: 'repeat', times: 1e12, steps: [{ do: 'frame', type: 0xfa, bytes: 16_000 }] };
  const mock = await serveWire(t, [flood], {}, { limits: { 'write-timeout-ms': 100, 'buffered-bytes': MIB } });
  const client = h2(mock);
  client.socket.pause();
  client.send(client.request(1, '/'));
  const other = session(t, mock);
  while (mock.logged.length === 0) assert.equal((await get(other, '/plain')).body, BODY);
  assert.match(mock.logged[0], /write-timeout-ms/);
});

test('SETTINGS that are never acknowledged are only counted, and late acknowledgements still match', () => {
  const local = new LocalSettings();
  const windowOf = (index) => (index === 1 ? MIB : 100 + (index % 2));
  // Were each remembered and consulted, this would take many minutes.
  const count = 200_000;
  for (let index = 0; index < count; index++) {
    local.sent([[INITIAL_WINDOW_SIZE, windowOf(index)]]);
    assert.equal(local.tolerated('initialWindowSize'), index === 0 ? 65_535 : MIB);
  }
  for (let index = 0; index < count; index++) {
    assert.notEqual(local.acknowledged, local.latest);
    local.acknowledge();
  }
  assert.equal(local.acknowledged, local.latest);
  assert.equal(local.tolerated('initialWindowSize'), 101);
  assert.throws(() => local.acknowledge(), /none was sent/);
});

test('steps that outlive their streams are charged to the budget', async (t) => {
  const mock = await serveWire(t, [{ do: 'rst-stream' }, HOUR], {}, { limits: { 'buffered-bytes': MIB } });
  const client = h2(mock);
  client.send(...streamIds(1000).map((id) => client.request(id, '/')));
  assert.match((await client.lastGoAway()).reason, /buffered-bytes/);
});

test('shutdown finishes steps, and does not wait for a stream that they left hanging', {
  skip: process.platform === 'win32',
}, async (t) => {
  const wires = { '/': [HEADERS, { do: 'wait', ms: 700 }, { do: 'data' }], '/hangs': [HEADERS] };
  const Service = servicesOf(Object.fromEntries(Object.entries(wires).map(([path, wire]) => [path, { wire }])));
  const mock = await startCommand({ Service, limits: { 'drain-timeout-ms': 0 } });
  const client = session(t, mock);
  const streams = Object.keys(wires).map((path) => client.request({ ':path': path }));
  const [answer] = streams.map(outcome);
  await Promise.all([
    ...streams.map((stream) => once(stream, 'response')),
    h1(mock, head('GET /hangs')).received(/\r\n\r\n/),
  ]);
  assert.equal((await mock.stop('SIGTERM')).status, 0);
  assert.equal((await answer).body, BODY);
});

test('whatever the steps and whenever the client cancels, nothing fails and nothing is left', async (t) => {
  const step = fc.constantFrom(
    ...['respond', 'headers', 'data', 'trailers', 'rst-stream', 'ping', 'settings'].map((action) => ({ do: action })),
    { do: 'headers', hex: '88', 'end-stream': true },
    { do: 'data', bytes: 3, 'ignore-window': true, 'padding-bytes': 9 },
    { do: 'data', text: 'x', stream: 'highest', 'end-stream': true },
    { do: 'rst-stream', stream: 'highest' },
    { do: 'push-promise', path: '/' },
    { do: 'goaway', 'last-stream': 'below-this' },
    { do: 'wait', ms: 1 },
    ...['reset', 'request-end', 'ping-ack'].map((event) => ({ do: 'wait', for: event, 'timeout-ms': 2 })),
  );
  const response = fc.record(
    {
      wire: fc.array(step, { maxLength: 6 }),
      'answer-early': fc.boolean(),
      delay: fc.constant({ ms: 1 }),
      push: fc.constant(['/']),
    },
    { requiredKeys: [] },
  );
  const errors = [];
  const log = { warn: () => {}, error: (line) => errors.push(line) };
  const versionOf = (keys) => {
    const { config } = loadConfig(objectSource({ Service: servicesOf({ '/': keys }) }));
    return [
      config,
      new ServiceTable(config, {
        log,
        random: new Random(1),
        handlers: new Map(),
      }),
    ];
  };
  const server = new Server(...versionOf({}), log);
  const accounts = [];
  const open = server.budget.open.bind(server.budget);
  server.budget.open = (account) => {
    accounts.push(account);
    open(account);
  };
  const listener = await listen('127.0.0.1', 0, log, (socket) => server.accept(socket));
  t.after(() => {
    listener.close();
    server.destroy();
  });
  const target = { port: listener.port, url: 'http://' };
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const property = fc.asyncProperty(response, fc.nat(4), async (keys, ms) => {
    server.reconfigure(...versionOf(keys));
    const [client, overHttp1] = [h2(target), h1(target, `${head('GET /')}${head('POST /', 'Content-Length: 2')}a`)];
    await client.send(client.request(1, '/'), client.request(3, '/', 'POST'), client.request(5, '/', 'POST'));
    await pause(ms);
    await client.send(cancel(1), data(3, 'a', true), cancel(5), cancel(3));
    while (accounts.length < 2) await pause(1);
    overHttp1.socket.destroy();
    const connection = accounts.find(({ protocol }) => protocol.session !== undefined);
    while (connection?.protocol.channels.members.size > 0) await pause(1);
    client.socket.destroy();
    while (accounts.some(({ socket }) => !socket.closed)) await pause(1);
    await pause(1);
    assert.deepEqual([errors, accounts.splice(0).map(({ awaitedAnswers }) => awaitedAnswers)], [[], [0, 0]]);
  });
  await fc.assert(property, { seed: 1, numRuns: 150, endOnFailure: true });
});
