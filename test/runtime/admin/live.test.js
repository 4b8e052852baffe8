// The routes that the dashboard lives on.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { test } from 'node:test';
import { startMock } from 'h2mock';
import { Journal } from '../../../dist/observe/journal/journal.js';
import { streamEvents } from '../../../dist/runtime/admin/events.js';
import { call, session, sessionPerWorker, until } from '../../support/control.js';

const services = [
  { when: 'GET /hello', reply: { text: 'hello' } },
  { when: 'GET /reset', reply: { wire: [{ do: 'rst-stream', code: 'CANCEL' }] } },
];

async function serve(t, config) {
  const mock = await startMock({ 'admin-port': 0, services, ...config }, { log() {} });
  t.after(() => mock.close());
  const admin = (method, path, value) => call(mock.adminUrl + path, { method, body: JSON.stringify(value) });
  return { ...mock, admin };
}

/** Gives the events of one name so far. */
async function subscribe(t, url) {
  const [response] = await once(get(url), 'response');
  t.after(() => response.destroy());
  let text = '';
  response
    .setEncoding('utf8')
    .on('error', () => {})
    .on('data', (piece) => (text += piece));
  return (name) =>
    Array.from(text.matchAll(new RegExp(`^event: ${name}\ndata: (.*)\n\n`, 'gm')), ([, data]) => JSON.parse(data));
}

test('the event stream tells of each request once, of changes and of totals, from all workers', async (t) => {
  const mock = await serve(t, { threads: 2 });
  const [a, b] = await sessionPerWorker(t, mock.url);
  await a.get('/hello?0');
  const events = await subscribe(t, `${mock.adminUrl}/events?path=/hello`);
  const paths = () => events('requests').flatMap(({ requests }) => requests.map(({ path }) => path));
  await until(() => paths().length > 0);
  await Promise.all([a.get('/hello?1'), b.get('/hello?2'), b.get('/other')]);
  await until(() => events('statistics').at(-1).statuses[200] === 3 && paths().length >= 3);
  assert.deepEqual(paths().sort(), ['/hello?0', '/hello?1', '/hello?2']);

  await mock.reset();
  await until(() => events('services').length === 2 && events('requests').filter(({ fresh }) => fresh).length === 2);
  assert.deepEqual(events('requests').at(-1).requests, []);
});

test('a reader that takes nothing is sent nothing more, and is caught up when it goes on', async () => {
  const sent = [];
  const response = { writableNeedDrain: true, write: (text) => sent.push(text) };
  let looks = 0;
  const control = {
    versions: { services: 1 },
    get closing() {
      if (++looks === 3) {
        assert.deepEqual(sent, []);
        response.writableNeedDrain = false;
      }
      return looks > 3;
    },
  };
  const alive = setInterval(() => {}, 1000);
  await streamEvents(control, {}, response).finally(() => clearInterval(alive));
  assert.deepEqual(sent, ['event: services\ndata: {}\n\n']);
});

test('a journal that is asked for a sample looks at few requests, and says how many it passed over', () => {
  const journal = new Journal(1_000_000, 0);
  const add = (count) => {
    for (let index = 0; index < count; index++) {
      journal.observe({
        request: { fields: [':path', `/${index}`] },
        outcome: 'aborted',
        protocol: 'HTTP/2',
        peerAddress: '',
        bodyStart: '',
        startMs: 0,
        machineStartMs: index,
      });
    }
  };
  add(5);
  const { cursor: after } = journal.query({});
  add(1000);
  const all = journal.query({ after });
  const sample = journal.query({ after, sampleAbove: 999 });
  assert.deepEqual([all.count, all.skipped, sample.count + sample.skipped], [1000, 0, 1000]);
  assert.ok(sample.count < 100);
  assert.equal(sample.entries.at(-1).request.path, '/999');
  assert.equal(journal.query({ after: sample.cursor }).count, 0);
});

test('frames are captured only when asked for, on every worker, with their faults', async (t) => {
  const mock = await serve(t, { threads: 2 });
  await session(t, mock.url).get('/hello');
  assert.deepEqual((await mock.admin('GET', '/capture')).json, {
    on: false,
    bytes: 0,
    maxBytes: 2 ** 24,
    connections: [],
  });
  assert.equal((await mock.admin('PUT', '/capture', { on: 'yes' })).status, 400);
  await mock.admin('PUT', '/capture', { on: true });
  const [calm, faulty] = await sessionPerWorker(t, mock.url);
  await calm.get('/hello');
  await faulty.get('/reset').catch(() => {});

  const { connections } = (await mock.admin('GET', '/capture')).json;
  assert.deepEqual(connections.map(({ troubled }) => troubled).sort(), [false, true]);
  assert.equal(new Set(connections.map(({ id }) => id.split('-')[0])).size, 2);
  const { frames } = (await mock.admin('GET', `/capture/${connections.find(({ troubled }) => troubled).id}`)).json;
  const [request, ...answer] = frames.filter(({ stream }) => stream === 1);
  assert.ok(request.from === 'client' && request.details.includes(':path: /reset'));
  assert.deepEqual(
    answer.map(({ type, details }) => `${type} ${details}`),
    ['FAULT step: rst-stream', 'RST_STREAM error: CANCEL'],
  );

  await mock.admin('PUT', '/capture', { on: false });
  await mock.admin('DELETE', '/capture');
  await calm.get('/hello');
  assert.equal((await mock.admin('GET', '/capture')).json.bytes, 0);
  assert.equal((await mock.admin('GET', `/capture/${connections[0].id}`)).status, 404);
});

test('a capture keeps within its bytes, by cutting a long connection short and forgetting old ones', async (t) => {
  const mock = await serve(t, { limits: { 'capture-bytes': 50_000 } });
  await mock.admin('PUT', '/capture', { on: true });
  for (const _ of [1, 2]) {
    const { get } = session(t, mock.url);
    await Promise.all(Array.from({ length: 50 }, () => get('/hello')));
  }
  const { bytes, connections } = (await mock.admin('GET', '/capture')).json;
  assert.ok(bytes > 40_000 && bytes <= 50_000);
  assert.deepEqual(
    connections.map(({ id, truncated }) => [id.split('-')[1], truncated]),
    [['2', true]],
  );
});

test('the current config has the services of the moment, and no token', async (t) => {
  const mock = await serve(t, { 'admin-token': 'secret', limits: { connections: 5 } });
  await mock.addService({ when: '/added' });
  const { json } = await call(`${mock.adminUrl}/config`, { headers: { authorization: 'Bearer secret' } });
  assert.deepEqual(json, { 'admin-port': 0, limits: { connections: 5 }, services: [...services, { when: '/added' }] });
});

test('every fault of the catalogue fits a service', async (t) => {
  const mock = await serve(t);
  const { json: faults } = await mock.admin('GET', '/faults');
  assert.ok(faults.some(({ name }) => name === 'rst-before-response'));
  await mock.setServices(faults.map(({ name, wire }) => ({ when: `/${name}`, reply: { text: 'hello', wire } })));
});
