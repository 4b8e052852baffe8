// `h2mock test-server` as a user runs it, and what it makes of a server that closes, crashes or says nothing.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createServer as createHttp1Server } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { ErrorCode } from '../../../../dist/h2/index.js';
import { SERVER_CASES } from '../../../../dist/tools/conformance/server/catalogue.js';
import { folderWith, runCommand } from '../../../support/mock.js';
import { ModelConnection } from './model-server.js';
import { listening, modelServer, runAgainst } from './support.js';

const CASES = SERVER_CASES.match(['data-on-stream-0', 'ping']);
const verdicts = (results) => results.map((result) => (result.verdict === 'fail' ? result.level : result.verdict));

/** The model server, with `send(frame, connection, server)` asked first. It keeps a frame by returning true. */
function intercepted(send) {
  class Intercepted extends ModelConnection {
    send(frame) {
      if (!send(frame, this, server)) super.send(frame);
    }
  }
  const server = createServer((socket) => new Intercepted(socket, {}));
  return server;
}
const atError = (action) =>
  intercepted((frame, ...rest) => frame.type === 'GOAWAY' && (action(frame, ...rest) ?? true));

describe('a server that meets an error', { concurrency: true }, () => {
  const run = (server, options) => runAgainst(server, CASES, { jobs: 1, ...options });

  test('by closing without GOAWAY fails a SHOULD', async () => {
    assert.deepEqual(verdicts(await run(atError(() => {}))), ['SHOULD', 'pass']);
  });

  test('with a code that does not apply fails a SHOULD', async () => {
    const server = atError((frame) => !Object.assign(frame, { code: ErrorCode.Cancel }));
    assert.match((await run(server))[0].reason, /GOAWAY\(CANCEL\), not PROTOCOL_ERROR/);
  });

  test('with a TCP reset is inconclusive', async () => {
    const server = atError((_, { socket }) => void socket.resetAndDestroy());
    assert.deepEqual(verdicts(await run(server)), ['inconclusive', 'pass']);
  });

  test('by crashing fails a MUST, even after the right GOAWAY, and ends the test', async () => {
    const results = await run(
      atError((_, __, server) => !server.close()),
      { timeoutMs: 3000 },
    );
    assert.deepEqual([...verdicts(results), results[1].abandoned], ['MUST', 'inconclusive', true]);
    assert.match(results[0].reason, /^it stopped serving: cannot connect/);
  });

  test('by crashing and starting again is tested further', async () => {
    const server = atError(() => {
      const [serve] = server.listeners('connection');
      server.removeAllListeners('connection').once('connection', (socket) => {
        socket.destroy();
        server.on('connection', serve);
      });
    });
    assert.deepEqual(verdicts(await run(server)), ['MUST', 'pass']);
  });

  test('and never answers PING fails only for that', async () => {
    const cases = SERVER_CASES.match(['data-on-stream-0', 'ping', 'settings-empty', 'trailers', 'window-0']);
    const results = await runAgainst(
      intercepted(({ type }) => type === 'PING'),
      cases,
      { timeoutMs: 3000 },
    );
    assert.deepEqual(verdicts(results), ['pass', 'pass', 'MUST', 'pass', 'pass']);
  });
});

describe('h2mock test-server', { concurrency: 2 }, () => {
  async function testServer(server, flags, files = {}) {
    const cwd = folderWith(files);
    const url = `http://127.0.0.1:${await listening(server)}/a?b`;
    const result = await runCommand(['test-server', '--timeout', '5m', ...flags, url], { cwd });
    server.close();
    return { ...result, url, read: (name) => readFileSync(join(cwd, name), 'utf8') };
  }

  test("groups failures, says how to repeat them, and keeps the server's words as text", async () => {
    const noise = '\x1b[2J</small><script>alert(1)</script>]]>';
    const server = atError((frame) => !Object.assign(frame, { code: ErrorCode.Cancel, debugData: Buffer.from(noise) }));
    const flags = [
      '--only',
      'settings-max-frame-size-*',
      '--strict',
      '-H',
      'x-key: a b',
      '--json',
      'j',
      '--junit',
      'x',
      '--html',
      'h',
    ];
    const { status, stdout, url, read } = await testServer(server, flags);
    assert.equal(status, 1);
    const repeat = `h2mock test-server -v --only settings-max-frame-size-0 --header 'x-key: a b' --timeout 5m '${url}'`;
    const group = `Failed a SHOULD: settings-max-frame-size-0, and 2 more
    Test:     Sets MAX_FRAME_SIZE to 0.
    Required: A server SHOULD give an error code that applies (RFC 9113 §5.4).
    Happened: It sent GOAWAY(CANCEL), not PROTOCOL_ERROR.
    Likewise: settings-max-frame-size-16383, settings-max-frame-size-16777216
    Repeat:   ${process.platform === 'win32' ? repeat.replaceAll("'", '"') : repeat}\n`;
    assert.ok(stdout.includes(group), stdout);
    assert.match(stdout, /^2 passed, 0 failed a MUST, 3 failed a SHOULD, 0 not applicable$/m);

    for (const text of [stdout, ...['j', 'x', 'h'].map(read)]) assert.doesNotMatch(text, /\x1b/);
    assert.match(read('x'), /<testsuite name="h2mock test-server" tests="5" failures="3"/);
    assert.doesNotMatch(read('h') + read('x'), /<script|]]>/);
    assert.match(read('h'), /<li class="server">.*GOAWAY.*&#60;script&#62;alert/);
    const { ok, groups, results } = JSON.parse(read('j'));
    assert.deepEqual([ok, groups.length, results[0].verdict, results[2].level], [false, 1, 'pass', 'SHOULD']);
    assert.ok(results[0].trace.some((line) => /client HEADERS .*:path: \/a\?b/.test(line)));
  });

  test('lets known failures pass, and names those that have been mended', async () => {
    const files = { known: Buffer.from('\ufeff# ours\r\nping, data-on-stream-0 # soon\r\n', 'utf16le') };
    const flags = ['--only', 'ping,data-on-stream-0', '--known-failures', 'known', '--json', 'j'];
    const { status, stdout, read } = await testServer(modelServer({ flaw: 'data-on-stream-0' }), flags, files);
    assert.equal(status, 0);
    assert.match(stdout, /^known \(MUST\) +data-on-stream-0: [\s\S]*now pass, and can leave the list: ping$/m);
    assert.deepEqual(JSON.parse(read('j')).nowPassing, ['ping']);
  });

  for (const [server, flags, message] of [
    [modelServer, ['--known-failures', 'known'], /^known:2: No case is called "pnig". Did you mean ping\?/],
    [createHttp1Server, [], /does not speak HTTP\/2 there, as it sent "HTTP\/1.1 400 Bad Request"/],
  ]) {
    test(`explains why it cannot begin: ${message.source}`, async () => {
      const { status, stdout, stderr } = await testServer(server(), flags, { known: 'ping\npnig' });
      assert.deepEqual([status, stdout], [1, '']);
      assert.match(stderr, message);
    });
  }
});
