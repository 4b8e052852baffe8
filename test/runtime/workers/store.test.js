import assert from 'node:assert/strict';
import { test } from 'node:test';
import { call, script, session, sessionPerWorker, startWithAdmin, until } from '../../support/control.js';
import { service } from '../../support/mock.js';
import { path, service as ruled } from '../../support/mock-config.js';
import { needs } from '../../support/programs.js';
import { startRedis } from '../../support/redis.js';

const under = (prefix, keys) => ruled(prefix, [path('StartsWith', prefix)], [keys]);
const Service = [
  under('/put/', script('store_value(path:sub(6), "v" .. path:sub(6)) return "stored"')),
  under('/get/', script('return get_value(path:sub(6))')),
  service('/count', script('return increment_value("count")')),
  service('/try', script('local _, why = pcall(store_value, "key", ("x"):rep(2000)) return why')),
];

async function checkSharing([a, b]) {
  for (let id = 0; id < 100; id++) {
    const [writer, reader] = id % 2 === 0 ? [a, b] : [b, a];
    assert.equal(await writer.get(`/put/${id}`), 'stored');
    assert.equal(await reader.get(`/get/${id}`), `v${id}`);
  }
  const counts = await Promise.all(Array.from({ length: 200 }, (_, index) => [a, b][index % 2].get('/count')));
  assert.equal(new Set(counts).size, 200);
}

test('what one worker stores, the other reads at once, until a reset', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service });
  const sessions = await sessionPerWorker(t, mock.url);
  await checkSharing(sessions);
  await mock.admin('POST', '/reset');
  assert.equal(await sessions[0].get('/get/1'), 'nil');
});

test('limits.store-bytes bounds the embedded store', async (t) => {
  const mock = await startWithAdmin(t, { limits: { 'store-bytes': 1000 }, Service });
  assert.match((await call(`${mock.url}/try`)).text, /the store is full/);
});

test('two instances share a store through Redis, and outlast its absence', needs('redis-server'), async (t) => {
  const redis = await startRedis();
  t.after(() => redis.stop());
  const mocks = await Promise.all([1, 2].map((threads) => startWithAdmin(t, { threads, store: redis.url, Service })));
  const sessions = mocks.map(({ url }) => session(t, url));
  await checkSharing(sessions);
  await mocks[0].admin('POST', '/reset');
  assert.equal(await sessions[1].get('/get/1'), 'v1');

  await redis.stop();
  for (const { get } of sessions) assert.match(await get('/try'), /Redis at 127\.0\.0\.1:\d+ is unavailable/);
  await redis.start();
  for (const { get } of sessions) await until(async () => (await get('/try')) === 'nil');
  for (const mock of mocks) assert.equal((await mock.stop('SIGTERM')).status, 0);
});
