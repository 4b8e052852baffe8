import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ErrorCode } from '../../dist/h2/index.js';
import { spawnProgram } from '../support/mock.js';
import { needs } from '../support/programs.js';
import { data, HELLO, h1, h2, head, MAX_WINDOW, MIB, RawClient, serve, statuses, TLS } from './harness.js';

const NO_DEADLINE = { limits: { 'drain-timeout-ms': 0, 'handshake-timeout-ms': 0 } };
/** The total in a statistics report, once there is any. */
const ANSWERED = /SUM, *SUM, *([1-9]\d*),/;

async function uploading(mock) {
  const first = h1(mock, head('POST /echo', 'Content-Length: 5', 'Expect: 100-continue'));
  const second = h2(mock);
  second.send(second.request(1, '/echo', 'POST'));
  await Promise.all([first.received(/100 Continue/), second.roundTrip()]);
  return [first, second];
}

describe('shutdown', { concurrency: true, skip: process.platform === 'win32' && 'Windows has no signals' }, () => {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    test(`${signal} lets requests in progress finish`, async (t) => {
      const mock = await serve(t, NO_DEADLINE);
      const [first, second] = await uploading(mock);
      const reader = h1(mock, head('GET /large').repeat(20));
      await reader.received(/200 OK/);
      reader.socket.pause();
      const exited = mock.stop(signal);
      assert.equal((await second.frame('GOAWAY')).lastStreamId, MAX_WINDOW);
      const ping = await second.until(() => second.frames.find(({ type, ack }) => type === 'PING' && !ack));
      second.send({ ...ping, ack: true }, data(1, 'hello', true));
      first.write('hello');
      reader.socket.resume();
      assert.deepEqual(await second.response(1), HELLO);
      assert.deepEqual(await second.lastGoAway(), { code: ErrorCode.NoError, lastStreamId: 1, reason: '' });
      assert.match(await first.closed(), /200 OK.*connection: close.*hello$/is);
      assert.ok((await reader.closed()).length > 20 * MIB);
      assert.equal((await exited).status, 0);
    });
  }

  test('idle clients, ignored requests and stalled handshakes do not hold it up', async (t) => {
    const mock = await serve(t, { ...TLS, ...NO_DEADLINE });
    new RawClient({ ...mock, url: 'http:' });
    h1(mock, head('GET /silent'));
    await h1(mock, head('GET /hello')).received(/hello$/);
    const ignored = h2(mock);
    ignored.send(ignored.request(1, '/silent'));
    await ignored.roundTrip();
    assert.equal((await mock.stop('SIGTERM')).status, 0);
  });

  test('drain-timeout-ms ends what is left, saying so', async (t) => {
    const mock = await serve(t, { limits: { 'drain-timeout-ms': 100 } });
    const [first, second] = await uploading(mock);
    assert.equal((await mock.stop('SIGTERM')).status, 0);
    assert.deepEqual(statuses(await first.closed()), [100, 503]);
    assert.match(first.text, /limits.drain-timeout-ms is 100/);
    assert.match((await second.lastGoAway()).reason, /limits.drain-timeout-ms is 100/);
  });

  test('a second signal ends it at once', async (t) => {
    const mock = await serve(t, NO_DEADLINE);
    const [first] = await uploading(mock);
    while (!first.isClosed) await Promise.race([mock.stop('SIGTERM'), sleep(100)]);
    assert.deepEqual(statuses(first.text), [100]);
  });

  for (const flags of [['-m32'], ['--h1'], ['--h1', '-m8']]) {
    test(`h2load ${flags.join(' ')} gets an answer to every request that was accepted`, needs('h2load'), async (t) => {
      const mock = await serve(t, { 'statistics-interval': 0.1 });
      const load = spawnProgram('h2load', ['-n', '5000000', '-c8', ...flags, `${mock.url}/hello`]);
      await mock.printed('stdout', ANSWERED);
      const { status, stdout } = await mock.stop('SIGTERM');
      const [, started, succeeded] = /(\d+) started, \d+ done, (\d+) succeeded/.exec((await load.exited).stdout);
      assert.equal(status, 0);
      assert.ok(Number(started) < 5_000_000, 'the signal came during the run');
      assert.equal(succeeded, [...stdout.matchAll(new RegExp(ANSWERED, 'gm'))].at(-1)[1]);
    });
  }
});
