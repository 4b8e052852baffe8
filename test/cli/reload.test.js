import assert from 'node:assert/strict';
import { once } from 'node:events';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from 'node:tls';
import { authority, ca, server } from '../support/certificates.js';
import { script, session, sessionPerWorker, startWithAdmin, until } from '../support/control.js';
import { CLI, folderWith, service, spawnProgram, startCommand } from '../support/mock.js';
import { needs } from '../support/programs.js';

const posix = { skip: process.platform === 'win32' && 'it needs POSIX signals' };
const saying = (body) => ({ port: 0, Service: [service('/', { body })] });

/** As editors do: into another file, which then takes the name. */
function save({ folder }, name, content) {
  writeFileSync(join(folder, 'saving'), typeof content === 'string' ? content : JSON.stringify(content));
  renameSync(join(folder, 'saving'), join(folder, name));
}

test('--watch follows saves of the config, its payloads and its scripts, and outlasts broken ones', async (t) => {
  const mock = await startCommand(saying('one'), { args: ['--watch'] });
  t.after(() => mock.stop());
  const { get } = session(t, mock.url);
  const answers = (body) => until(async () => (await get('/')) === body);

  save(mock, 'body.txt', 'two');
  save(mock, 'mock.json', saying('body.txt'));
  await answers('two');
  save(mock, 'body.txt', 'three');
  await answers('three');
  rmSync(join(mock.folder, 'body.txt'));
  await mock.printed('stderr', /the old config stays:\n.*body\.txt" is gone/);
  assert.equal(await get('/'), 'three');

  save(mock, 'mock.json', '{ "Service": [ }');
  await mock.printed('stderr', /the old config stays:\nmock\.json:1:16/);
  save(mock, 'mock.json', { port: 0, Service: [service('/', { luaScript: 'answer.lua' })] });
  await mock.printed('stderr', /there is no file at .*answer\.lua/);
  save(mock, 'answer.lua', 'function (');
  await mock.printed('stderr', /answer\.lua:1:/);
  assert.equal(await get('/'), 'three');
  save(mock, 'answer.lua', script('return "four"').luaScript);
  await answers('four');
});

test('--watch renews the certificate for new connections', async (t) => {
  const config = { ...saying('hello'), 'cert-file': 'tls.pem', 'private-key-file': 'tls.pem' };
  const mock = await startCommand(config, { args: ['--watch'], files: { 'tls.pem': server.cert + server.key } });
  t.after(() => mock.stop());
  const { get } = session(t, mock.url, { ca: ca.cert });
  await get('/');
  const renewed = authority.issueServer();
  save(mock, 'tls.pem', renewed.cert + renewed.key);
  await mock.printed('stderr', /Reloaded/);
  const socket = connect({ host: '127.0.0.1', port: mock.port, ca: ca.cert });
  await once(socket, 'secureConnect');
  assert.equal(socket.getPeerX509Certificate().toString().trim(), renewed.cert.trim());
  socket.destroy();
  assert.equal(await get('/'), 'hello');
});

test('SIGHUP reloads, keeps the counts, and names the keys that need a restart', posix, async (t) => {
  const mock = await startWithAdmin(t, saying('old'), { args: ['--threads', '2'] });
  const sessions = await sessionPerWorker(t, mock.url);
  for (const { get } of sessions) await get('/');
  save(mock, 'mock.json', { ...saying('new'), 'admin-port': 0, port: 1, limits: { 'store-bytes': 1 } });
  mock.child.kill('SIGHUP');
  await mock.printed('stderr', /Reloaded mock\.json/);
  assert.deepEqual(mock.output.stderr.match(/"\S+"(?= needs a restart)/g), ['"port"', '"limits.store-bytes"']);
  for (const { get } of sessions) assert.equal(await get('/'), 'new');
  assert.equal(await mock.metric('h2mock_requests_total{service="/",response="ok"}'), 4);
  await mock.admin('POST', '/reset');
  assert.equal(await sessions[0].get('/'), 'new');
});

test('reloads and admin changes under h2load fail no request, and lose no count', needs('h2load'), async (t) => {
  const config = { ...saying('start'), 'admin-port': 0, threads: 2 };
  const mock = await startWithAdmin(t, config);
  const load = spawnProgram('h2load', ['-n', '60000', '-c', '8', '-m', '10', `${mock.url}/`]);
  for (let round = 1; round < 3 || load.child.exitCode === null; round++) {
    assert.equal((await mock.admin('PUT', '/services/%2F', service('/', { body: `edit ${round}` }))).status, 200);
    save(mock, 'mock.json', { ...config, ...saying(`reload ${round}`) });
    mock.child.kill('SIGHUP');
    await until(() => mock.output.stderr.match(/Reloaded/g)?.length === round);
  }
  assert.match((await load.exited).stdout, /60000 succeeded, 0 failed[\s\S]*60000 2xx/);
  assert.equal(await mock.metric('h2mock_requests_total{service="/",response="ok"}'), 60_000);
});

test('a SIGHUP during the start waits for it', posix, async (t) => {
  const untilGo = 'io.stderr:write("loading\\n") io.stderr:flush() repeat until io.open("go")';
  const config = {
    port: 0,
    threads: 2,
    limits: { 'script-budget-ms': 0 },
    Service: [service('/', script('', untilGo))],
  };
  const folder = folderWith({ 'mock.json': config });
  const mock = spawnProgram(process.execPath, [CLI, 'mock.json'], { cwd: folder });
  t.after(() => mock.child.kill('SIGKILL'));
  await mock.printed('stderr', /loading/);
  mock.child.kill('SIGHUP');
  save({ folder }, 'go', '');
  await mock.printed('stderr', /Reloaded mock\.json/);
});
