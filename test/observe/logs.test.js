import assert from 'node:assert/strict';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { call, sessionPerWorker, until } from '../support/control.js';
import { folderWith, runCommand, service, startCommand } from '../support/mock.js';

const Service = [service('/hello', { body: 'hello' })];
const posix = { skip: process.platform === 'win32' && 'it needs POSIX signals' };
const AGENT = 'a" 200 "\\\t\xc2\x9b';

test('the combined format keeps a client’s text inside its quotes', posix, async () => {
  const mock = await startCommand({ 'access-log': '-', Service });
  await call(`${mock.url}/hello`, { headers: { 'user-agent': AGENT } });
  const [, rest] = /^127\.0\.0\.1 - - \[\d\d\/\w{3}\/\d{4}(?::\d\d){3} \+0000\] (.*)$/m.exec(
    (await mock.stop('SIGTERM')).stdout,
  );
  assert.equal(rest, String.raw`"GET /hello HTTP/1.1" 200 5 "-" "a\x22 200 \x22\\\t\xc2\x9b"`);
});

test('JSON lines from several workers are whole, and all written by the exit', posix, async (t) => {
  const mock = await startCommand({ threads: 2, 'access-log': 'access.log', 'access-log-format': 'json', Service });
  const sessions = await sessionPerWorker(t, mock.url);
  await Promise.all(Array.from({ length: 1000 }, (_, index) => sessions[index % 2].get('/hello')));
  await call(`${mock.url}/hello`, { headers: { 'user-agent': AGENT } });
  await mock.stop('SIGTERM');
  const text = readFileSync(join(mock.folder, 'access.log'), 'utf8');
  assert.match(text, /^[ -~\n]*$/);
  const lines = text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.equal(lines.length, 1001);
  assert.ok(lines.every((line) => line.status === 200 && line.service === '/hello' && line.responseBytes === 5));
  assert.equal(lines.find(({ userAgent }) => userAgent).userAgent, 'a" 200 "\\\t\x9b');
});

test('SIGUSR1 reopens both logs, and starts no inspector', posix, async () => {
  const mock = await startCommand({ threads: 2, 'access-log': 'access.log', 'error-log': 'error.log', Service });
  const files = ['access.log', 'error.log'].map((name) => join(mock.folder, name));
  await call(`${mock.url}/before`);
  await until(() => files.every((file) => readFileSync(file, 'utf8').includes('/before')));
  for (const file of files) renameSync(file, `${file}.1`);
  mock.child.kill('SIGUSR1');
  await until(() => files.every(existsSync));
  await call(`${mock.url}/after`);
  assert.doesNotMatch((await mock.stop('SIGTERM')).stderr, /Debugger|matches no service/);
  for (const file of files) {
    assert.match(readFileSync(file, 'utf8'), /^.*GET \/after .*\n$/);
    assert.doesNotMatch(readFileSync(`${file}.1`, 'utf8'), /after/);
  }
});

test('a log that cannot be opened stops the start, with its key', async () => {
  const cwd = folderWith({ 'mock.json': { port: 0, 'access-log': 'missing/access.log', Service } });
  const { status, stderr } = await runCommand(['mock.json'], { cwd });
  assert.equal(status, 1);
  assert.match(stderr, /^access-log: cannot write to .*access\.log: there is no such file\. .*\n$/);
});
