import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadConfig } from '../../../dist/config/load.js';
import { objectSource } from '../../../dist/config/source.js';
import { runMock } from '../../../dist/runtime/mock.js';
import { ca, server } from '../../support/certificates.js';
import { call, script, session, sessionPerWorker, startWithAdmin, until } from '../../support/control.js';
import { folderWith, runCommand, service, startCommand } from '../../support/mock.js';

const hello = service('/hello', { body: 'hello' });
const HELLOS = 'h2mock_requests_total{service="/hello",response="ok"}';
const posix = { skip: process.platform === 'win32' && 'it needs POSIX signals' };

test('a burst of 8 connections splits 4 and 4, and later ones go where there are fewest', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service: [hello] });
  const spread = async () => (await mock.workers()).map(({ connections }) => connections);
  const sessions = await sessionPerWorker(t, mock.url, 8);
  assert.deepEqual(await spread(), [4, 4]);

  for (const { client } of sessions.slice(3)) client.destroy();
  await until(async () => (await spread()).reduce((a, b) => a + b) === 3);
  await sessionPerWorker(t, mock.url, 5);
  assert.deepEqual(await spread(), [4, 4]);
});

test('workers shake hands over TLS, and their statistics add up', async (t) => {
  const tls = { 'cert-file': server.certFile, 'private-key-file': server.keyFile };
  const mock = await startCommand({ threads: 2, ...tls, 'statistics-file': 'counts.csv', Service: [hello] });
  for (const { get } of [0, 1, 2].map(() => session(t, mock.url, { ca: ca.cert }))) {
    assert.equal(await get('/hello'), 'hello');
    await get('/other');
  }
  assert.equal((await mock.stop('SIGTERM')).status, 0);
  assert.match(readFileSync(join(mock.folder, 'counts.csv'), 'utf8'), /SUM, +3,.*\n.*UNMATCHED, +---, +3,.*\n$/);
});

test('limits.connections is for all workers together', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, limits: { connections: 3 }, Service: [hello] });
  await sessionPerWorker(t, mock.url, 3);
  await once(connect(mock.port, '127.0.0.1').resume(), 'close');
  await mock.printed('stderr', /refusing a connection/);
});

test('a worker that dies is replaced, with the current services and the counts that it had reported', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service: [hello] });
  await mock.admin('POST', '/services', service('/added', { body: 'added' }));
  for (const { get } of await sessionPerWorker(t, mock.url)) await get('/hello');
  assert.equal(await mock.metric(HELLOS), 2);

  const before = (await mock.workers()).map(({ pid }) => pid);
  for (const pid of before) process.kill(pid, 'SIGKILL');
  // This one finds no worker, or a dead one, and waits for the next.
  assert.equal((await call(`${mock.url}/added`)).text, 'added');
  await until(async () => (await mock.workers()).filter(({ pid }) => !before.includes(pid)).length === 2);
  for (const { get } of await sessionPerWorker(t, mock.url)) assert.equal(await get('/added'), 'added');
  assert.equal(await mock.metric(HELLOS), 2);
  assert.equal(await mock.metric('h2mock_worker_restarts_total'), 2);
  assert.match(mock.output.stderr, /worker 0 (was ended|exited)/);
});

test('a worker that cannot start again is retried after longer and longer pauses', async (t) => {
  const poisoned = script('store_value("poison", "1")', 'if get_value("poison") then error("poisoned") end');
  const mock = await startWithAdmin(t, { threads: 2, Service: [hello, service('/poison', poisoned)] });
  await call(`${mock.url}/poison`);
  process.kill((await mock.workers())[0].pid, 'SIGKILL');
  await mock.printed('stderr', /poisoned[\s\S]*Another starts in 200 ms/);
  assert.equal((await call(`${mock.url}/hello`)).text, 'hello');
});

test('no worker outlives a SIGKILL of the main process, even one that is stuck in a script', async (t) => {
  const stuck = service('/stuck', script('io.stderr:write("stuck\\n") io.stderr:flush() while true do end'));
  const mock = await startWithAdmin(t, { threads: 2, limits: { 'script-budget-ms': 0 }, Service: [stuck] });
  call(`${mock.url}/stuck`).catch(() => {});
  await mock.printed('stderr', /^stuck$/m);
  // The workers share its output, so that closes only when they have all ended.
  assert.equal((await mock.stop('SIGKILL')).status, null);
});

test('workers ignore signals, and finish their requests when the main process stops', posix, async (t) => {
  const slow = service('/slow', script('store_value("begun", "1") sleep_for_ms(300) return "done"'));
  const begun = service('/begun', script('return get_value("begun")'));
  const mock = await startWithAdmin(t, { threads: 2, Service: [slow, begun] });
  const pids = (await mock.workers()).map(({ pid }) => pid);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR1']) for (const pid of pids) process.kill(pid, signal);
  const answer = session(t, mock.url).get('/slow');
  await until(async () => (await call(`${mock.url}/begun`)).text === '1');
  const { status, stderr } = await mock.stop('SIGTERM');
  assert.equal(await answer, 'done');
  assert.equal(status, 0);
  assert.doesNotMatch(stderr, /Debugger|worker \d/);
});

test('a script that fails to load is reported once, and nothing is left running', async () => {
  const config = { port: 0, threads: 2, Service: [service('/bad', { luaScript: 'function (' })] };
  const { status, stderr } = await runCommand(['mock.json'], { cwd: folderWith({ 'mock.json': config }) });
  assert.equal(status, 1);
  assert.equal(stderr.match(/^mock\.json:\d+:\d+ Service\[0\]/gm).length, 1);
});

test('a change that one worker refuses is made on none', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service: [hello] });
  const sessions = await sessionPerWorker(t, mock.url);
  const once = script('return "new"', 'if increment_value("loads") == 2 then error("second load") end');
  const { status, json } = await mock.admin('PUT', '/services/%2Fhello', service('/hello', once));
  assert.equal(status, 400);
  assert.match(json.error, /second load/);
  for (const { get } of sessions) assert.equal(await get('/hello'), 'hello');
});

test('a change that one worker refuses leaves every worker its globals', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service: [service('/n', script('n = (n or 0) + 1 return n'))] });
  const sessions = await sessionPerWorker(t, mock.url);
  for (const { get } of sessions) assert.equal(await get('/n'), '1');
  const once = script('return "new"', 'if increment_value("loads") == 2 then error("second load") end');
  assert.equal((await mock.admin('PUT', '/services/%2Fn', service('/n', once))).status, 400);
  await mock.admin('POST', '/services', hello);
  for (const { get } of sessions) assert.equal(await get('/n'), '2');
});

test('a worker’s counts are fetched even if nobody reads them, so that they outlast it', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const { config } = loadConfig(objectSource({ port: 0, threads: 2, Service: [hello] }));
  const mock = await runMock(config, { log: { warn() {}, error() {} }, printStatistics: false, journal: true });
  t.after(() => mock.close());
  const { usage } = await mock.control.report();
  await call(`${mock.url}/hello`);
  t.mock.timers.tick(1000);
  // Workers answer in order, so this waits for what the timers asked.
  await mock.control.search.query({});
  for (const { pid } of usage) process.kill(pid, 'SIGKILL');
  assert.equal((await mock.control.report()).counts.replies[0].answered, 1);
});

test('--seed repeats each worker’s choices, and the workers differ', async (t) => {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [{ 'type-of-value': 'Pseudo-UUID' }] };
  async function draw(seed) {
    const mock = await startCommand({ threads: 2, Service: [service('/id', { payload })] }, { args: ['--seed', seed] });
    t.after(() => mock.stop());
    return (await Promise.all((await sessionPerWorker(t, mock.url)).map(({ get }) => get('/id')))).sort();
  }
  const [first, again, other] = await Promise.all(['7', '7', '8'].map(draw));
  assert.deepEqual(again, first);
  assert.equal(new Set([...first, ...other]).size, 4);
});
