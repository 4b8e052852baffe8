// `h2mock scenario` and `h2mock test-client`, as a user runs them.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:http2';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { startMock } from '../../../dist/index.js';
import { CertificateAuthority } from '../../../dist/net/tls/certificates.js';
import { commandClient } from '../../../dist/tools/conformance/client/command.js';
import { SCENARIOS } from '../../../dist/tools/conformance/scenarios/catalogue.js';
import { CLI, folderWith, runCommand, spawnProgram, startCommand } from '../../support/mock.js';

const node = process.execPath;
const GET = [node, CLI, 'get'];
const PATIENT = ['--timeout', '5m'];
const POSIX = { skip: process.platform === 'win32' && 'it needs signals' };

/** A command that GETs {url} with node:http2. `stream` and `session` are there for the rest of its script. */
const script = (rest) => [
  node,
  '-e',
  `const session = require('http2').connect(process.argv[1]), stream = session.request().resume(); ${rest}`,
  '{url}',
];

/** The code with which the server ends a request. */
async function resetCode(url, options) {
  const session = connect(url, options);
  const stream = session.request({ ':method': 'PUT', ':path': '/any?thing' }).end('x');
  await new Promise((resolve) =>
    stream
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );
  session.close();
  return stream.rstCode;
}

async function serveScenario(args, options) {
  const program = spawnProgram(node, [CLI, 'scenario', ...args, '--port', '0'], options);
  const [, port] = await program.printed('stdout', /port: (\d+)\n/);
  return { ...program, port };
}

/** A client that hangs at a reset, with a child that holds a connection to `watcher` for as long as it lives. */
async function hangingClient(t) {
  const watcher = createServer();
  await once(watcher.listen(0, '127.0.0.1'), 'listening');
  t.after(() => watcher.close());
  const child = `require('net').connect(${watcher.address().port}, '127.0.0.1')`;
  const command = script(`
    stream.on('close', () => stream.rstCode === 7 || session.close());
    stream.on('error', () => {
      process.exitCode = 1;
      if (stream.rstCode === 7) require('child_process').spawn(process.execPath, ['-e', "${child}"], { stdio: 'inherit' });
    });`);
  const started = once(watcher, 'connection');
  const ended = started.then(
    ([socket]) =>
      new Promise((resolve) =>
        socket
          .on('error', () => {})
          .on('close', resolve)
          .resume(),
      ),
  );
  return { command, started, ended };
}

describe('h2mock scenario', { concurrency: 2 }, () => {
  test('--list has every scenario, with its duty and source', async () => {
    const { stdout } = await runCommand(['scenario', '--list']);
    assert.deepEqual(
      stdout.match(/^\S+/gm),
      SCENARIOS.cases.map(({ name }) => name),
    );
    assert.match(
      stdout,
      /^rst-short-of-length .*\n +A client MUST fail the request \(RFC 9113 §8.1.1\)\n +From nodejs\/node#35209$/m,
    );
  });

  test('an unknown name gets the nearest', async () => {
    const { status, stderr } = await runCommand(['scenario', 'rst-after-header']);
    assert.equal(status, 1);
    assert.match(stderr, /Did you mean rst_after_header\?/);
  });

  test('what --print gives is served unchanged', async () => {
    const { stdout } = await runCommand(['scenario', 'refused-stream-once', '--print']);
    const mock = await startCommand({}, { files: { 'mock.json': stdout }, args: ['--port', '0'] });
    assert.equal(await resetCode(mock.url), 7);
    await mock.stop();
  });

  test('--tls names an authority to trust, and removes it afterwards', POSIX, async () => {
    const server = await serveScenario(['rst-before-response', '--tls']);
    const [, path] = /^cacert: (.*)$/m.exec(server.output.stdout);
    assert.equal(await resetCode(`https://localhost:${server.port}`, { ca: readFileSync(path) }), 2);
    server.child.kill('SIGINT');
    assert.equal((await server.exited).status, 0);
    assert.equal(existsSync(path), false);
  });

  test('--cert and --key serve that certificate', async () => {
    const authority = new CertificateAuthority();
    const cwd = folderWith(authority.issueServer());
    const server = await serveScenario(['rst-before-response', '--cert', 'cert', '--key', 'key'], { cwd });
    assert.equal(await resetCode(`https://127.0.0.1:${server.port}`, { ca: authority.credentials.cert }), 2);
    server.child.kill();
  });
});

describe('h2mock test-client', { concurrency: 2 }, () => {
  const testClient = (flags, command, options) =>
    runCommand(['test-client', ...PATIENT, ...flags, '--', ...command], options);

  test('fills in the placeholders, and exits with 0 for a correct client', async () => {
    const command = [...GET, '--cacert', '{cacert}', 'https://{host}:{port}/{scenario}/$HOME;{other}'];
    const { status, stdout } = await testClient(['--tls', '-v', '--only', 'trail*,push', '--skip', 'push'], command);
    assert.equal(status, 0);
    assert.match(stdout, /^pass +trailers$/m);
    assert.match(stdout, /client HEADERS .*:path: \/trailers\/\$HOME;\{other\}/);
    assert.match(stdout, /^1 passed, 0 failed a MUST, 0 failed a SHOULD, 0 not applicable$/m);
  });

  test("reports a failure with its frames, and keeps the client's output as text", async () => {
    const cwd = folderWith({});
    const noise = '\x1b[2J\0\x9b]]></failure>&"';
    const command = script(`
      stream.on('error', () => {}).on('close', () => session.close());
      process.stderr.write(${JSON.stringify(noise)});
      process.stdout.write('x'.repeat(1e6));`);
    const flags = ['--only', 'rst-unknown-code,trailers,max_streams', '--junit', 'junit.xml', '--json', 'out.json'];
    const { status, stdout } = await testClient(flags, command, { cwd });
    assert.equal(status, 1);
    assert.match(stdout, /^FAIL \(MUST\) +rst-unknown-code: it reported success$/m);
    assert.match(stdout, /server RST_STREAM stream=1 .*error: 0xbad/);

    const [xml, json] = ['junit.xml', 'out.json'].map((name) => readFileSync(join(cwd, name), 'utf8'));
    for (const text of [stdout, xml, json]) assert.doesNotMatch(text, /[\0\x1b\x9b]/);
    assert.match(xml, /<testsuite [^>]*tests="3" failures="1" errors="0" skipped="1"/);
    assert.equal(xml.match(/<\/failure>/g).length, 1);
    assert.ok(xml.includes('<system-err>\\x1b[2J\\x00\\xc2\\x9b]]&#62;&#60;/failure&#62;&#38;&#34;</system-err>'));
    const { ok, results } = JSON.parse(json);
    assert.deepEqual([ok, ...results.map(({ verdict }) => verdict)], [false, 'not-applicable', 'fail', 'pass']);
    assert.equal(results[1].stderr, noise);
    assert.equal(results[1].stdout.length, 16_384);
  });

  test('a failed SHOULD fails the exit status only with --strict', async () => {
    const repeatsPost = script(`
      stream.on('error', () => {});
      const post = (left) => session.request({ ':method': 'POST' }).end().resume().on('response', () => session.close())
        .on('error', () => (left > 0 ? post(left - 1) : process.exit(1)));
      post(1);`);
    const only = ['--only', 'rst-before-response'];
    const [lenient, strict] = await Promise.all(
      [only, [...only, '--strict']].map((flags) => testClient(flags, repeatsPost)),
    );
    assert.match(lenient.stdout, /^FAIL \(SHOULD\) +rst-before-response: it sent POST \/ again/m);
    assert.deepEqual([lenient.status, strict.status], [0, 1]);
  });

  test('--ports keeps to the free ports of a range', async (t) => {
    const taken = createServer();
    await once(taken.listen(0, '127.0.0.1'), 'listening');
    t.after(() => taken.close());
    const { port } = taken.address();
    const flags = (ports) => ['-v', '--only', 'trailers', '--ports', ports];
    assert.match((await testClient(flags(`${port}`), GET)).stderr, /Cannot listen on port \d+: in use/);
    const { stdout } = await testClient(flags(`${port}-${port + 20}`), [...GET, '{url}']);
    const used = Number(/:authority: 127.0.0.1:(\d+)/.exec(stdout)[1]);
    assert.ok(used > port && used <= port + 20);
  });

  test('Ctrl-C leaves nothing running', POSIX, async (t) => {
    const { command, started, ended } = await hangingClient(t);
    const args = [CLI, 'test-client', ...PATIENT, '--only', 'refused-stream-forever', '--', ...command];
    const program = spawnProgram(node, args);
    await started;
    program.child.kill('SIGINT');
    assert.equal((await program.exited).status, 130);
    await ended;
  });

  test('a command that is stopped is killed with its children', async (t) => {
    const { command, started, ended } = await hangingClient(t);
    const mock = await startMock(SCENARIOS.find('refused-stream-forever').config);
    t.after(() => mock.close());
    const stopper = new AbortController();
    const exit = commandClient(command)({ url: mock.url }, stopper.signal);
    await started;
    stopper.abort();
    assert.notEqual((await exit).status, 0);
    await ended;
  });

  for (const [flags, command, message] of [
    [[], [], /Give the client command after --/],
    [[], ['curl'], /needs \{url\} or \{port\}/],
    [[], ['curl', '{url}', '{cacert}'], /\{cacert\} needs --tls/],
    [['--only', 'goawya'], [...GET, '{url}'], /Did you mean goaway\?/],
    [['--ports', '9-8'], [...GET, '{url}'], /--ports takes a port or a range/],
    [['--json', 'no/such/folder.json'], [...GET, '{url}'], /--json no\/such\/folder.json: cannot write it/],
    [[], ['no-such-client -v', '{url}'], /Cannot run "no-such-client -v", as there is no such file. No shell/],
    [[], [node, '-e', '', '{url}'], /it never connected/],
    [[], [...GET, '--h1', '{url}'], /it speaks HTTP\/1.1/],
    [[], [...GET, '--upgrade', '{url}'], /it speaks HTTP\/1.1/],
    [[], [...GET, '-X', 'HEAD', '{url}'], /it sends HEAD/],
    [['--tls'], [...GET, '{url}'], /trust the authority in \{cacert\}.\n {2}client: /],
    [[], script('stream.on("close", () => process.exit(3))'), /it ended with 3/],
  ]) {
    test(`explains a command that cannot be tested: ${message.source}`, async () => {
      const { status, stdout, stderr } = await testClient(flags, command);
      assert.deepEqual([status, stdout], [1, '']);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /\n +at /);
    });
  }
});
