import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { test } from 'node:test';
import { createServer as createTlsServer } from 'node:tls';
import { openStore } from '../../dist/store/open.js';
import { ca, server as identity } from '../support/certificates.js';
import { CLI, folderWith, spawnProgram } from '../support/mock.js';
import { needs } from '../support/programs.js';
import { startRedis } from '../support/redis.js';
import { freePort, listen } from '../support/sockets.js';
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

const relayTo = (port, socket) => socket.pipe(connect(port, '127.0.0.1').on('error', () => {})).pipe(socket);

/** A store call blocks its thread, so it runs in another process than the relay in front of Redis. */
function runScript(t, store, source, env) {
  const cwd = folderWith({
    'mock.json': { port: 0, store, Service: [] },
    'main.lua': `start_server("mock.json") ${source} os.exit(0)`,
  });
  const program = spawnProgram(process.execPath, [CLI, '--script=main.lua'], { cwd, env: { ...process.env, ...env } });
  t.after(() => program.child.kill());
  return program;
}

test('after a failover, writes go to the new primary and none fails', needs('redis-server', 'redis-cli'), async (t) => {
  const [old, promoted] = [await server(t), await server(t)];
  const ask = ({ port }, ...command) => execFileSync('redis-cli', ['-p', `${port}`, ...command], { encoding: 'utf8' });
  let primary = old;
  const front = await listen(
    t,
    createServer((socket) => relayTo(primary.port, socket)),
  );
  const source = `store_value("old", "yes") print("ready")
    repeat increment_value("n") sleep_for_ms(5) until not get_value("old")`;
  const program = runScript(t, `redis://${front.authority}`, source);
  await program.printed('stdout', /ready/);
  primary = promoted;
  ask(old, 'REPLICAOF', '127.0.0.1', `${await freePort()}`);
  const { status, stderr } = await program.exited;
  assert.deepEqual([status, stderr, ask(promoted, 'GET', 'n')], [0, '', '1\n']);
});

test('a server that stays a replica is reported', REDIS, async (t) => {
  const store = open(t, (await server(t, '--replicaof', '127.0.0.1', `${await freePort()}`)).url);
  assert.throws(() => store.set('a', 'b'), /refused the call: READONLY/);
});

test('rediss:// names its server by SNI', REDIS, async (t) => {
  const redis = await server(t);
  const names = [];
  const front = await listen(
    t,
    createTlsServer(identity, (socket) => names.push(socket.servername) && relayTo(redis.port, socket)),
  );
  const source = 'store_value("a", "b") print(get_value("a"))';
  const { stdout } = await runScript(t, `rediss://localhost:${front.port}`, source, {
    NODE_EXTRA_CA_CERTS: ca.certFile,
  }).exited;
  assert.match(stdout, /^b$/m);
  assert.deepEqual([...new Set(names)], ['localhost']);
});

test('a user who may run only the documented commands can do everything', REDIS, async (t) => {
  const manual = readFileSync(new URL('../../docs/store.md', import.meta.url), 'utf8');
  const commands = /The commands used are (.*?)\./s.exec(manual)[1].match(/[A-Z]{3,}/g);
  const { port } = await server(t, '--user', 'mock', 'on', '>pw', '~*', ...commands.map((name) => `+${name}`));
  const store = open(t, `redis://mock:pw@127.0.0.1:${port}/3`);
  store.set('a', '1', 60_000);
  assert.deepEqual([store.increment('b', 2, 60_000), store.get('a'), store.delete('b')], [2, '1', '2']);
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
