// surface.json lists what has been released. Each release adds to it, and nothing is ever taken out.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startMock } from 'h2mock';
import { call } from '../support/control.js';
import { ROOT } from '../support/manual.js';
import { folderWith, runCommand, service, spawnProgram } from '../support/mock.js';
import { schemaKeys } from './schema-keys.js';

const surface = JSON.parse(readFileSync(new URL('surface.json', import.meta.url), 'utf8'));

function assertNoneGone(released, isPresent) {
  assert.deepEqual({ gone: released.filter((name) => !isPresent(name)) }, { gone: [] });
}

async function serve(t) {
  const mock = await startMock({ 'admin-port': 0, Service: [service('/a')] }, { log() {} });
  t.after(() => mock.close());
  return mock;
}

test('the exports, and their members', async (t) => {
  for (const [specifier, names] of Object.entries(surface.exports)) {
    const module = await import(specifier);
    assertNoneGone(names, (name) => name in module);
  }
  const mock = await serve(t);
  const engine = await import('h2mock/h2');
  for (const [type, names] of Object.entries(surface.members)) {
    assertNoneGone(names, (name) => name in (type === 'RunningMock' ? mock : engine[type].prototype));
  }
});

test('the exported types, and code that was written against them', async () => {
  const inProject = (path) => fileURLToPath(new URL(path, ROOT));
  const lines = Object.entries(surface.types).map(
    ([specifier, names]) =>
      `export type { ${names} } from ${JSON.stringify(fileURLToPath(import.meta.resolve(specifier)))};`,
  );
  const typeRoots = [inProject('node_modules/@types')];
  const compilerOptions = { module: 'nodenext', noEmit: true, skipLibCheck: true, types: ['node'], typeRoots };
  const library = JSON.stringify(fileURLToPath(import.meta.resolve('h2mock')));
  const usage = readFileSync(new URL('usage.ts', import.meta.url), 'utf8').replace("'h2mock'", library);
  const cwd = folderWith({ 'types.mts': lines.join('\n'), 'usage.mts': usage, 'tsconfig.json': { compilerOptions } });
  const compiler = spawnProgram(process.execPath, [inProject('node_modules/typescript/bin/tsc')], { cwd });
  assert.deepEqual(await compiler.exited, { status: 0, stdout: '', stderr: '' });
});

for (const [command, flags] of Object.entries(surface.flags)) {
  test(`the flags of ${command}`, async () => {
    const { status, stdout, stderr } = await runCommand([command, ...flags, '--help'].join(' ').split(' ').slice(1));
    assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
    assert.ok(stdout.includes(command.split('=')[0]), stdout);
  });
}

test('the keys of a config, and their choices', () => {
  const keys = new Set(schemaKeys(createRequire(import.meta.url)('h2mock/config.schema.json')));
  assertNoneGone(surface.configKeys, (key) => keys.has(key));
});

test('the Lua functions', async () => {
  const cwd = folderWith({ 'main.lua': 'for name in pairs(_G) do print(name) end' });
  const globals = (await runCommand(['--script=main.lua'], { cwd })).stdout.split('\n');
  assertNoneGone(surface.luaFunctions, (name) => globals.includes(name));
});

test('the admin routes, their fields, the journal’s filters and the metrics', async (t) => {
  const { url, adminUrl } = await serve(t);
  await call(`${url}/b`);
  const { text: metrics } = await call(`${adminUrl}/metrics`);
  assertNoneGone(surface.metrics, (name) => metrics.includes(`# TYPE ${name} `));
  assert.equal((await call(`${adminUrl}/requests?${surface.journalQuery.join('&')}`)).status, 200);

  const bodies = { 'PUT /services': [], 'POST /services': service('/c'), 'PUT /services/NAME': service('/c') };
  for (const [route, fields] of Object.entries(surface.routes)) {
    const [method, path] = route.replace('NAME', '%2Fc').split(' ');
    const sent = bodies[route] && {
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(bodies[route]),
    };
    const { status, json } = await call(adminUrl + path, { method, ...sent });
    assert.ok(status < 300, `${route} gives ${status}`);
    assertNoneGone(fields, (field) => field.split('.').reduce((value, step) => value?.[step], json) !== undefined);
  }
});
