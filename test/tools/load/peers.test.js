// Counts against real servers, beside h2load's and the server's own.

import assert from 'node:assert/strict';
import { chmodSync, readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { folderWith, spawnProgram, startCommand } from '../../support/mock.js';
import { service } from '../../support/mock-config.js';
import { needs } from '../../support/programs.js';
import { freePort } from '../../support/sockets.js';
import { load } from './support.js';

const H2LOAD_COUNTS =
  /(\d+) total, (\d+) started, \d+ done, (\d+) succeeded, (\d+) failed, (\d+) errored, (\d+) timeout\n.* (\d+) 2xx, (\d+) 3xx, (\d+) 4xx, (\d+) 5xx\n.*\((\d+)\) data/;

async function assertSameAsH2load(flags) {
  const { stdout } = await spawnProgram('h2load', flags.split(' ')).exited;
  const { requests, statuses, bytes } = await load(flags);
  const { total, started, succeeded, failed, errored, timedOut } = requests;
  const ours = [total, started, succeeded, failed, errored, timedOut, ...Object.values(statuses), bytes.bodies];
  assert.deepEqual(ours, H2LOAD_COUNTS.exec(stdout).slice(1).map(Number));
  assert.ok(succeeded > 0 && failed > 0);
}

function startPeer(t, program, args) {
  const peer = spawnProgram(program, args);
  t.after(() => peer.child.kill());
  return peer;
}

test('nghttpd', needs('nghttpd', 'h2load'), async (t) => {
  const port = await freePort();
  const folder = folderWith({ a: 'x'.repeat(3000) });
  const peer = startPeer(t, 'nghttpd', ['-v', '--no-tls', '-a', '127.0.0.1', '-d', folder, String(port)]);
  await peer.printed('stdout', /listen/);
  await assertSameAsH2load(`-n103 -c4 -m5 -w11 -B http://127.0.0.1:${port} /a /a /missing`);
  peer.child.kill();
  assert.equal((await peer.exited).stdout.match(/recv HEADERS/g).length, 2 * 103);
});

test('h2o, over both protocols', needs('h2o', 'h2load'), async (t) => {
  const port = await freePort();
  const folder = folderWith({ a: 'x'.repeat(3000) });
  for (const path of [folder, dirname(folder)]) chmodSync(path, 0o755);
  const config = {
    listen: { host: '127.0.0.1', port },
    'num-threads': 1,
    ...(userInfo().uid === 0 && { user: 'root' }),
    'access-log': { path: join(folder, 'log'), format: '%s' },
    hosts: { default: { paths: { '/': { 'file.dir': folder } } } },
  };
  const peer = startPeer(t, 'h2o', ['-c', join(folderWith({ config }), 'config')]);
  await peer.printed('stderr', /ready to serve/);
  for (const protocol of ['-m200', '--h1 -m3']) {
    await assertSameAsH2load(`-n1001 -c3 -t2 ${protocol} -B http://127.0.0.1:${port} /a /missing`);
  }
  peer.child.kill();
  await peer.exited;
  assert.equal(readFileSync(join(folder, 'log'), 'utf8').match(/^(200|404)$/gm).length, 4 * 1001);
});

test('h2mock, beside h2load', needs('h2load'), async (t) => {
  const rule = { 'header-name': ':path', matchType: 'EqualsTo', input: '/a' };
  const mock = await startCommand({ Service: [service('a', [rule], [{ payload: { 'msg-payload': 'hello' } }])] });
  t.after(() => mock.stop());
  for (const protocol of ['-m32', '--h1'])
    await assertSameAsH2load(`-n999 -c8 ${protocol} ${mock.url}/a ${mock.url}/b`);
});

test("h2mock's weighted faults are counted as it counts them", async (t) => {
  const responses = [{ weight: 70 }, { weight: 20, 'status-code': 404 }, { weight: 10, 'status-code': 503 }];
  const rule = { 'header-name': ':path', matchType: 'EqualsTo', input: '/' };
  const mock = await startCommand({ Service: [service('s', [rule], responses)] });
  t.after(() => mock.stop());
  const { statuses, requests } = await load(`-n5000 -c4 -m16 ${mock.url}`);
  await mock.printed('stdout', /SUM, +SUM, +5000,/);
  const served = (name) => Number([...mock.output.stdout.matchAll(new RegExp(`${name}, +(\\d+),`, 'g'))].at(-1)[1]);
  assert.deepEqual(statuses, { '2xx': served('s-0'), '3xx': 0, '4xx': served('s-1'), '5xx': served('s-2') });
  assert.equal(requests.failed, served('s-1') + served('s-2'));
});
