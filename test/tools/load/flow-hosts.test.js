// Where the clients of --config-file connect, and how a run is steered while it goes.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http2';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ca, client, server as identity } from '../../support/certificates.js';
import { CLI, spawnProgram } from '../../support/mock.js';
import { freePort, listen } from '../../support/sockets.js';
import { failuresOf, prepare, runFlows, serveNoting, step, testFile } from './flow-support.js';
import { reply, serveH1, serveH2 } from './support.js';

const ONE_STEP = { Requests: [step('GET', '/')] };
const shared = (...servers) => ({ 'load-share-hosts': servers.map(({ port }) => ({ host: '127.0.0.1', port })) });

async function until(holds) {
  while (!(await holds())) await sleep(20);
}

test('clients are dealt among the hosts, and name the one that they reach', async (t) => {
  const [a, b] = [await serveNoting(t), await serveNoting(t)];
  await runFlows(a, ONE_STEP, { ...shared(b), clients: 4, 'total-requests': 8 });
  for (const { seen, authority } of [a, b])
    assert.deepEqual(
      seen.map((each) => each[':authority']),
      Array(4).fill(authority),
    );
});

test('with connection-retry a client moves to a host that is up, and later switches back', async (t) => {
  const [spare, port] = [await serveNoting(t), await freePort()];
  const retry = { 'connection-retry': true, 'switch-back-after-connection-retry': true };
  const { run, report } = await prepare(
    testFile(spare, ONE_STEP, { ...shared({ port }), ...retry, duration: 3600, 'request-per-second': 50 }),
  );
  await until(() => spare.seen.length > 0);
  const own = await listen(
    t,
    createServer((_, response) => response.end()),
    port,
  );
  await once(own.server, 'request');
  run.stop();
  const { requests, connections } = await report;
  assert.deepEqual([requests.failed, connections.failed], [0, 0]);
  assert.match(Object.keys(connections.retries).join(), /the connection was refused/);
});

test('a request can go to the origin that it names, and one that is down fails only its step', async (t) => {
  const other = await serveNoting(t);
  const first = await serveNoting(t, () => ({ location: `${other.url}/there` }));
  const Requests = [
    step('POST', '/'),
    step('GET', ['fromResponseHeader', 'location']),
    step('GET', `http://127.0.0.1:${await freePort()}/`),
  ];
  const report = await runFlows(
    first,
    { Requests },
    { 'open-new-connection-based-on-authority-header': true, 'total-requests': 6 },
  );
  assert.deepEqual([first.seen.length, other.lines(), other.sockets.length], [2, ['GET /there', 'GET /there'], 1]);
  assert.match(Object.entries(failuresOf(report).s_2).join(), /^cannot connect to .*refused,2$/);
});

test('TLS takes files or PEM, checks the server only when told to, and HTTP/1.1 works too', async (t) => {
  const versions = [];
  const answer = (stream) => reply(stream, 200, versions.push(stream.session.socket.getProtocol()).toString());
  const server = await serveH2(t, answer, { ...identity, ca: ca.cert, requestCert: true, rejectUnauthorized: true });
  const tls = { schema: 'https', cert: client.certFile, privateKey: client.key };
  await runFlows(server, ONE_STEP, { ...tls, 'max-tls-version': 'TLSv1.2' });
  await runFlows(server, ONE_STEP, { ...tls, certVerificationMode: 1, caCert: ca.certFile });
  const { connections } = await runFlows(server, ONE_STEP, { ...tls, certVerificationMode: 1 });
  assert.deepEqual([versions, connections.failed], [['TLSv1.2', 'TLSv1.3'], 1]);
  const old = await serveH1(t, (_, response) => response.end());
  assert.equal(
    (await runFlows(old, ONE_STEP, { 'no-tls-proto': 'http/1.1', 'total-requests': 3 })).requests.succeeded,
    3,
  );
});

test('an idle connection is pinged, and the last answers have a time limit', async (t) => {
  const server = await serveH2(t, () => {});
  const idle = { ...ONE_STEP, 'interval-to-wait-before-start': 3_600_000 };
  const { run, report } = await prepare(testFile(server, idle, { 'interval-between-ping-frames': 0.05 }));
  await once((await once(server.server, 'session'))[0], 'ping');
  run.stop();
  await report;
  assert.equal((await runFlows(server, ONE_STEP, { 'connection-active-timeout': 0.05 })).requests.timedOut, 1);
});

test('on two threads, the rate follows its file and its port, and the logs and statistics are written', async (t) => {
  const server = await serveNoting(t, () => ({ ':status': 500, body: 'why\n\x1b' }));
  const port = await freePort();
  const path = testFile(server, ONE_STEP, {
    ...{ clients: 2, threads: 2, duration: 3600, 'request-per-second': 0.001, 'statistics-interval': 1 },
    ...{ 'request-per-second-feed-file': 'rps', 'builtin-server-listening-port': port },
    ...{ 'failed-request-log-file': 'failed.log', 'statistics-file': 'stats.csv' },
  });
  const cwd = dirname(path);
  const { child, exited } = spawnProgram(process.execPath, [CLI, 'load', '--json', '--config-file', path], { cwd });
  const ask = (target, headers) => fetch(`http://127.0.0.1:${port}${target}`, { headers });
  await until(() => server.seen.length === 2);
  assert.equal((await ask('/config?rps=50', { 'sec-fetch-site': 'cross-site' })).status, 403);
  assert.equal((await ask('/config?rps=fast')).status, 400);
  writeFileSync(join(cwd, 'rps'), '\ufeff50\r\n');
  await until(() => server.seen.length > 10);
  await ask('/config?rps=0.001');
  await until(async () => /, s_0, 0, 0, 0, /.test(await (await ask('/stat')).text()));
  child.kill('SIGINT');
  const { requests, timeSeries } = JSON.parse((await exited).stdout);
  const sum = timeSeries.reduce((count, { failed }) => count + failed, 0);
  assert.deepEqual([requests.failed, sum], [server.seen.length, server.seen.length]);
  const log = readFileSync(join(cwd, 'failed.log'), 'utf8');
  assert.equal(
    log.match(/s_0 failed: expected a status below 400, but got 500\n> :method: GET\n/g).length,
    requests.failed,
  );
  assert.match(log, /\n< why\\n\\x1b\n/);
  assert.match(
    readFileSync(join(cwd, 'stats.csv'), 'utf8'),
    /^time, request, sent\/s.*\n\S+, s_0, .*\n\S+, All_Requests, /,
  );
});
