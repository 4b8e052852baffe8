import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { call, script, startWithAdmin, until } from '../support/control.js';
import { folderWith, runCommand, service, startCommand } from '../support/mock.js';
import { header, path, service as ruled } from '../support/mock-config.js';
import { needs } from '../support/programs.js';

const posix = { skip: process.platform === 'win32' && 'it needs POSIX signals' };
const cwd = folderWith({
  'good.json': { port: 0, Service: [service('/')] },
  'typo.json': { prot: 1, Service: [] },
  'bad.json': { port: 'x', store: 'http://x', Service: [] },
  'lua.json': { Service: [service('/', { luaScript: 'x = 1' })] },
});

test('--version is the package’s, and every command in --help has its own', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  assert.equal((await runCommand(['--version'])).stdout, `${version}\n`);
  const commands = (await runCommand(['--help'])).stdout.match(/(?<=^ +h2mock )[a-z][a-z-]+/gm);
  for (const command of ['check', 'get', 'load', 'cert']) assert.ok(commands.includes(command), command);
  for (const command of commands) {
    assert.match((await runCommand([command, '--help'])).stdout, new RegExp(`^Usage: h2mock ${command}`));
  }
});

test('a wrong command line gets one line that says how to mend it', async () => {
  for (const [args, pattern] of [
    [[], /Name one config file/],
    [['good.json', '--wach'], /Did you mean --watch\?/],
    [['good.json', '--port', '70000'], /--port takes a whole number from 0 to 65535/],
    [['good.json', '--seed', 'x'], /--seed takes a whole number/],
    [['absent.json'], /^absent\.json: cannot be read/],
  ]) {
    const { status, stderr } = await runCommand(args, { cwd });
    assert.equal(status, 1);
    assert.match(stderr, pattern);
    assert.match(stderr, /^.*\n$/);
  }
});

test('check reports on each config, scripts included', async () => {
  assert.equal((await runCommand(['check', 'typo.json'], { cwd })).status, 0);
  const { status, stdout, stderr } = await runCommand(['check', 'bad.json', 'lua.json', 'good.json'], { cwd });
  assert.equal(status, 1);
  assert.equal(stdout, 'good.json is valid, with 1 service.\n');
  assert.match(stderr, /^bad\.json:2:11 port: .*\nbad\.json:3:12 store: .*\nlua\.json:.*customize_response/);
});

test('a port in use is named with its flag, and the workers are ended', async (t) => {
  const { port, stop } = await startCommand({ Service: [] });
  t.after(() => stop());
  for (const flag of ['--port', '--admin-port']) {
    const { status, stderr } = await runCommand(['good.json', '--threads=2', flag, `${port}`], { cwd });
    assert.equal(status, 1);
    assert.match(stderr, new RegExp(`^Cannot listen on 127.0.0.1 port ${port}: the port is in use.* or ${flag} .*\n$`));
  }
});

for (const [name, rules, ending] of [
  [
    'shell syntax',
    [path('EqualsTo', '/a?b&c'), header(':method', 'EqualsTo', 'PUT'), header('x-a', 'Contains', "it's $x")],
    /matched$/,
  ],
  ["curl's own syntax", [path('EqualsTo', '/a/../{id}?ids[]=1')], /matched$/],
  ['HEAD', [header(':method', 'EqualsTo', 'HEAD')], /content-length: 7/],
]) {
  test(`the curl line that it prints gets an answer, for rules with ${name}`, needs('curl', 'sh'), async (t) => {
    const mock = await startCommand({ Service: [ruled('odd', rules, [{ payload: { 'msg-payload': 'matched' } }])] });
    t.after(() => mock.stop());
    const [, line] = await mock.printed('stderr', /^Try: (.*)\n/m);
    const answer = execSync(line, { encoding: 'utf8', stdio: 'pipe' });
    assert.match(answer, /^HTTP\/2 200/);
    assert.match(answer, ending);
  });
}

for (const threads of [1, 2]) {
  test(`one signal drains ${threads} worker(s), which /health tells of, and another ends them`, posix, async (t) => {
    const endless = service('/', script('sleep_for_ms(1e9)'));
    const mock = await startWithAdmin(t, { threads, limits: { 'drain-timeout-ms': 0 }, Service: [endless] });
    const cutOff = assert.rejects(call(mock.url));
    await until(() => mock.metric('h2mock_requests_total{service="/",response="ok"}'));
    mock.child.kill('SIGINT');
    await until(async () => (await mock.admin('GET', '/health')).status === 503);
    assert.equal((await mock.admin('POST', '/reset')).status, 503);
    await until(() => !mock.child.kill('SIGINT'));
    await cutOff;
  });
}

test('a plain start loads none of the parts that it does not use', async (t) => {
  // The command is bundled, so its parts are told by their classes.
  const hooks = `import { writeSync } from 'node:fs';
    export async function load(url, context, next) {
      const loaded = await next(url, context);
      writeSync(2, [url, ...(String(loaded.source).match(/^class \\w+/gm) ?? []), ''].join('\\n'));
      return loaded;
    }`;
  const preload = "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);";
  const options = { files: { 'hooks.mjs': hooks, 'preload.mjs': preload }, nodeArgs: ['--import=./preload.mjs'] };
  const mock = await startCommand({ Service: [service('/')] }, options);
  t.after(() => mock.stop());
  await mock.printed('stderr', /^Try: /m);
  assert.match(mock.output.stderr, /^class LocalBackend$/m);
  assert.ok(mock.output.stderr.match(/^file:/gm).length < 20, 'it is loaded from a few files');
  assert.doesNotMatch(
    mock.output.stderr,
    /^node:(tls|http|crypto|worker_threads)$|^class (LuaTable|WorkerPool|Pool|Journal|Refusal)$/m,
  );
});
