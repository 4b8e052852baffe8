import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openStore } from '../../dist/store/open.js';
import { needs } from '../support/programs.js';
import { startRedis } from '../support/redis.js';
import { eventually, inProcess, inThread, outcome } from './actors.js';

const REDIS = needs('redis-server');

async function server(t, ...flags) {
  const redis = await startRedis(...flags);
  t.after(redis.stop);
  return redis;
}

function open(t, url) {
  const store = openStore({ kind: 'redis', url });
  t.after(() => store.close());
  return store;
}

test('instances that count at once never get the same number', REDIS, async (t) => {
  const task = { role: 'counter', address: { kind: 'redis', url: (await server(t)).url }, times: 300 };
  const counts = await Promise.all([inProcess, inThread].map((start) => outcome(start(task))));
  assert.equal(new Set(counts.flat()).size, 600);
});

test('two clients see the same data, fail clearly while Redis is down, and recover', REDIS, async (t) => {
  const redis = await server(t, '--requirepass', 'se/cret');
  const url = `redis://:se%2Fcret@127.0.0.1:${redis.port}/2`;
  const first = open(t, url);
  first.set('a', 'before');
  await redis.stop();
  const second = open(t, url);
  for (const store of [first, second, first, second]) {
    assert.throws(() => store.get('a'), {
      name: 'UserError',
      message: /^Redis at 127\.0\.0\.1:\d+ is unavailable: (?!.*cret)./,
    });
  }
  await redis.start();
  await eventually(() => first.set('a', 'after'));
  assert.equal(await eventually(() => second.delete('a')), 'after');
  assert.equal(first.get('a'), undefined);
});

test(
  'a frozen Redis fails calls, and its late answers reach no other call',
  process.platform === 'win32' ? { skip: 'needs SIGSTOP' } : REDIS,
  async (t) => {
    const redis = await server(t);
    const store = open(t, redis.url);
    store.set('a', 'A');
    store.set('b', 'B');
    redis.signal('SIGSTOP');
    assert.throws(() => store.get('a'), /no answer within 2000 ms/);
    // This one is never sent.
    assert.throws(() => store.set('b', 'lost'), /unavailable/);
    redis.signal('SIGCONT');
    assert.equal(await eventually(() => store.get('b')), 'B');
  },
);

test('what Redis refuses is reported, never with the password', REDIS, async (t) => {
  const guarded = await server(t, '--requirepass', 'right', '--maxmemory', '1');
  const noAuth = await server(t, '--rename-command', 'AUTH', '');
  const as = (password, { port }) => open(t, `redis://:${password}@127.0.0.1:${port}`);
  assert.throws(() => as('hunter2', guarded).get('a'), /unavailable: WRONGPASS(?!.*hunter2)/);
  assert.throws(() => as('hunter2', noAuth).get('a'), /unknown command(?!.*hunter2)/);
  const store = as('right', guarded);
  assert.throws(() => store.set('a', 'b'), /refused the call: OOM/);
  assert.equal(store.get('a'), undefined);
});

test('a malformed URL is refused without being repeated', () => {
  for (const url of [
    'hunter2',
    'http://127.0.0.1',
    'redis://',
    'redis://:hunter2#@127.0.0.1',
    'redis://127.0.0.1/hunter2',
  ]) {
    assert.throws(() => openStore({ kind: 'redis', url }), {
      name: 'UserError',
      message: /^the store must be a URL(?!.*hunter2)/,
    });
  }
});
