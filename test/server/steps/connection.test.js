import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { spawnProgram } from '../../support/mock.js';
import { needs } from '../../support/programs.js';
import { ask, data, h2, PING, session, TLS, times } from '../harness.js';
import { BODY, get, goAwayOf, serve } from './harness.js';

const misbehaving = (t, connection, config = {}) => serve(t, {}, { connection, ...config });
const types = (client) => client.frames.map(({ type, ack }) => (ack ? `${type} ack` : type));

async function answered(client) {
  client.send(client.request(1, '/plain'));
  await client.response(1);
  return client;
}

test('chosen SETTINGS go over the usual ones, and hold', async (t) => {
  const mock = await misbehaving(t, { settings: { MAX_CONCURRENT_STREAMS: 1, '0xf00d': 7 } }, TLS);
  assert.deepEqual((await h2(mock).frame('SETTINGS')).entries, [
    [4, 2 ** 30 - 1],
    [3, 1],
    [0xf00d, 7],
  ]);
  const client = session(t, mock);
  assert.equal((await once(client, 'remoteSettings'))[0].maxConcurrentStreams, 1);
  for (const { body } of await Promise.all(times(5, () => get(client, '/plain')))) assert.equal(body, BODY);
});

test('acknowledgements may never come', async (t) => {
  const client = h2(await misbehaving(t, { 'settings-ack': 'never', 'ping-ack': 'never' }));
  client.send(PING);
  assert.deepEqual(types(await answered(client)), ['SETTINGS', 'WINDOW_UPDATE', 'HEADERS', 'DATA']);
});

test('acknowledgements may come late', async (t) => {
  const mock = await misbehaving(t, { 'settings-ack': { ms: 40 }, 'ping-ack': { ms: 30 } });
  const startMs = performance.now();
  const client = session(t, mock);
  await once(client, 'localSettings');
  assert.ok(performance.now() - startMs >= 40);
  const [ms, payload] = await new Promise((resolve) =>
    client.ping(Buffer.from('12345678'), (_, ...rest) => resolve(rest)),
  );
  assert.deepEqual([ms >= 30, String(payload)], [true, '12345678']);
});

test('credit may be slow', async (t) => {
  const client = session(
    t,
    await misbehaving(t, { settings: { INITIAL_WINDOW_SIZE: 1000 }, 'window-update': { ms: 20 } }),
  );
  await get(client, '/plain');
  const startMs = performance.now();
  assert.equal((await ask(client, '/plain', 'x'.repeat(4500))).status, 200);
  assert.ok(performance.now() - startMs >= 80);
});

test('credit may be withheld', async (t) => {
  for (const [lateness, updates] of [
    [undefined, 1],
    ['never', 0],
  ]) {
    const client = h2(await misbehaving(t, { 'window-update': lateness }, { 'window-bits': 10 }));
    client.send(
      { type: 'SETTINGS', streamId: 0, ack: true, entries: [] },
      client.request(1, '/plain', 'POST'),
      data(1, 'x'.repeat(1000)),
    );
    await client.roundTrip();
    assert.equal(client.frames.filter(({ streamId }) => streamId === 1).length, updates);
  }
});

test('GOAWAY comes after so many requests, which are answered', async (t) => {
  const client = session(t, await misbehaving(t, { goaway: { 'after-requests': 2 } }));
  const goAway = goAwayOf(client);
  const answers = await Promise.all(times(3, () => get(client, '/plain')));
  assert.deepEqual(
    answers.map(({ status }) => status),
    [200, 200, undefined],
  );
  assert.equal((await goAway).lastStreamId, 3);
});

test('GOAWAY comes after a time, on the first connection only', async (t) => {
  const mock = await misbehaving(t, {
    goaway: { 'after-ms': 5, code: 'ENHANCE_YOUR_CALM' },
    'ping-ack': 'never',
    times: 1,
  });
  assert.equal((await h2(mock).lastGoAway()).code, 0xb);
  await h2(mock).roundTrip();
});

test("steps come before the server's SETTINGS, or in their place", async (t) => {
  const ping = { do: 'ping' };
  const before = await misbehaving(t, { wire: [ping, { do: 'wait', ms: 20 }, { do: 'preface' }, ping] });
  const answer = ['SETTINGS ack', 'HEADERS', 'DATA'];
  assert.deepEqual(types(await answered(h2(before))), ['PING', 'SETTINGS', 'WINDOW_UPDATE', 'PING', ...answer]);
  assert.deepEqual(types(await answered(h2(await misbehaving(t, { wire: [] })))), answer);
  assert.match((await get(session(t, before), '/plain')).error.code, /^ERR_HTTP2_/);
});

test('an upgraded connection misbehaves too', needs('nghttp'), async (t) => {
  const mock = await misbehaving(t, { settings: { MAX_FRAME_SIZE: 20_000 }, times: 1 });
  const { stdout } = await spawnProgram('nghttp', ['-uv', `${mock.url}/plain`]).exited;
  assert.match(stdout, /MAX_FRAME_SIZE\(0x05\):20000.*Hello, world/s);
});
