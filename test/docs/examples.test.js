// Runs the manual's examples, with free ports in place of the fixed ones.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startMock } from '../../dist/index.js';
import { codeBlocks, PAGES, ROOT } from '../support/manual.js';
import { CLI, folderWith, runCommand, service, spawnProgram, startCommand } from '../support/mock.js';
import { needs } from '../support/programs.js';

const ANY = { Request: { name: 'users' }, Responses: [{ name: 'ok', 'status-code': 200 }] };

/** The lines of a page's shell examples that run this program. */
function commandLines(page, program) {
  return codeBlocks(page, 'sh')
    .flatMap((block) => block.split('\n'))
    .filter((line) => line.startsWith(`${program} `));
}

async function shell(line, cwd) {
  const result = await spawnProgram('sh', ['-c', `h2mock() { "$0" "$CLI" "$@"; }; ${line}`, process.execPath], {
    cwd,
    env: { ...process.env, CLI },
  }).exited;
  assert.equal(result.status, 0, `${line}\n${result.stderr}`);
  return result.stdout;
}

async function serve(t, config) {
  const mock = await startMock(config, { port: 0 });
  t.after(() => mock.close());
  return mock;
}

for (const page of PAGES) {
  const configs = codeBlocks(page, 'json');
  if (configs.length === 0) continue;
  test(`the configs in ${page} are valid`, async () => {
    const files = Object.fromEntries(configs.map((config, index) => [`${index}.json`, config]));
    const { status, stderr } = await runCommand(['check', ...Object.keys(files)], { cwd: folderWith(files) });
    assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
  });
}

test('the README’s first request gets the answer that it shows', needs('curl', 'sh'), async (t) => {
  const mock = await serve(t, new URL('examples/mock.yaml', ROOT));
  const [line] = commandLines('README.md', 'curl');
  assert.equal((await shell(line.replace('8081', mock.port))).trim(), line.split('# ')[1]);
});

test('so it does from the README’s own config', needs('curl', 'sh'), async (t) => {
  const mock = await serve(t, join(folderWith({ 'mock.yaml': codeBlocks('README.md', 'yaml')[0] }), 'mock.yaml'));
  const [line] = commandLines('README.md', 'curl');
  assert.equal((await shell(line.replace('8081', mock.port))).trim(), line.split('# ')[1]);
});

test('the library’s first example runs', async () => {
  const args = ['--input-type=module', '-e', codeBlocks('docs/library.md', 'js')[0]];
  const result = await spawnProgram(process.execPath, args, { cwd: fileURLToPath(ROOT) }).exited;
  assert.deepEqual(result, { status: 0, stdout: 'pong\n', stderr: '' });
});

test('the command lines of get and load succeed', needs('sh'), async (t) => {
  const cwd = folderWith({ 'order.json': {}, 'body.json': {} });
  await runCommand(['cert'], { cwd });
  const plain = await serve(t, { Service: [ANY] });
  const keys = { 'cert-file': join(cwd, 'certs/server.crt'), 'private-key-file': join(cwd, 'certs/server.key') };
  const secure = await serve(t, { ...keys, Service: [ANY] });
  const lines = [...commandLines('docs/get.md', 'h2mock'), ...commandLines('docs/load.md', 'h2mock')];
  assert.ok(lines.length >= 7);
  for (const line of lines) {
    // The runs are cut short, and no latency is asked of the machine.
    const brief = line
      .replace(/-n \d+/, '-n 64')
      .replace(/-D \S+ --warm-up-time \S+/, '-D 1s --warm-up-time 100ms')
      .replace(/--rps \d+/, '--rps 20')
      .replace(/--max-p99 \S+/, '--max-p99 1000s');
    await shell(brief.replace('8081', (line.includes('https:') ? secure : plain).port), cwd);
  }
  assert.equal((await plain.requests({ method: 'POST', path: '/orders' })).length, 1);
  assert.equal((await secure.requests({ method: 'PUT' })).length, 64);
});

test('the admin API’s curl lines do what their comments say', needs('curl', 'sh'), async (t) => {
  const user = (status) => ({ ...service('/user', { 'status-code': status }), Request: { name: 'get-user' } });
  const mock = await serve(t, { 'admin-port': 0, Service: [user(200)] });
  const cwd = folderWith({ 'service.json': service('/new'), 'user.json': user(202) });
  const [search, add, replace, reset] = commandLines('docs/admin.md', 'curl').map(
    (line) => () => shell(line.replace('9090', new URL(mock.adminUrl).port), cwd),
  );
  const statuses = () => mock.services().map(({ Responses }) => Responses[0]['status-code']);

  assert.equal(JSON.parse(await search()).count, 0);
  await add();
  await replace();
  assert.deepEqual(statuses(), [202, 200]);
  await reset();
  assert.deepEqual(statuses(), [200]);
});

test('the response script answers', async (t) => {
  const mock = await startCommand({ Service: [service('/a', { luaScript: codeBlocks('docs/lua.md', 'lua')[0] })] });
  t.after(() => mock.stop());
  const response = await fetch(`${mock.url}/a`);
  assert.deepEqual([response.status, await response.json()], [201, { path: '/a' }]);
});

test('the program forwards', async (t) => {
  const backend = await serve(t, { Service: [service('/users/1', { body: 'Ada' })] });
  const source = codeBlocks('docs/lua.md', 'lua')[1].replace('8082', backend.port);
  const cwd = folderWith({ 'main.lua': source, 'mock.json': { port: 0, Service: [ANY] } });
  const program = spawnProgram(process.execPath, [CLI, '--script=main.lua'], { cwd });
  t.after(() => program.child.kill());
  const [, port] = await program.printed('stdout', /port: (\d+)\n/);
  assert.equal(await (await fetch(`http://127.0.0.1:${port}/users/1`)).text(), 'Ada');
});

test('the workers example starts once, and counts across workers', async (t) => {
  const source = codeBlocks('docs/lua.md', 'lua').find((block) => block.includes('"threads": 2'));
  const cwd = folderWith({ 'main.lua': source, 'mock.json': { port: 0, threads: 2, Service: [ANY] } });
  const program = spawnProgram(process.execPath, [CLI, '--script=main.lua'], { cwd });
  t.after(() => program.child.kill());
  const [, port] = await program.printed('stdout', /port: (\d+)\n/);
  await program.printed('stdout', /started\n/);
  const ask = async () => (await fetch(`http://127.0.0.1:${port}/`)).text();
  assert.equal(await ask(), "request 1, and this worker's number 1");
  assert.match(await ask(), /^request 2,/);
});

test('the module examples print what their comments show', async () => {
  const proto =
    'syntax = "proto3"; package shop; enum Size { SMALL = 0; LARGE = 1; } message Item { string name = 1; Size size = 2; }';
  for (const source of codeBlocks('docs/lua-modules.md', 'lua')) {
    const cwd = folderWith({ 'main.lua': source, 'shop.proto': proto });
    const { stdout } = await runCommand(['--script=main.lua'], { cwd });
    assert.equal(stdout.trim().split('\n').at(-1), /--> (.*)/.exec(source)[1]);
  }
});

test('the store’s example runs', async () => {
  const source = `local id, user, body = 7, "ada", "state"\n${codeBlocks('docs/store.md', 'lua')[0]}print(session, hits)`;
  const { stdout } = await runCommand(['--script=main.lua'], { cwd: folderWith({ 'main.lua': source }) });
  assert.equal(stdout, 'state\t1\n');
});

test('every link between pages leads to a file, and to a heading in it', () => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  for (const page of PAGES) {
    const from = new URL(page, ROOT);
    for (const [, link] of readFileSync(from, 'utf8').matchAll(/\]\((?!https?:)([^)\s]+)\)/g)) {
      const target = new URL(link, from);
      assert.ok(existsSync(target), `${page}: ${link}`);
      if (target.hash === '') continue;
      const anchors = [...readFileSync(target, 'utf8').matchAll(/^#+ (.*)/gm)].map((match) => anchorOf(match[1]));
      assert.ok(anchors.includes(target.hash.slice(1)), `${page}: ${link}`);
    }
  }
});
