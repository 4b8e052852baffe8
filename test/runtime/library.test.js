import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import * as library from 'h2mock';
import { call, script } from '../support/control.js';
import { folderWith, service, spawnProgram } from '../support/mock.js';

const { startMock } = library;
const root = fileURLToPath(new URL('../..', import.meta.url));
/** A test runner that finds this variable reports to its parent, in binary. */
const env = { ...process.env, NODE_TEST_CONTEXT: undefined, NO_COLOR: '1' };
const runNode = (...args) => spawnProgram(process.execPath, args, { cwd: root, env }).exited;

test('the package exports startMock, its error and the schema', () => {
  assert.deepEqual(Object.keys(library), ['ConfigError', 'startMock']);
  assert.ok(createRequire(import.meta.url)('h2mock/config.schema.json').properties['admin-port']);
});

test('mocks in one process share nothing', async (t) => {
  const config = { Service: [service('/', script('return increment_value("n")'))] };
  const [a, b] = await Promise.all([startMock(config), startMock(config)]);
  t.after(() => Promise.all([a.close(), b[Symbol.asyncDispose]()]));
  await a.addService(service('/a'));
  assert.deepEqual([(await call(a.url)).text, (await call(a.url)).text, (await call(b.url)).text], ['1', '2', '1']);
  assert.deepEqual([(await a.requests()).length, (await b.requests()).length], [2, 1]);
  assert.deepEqual([a.services().length, b.services().length], [2, 1]);
  await a.removeService('/a');
  await a.clearRequests();
  assert.deepEqual([a.services(), await a.requests()], [config.Service, []]);
});

test('a file’s folder serves the services that are added later, and a seed repeats after a reset', async (t) => {
  const folder = folderWith({ 'mock.json': { Service: [] }, 'body.txt': 'from a file' });
  const mock = await startMock(join(folder, 'mock.json'), { port: 0, seed: 3 });
  t.after(() => mock.close());
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [{ 'type-of-value': 'Pseudo-UUID' }] };
  async function draw() {
    await mock.reset();
    await mock.setServices([service('/file', { body: 'body.txt' }), service('/', { payload })]);
    return (await call(mock.url)).text;
  }
  assert.equal(await draw(), await draw());
  assert.equal((await call(`${mock.url}/file`)).text, 'from a file');
});

test('mistakes are rejected with their place', async () => {
  await assert.rejects(startMock({ port: 'x', Service: [{}] }), /port: expected a whole number/);
  await assert.rejects(startMock(), /"Service" is missing/);
  await assert.rejects(startMock({ Service: [] }, { seed: 0.5 }), /seed must be a whole number/);
  const mock = await startMock({ Service: [] });
  await assert.rejects(mock.addService({ Request: { name: 'x' }, Responses: [] }), /Responses: this list is empty/);
  await assert.rejects(mock.removeService('x'), /no service named "x"/);
  await assert.rejects(mock.requests({ url: '/' }), /no filter "url"/);
  await assert.rejects(mock.requests({ path: /x/ }), /path must be a string/);
  for (const filter of [null, '/', { limit: -1 }, { headers: new Headers({ a: '1' }) }, { headers: { a: 1 } }]) {
    await assert.rejects(mock.requests(filter), { name: 'TypeError', message: /^The filter/ });
  }
  await assert.rejects(mock.removeService(), /name must be a string/);
  await assert.rejects(startMock({ Service: [] }, { prot: 1 }), /no option "prot"/);
  await assert.rejects(startMock({ Service: [] }, { log: console }), /log must be a function/);
  await Promise.all([mock.close(), mock.close()]);
  await assert.rejects(mock.addService(service('/')), /has been closed/);
  await assert.rejects(call(mock.url), { code: 'ECONNREFUSED' });
});

for (const threads of [1, 2]) {
  test(`with ${threads} worker(s), close ends waiting clients, and no handle, global or output is left`, async () => {
    const config = {
      threads,
      'admin-port': 0,
      limits: { 'drain-timeout-ms': 0 },
      Service: [service('/silent', { 'throttle-ratio': 100 }), service('/slow', script('sleep_for_ms(1e9)'))],
    };
    const program = `
      import assert from 'node:assert/strict';
      import { once } from 'node:events';
      import { connect } from 'node:net';
      import { setTimeout as sleep } from 'node:timers/promises';
      await fetch('data:,');
      const globals = () => [Reflect.ownKeys(globalThis), process.eventNames(), { ...process.env }, Error.stackTraceLimit];
      const before = globals();
      const mock = await (await import('h2mock')).startMock(${JSON.stringify(config)});
      const clients = ['', 'GET /silent', 'GET /slow'].map((line) => {
        const socket = connect(mock.port, '127.0.0.1').on('error', () => {}).resume();
        if (line) socket.write(line + ' HTTP/1.1\\r\\nHost: x\\r\\n\\r\\n');
        return new Promise((resolve) => socket.on('close', resolve));
      });
      const metrics = async () => (await fetch(mock.adminUrl + '/metrics')).text();
      while (!/slow",response="ok"} 1/.test(await metrics())) await sleep(10);
      await Promise.all([mock.close(), ...clients]);
      assert.deepEqual(globals(), before);`;
    assert.deepEqual(await runNode('--input-type=module', '-e', program), { status: 0, stdout: '', stderr: '' });
  });
}

test('the node:test example passes', async () => {
  const { status, stdout } = await runNode('--test', '--test-reporter=tap', 'examples/library/node-test.js');
  assert.match(stdout, /^# pass 2$/m);
  assert.equal(status, 0);
});

test('the vitest example passes, and its types check', async () => {
  const { status, stdout } = await runNode('node_modules/vitest/vitest.mjs', 'run', '--dir', 'examples/library');
  assert.match(stdout, /Tests +2 passed/);
  assert.equal(status, 0);
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  const checked = await runNode('node_modules/typescript/bin/tsc', ...flags, 'examples/library/vitest.spec.ts');
  assert.deepEqual(checked, { status: 0, stdout: '', stderr: '' });
});

test('a file without a port gets a free one, and errors can be told apart by a program', async (t) => {
  const folder = folderWith({ 'mock.json': { Service: [] }, 'bad.json': '{\n "port": "x", "Service": [] }' });
  const mocks = await Promise.all([0, 1].map(() => startMock(join(folder, 'mock.json'))));
  t.after(() => Promise.all(mocks.map((mock) => mock.close())));
  const busy = await startMock({ port: mocks[0].port, Service: [] }).catch((error) => error);
  assert.equal(busy.cause.code, 'EADDRINUSE');
  const wrong = await startMock(join(folder, 'bad.json')).catch((error) => error);
  assert.ok(wrong instanceof library.ConfigError);
  assert.deepEqual(
    wrong.problems.map(({ key, line, column }) => [key, line, column]),
    [['port', 2, 10]],
  );
});

test('a log function that throws costs no client its answer', async () => {
  const program = `
    process.on('uncaughtException', ({ message }) => console.log(message));
    const mock = await (await import('h2mock')).startMock({ Service: [] }, { log() { throw new Error('mine'); } });
    console.log((await fetch(mock.url)).status);
    await mock.close();`;
  assert.equal((await runNode('--input-type=module', '-e', program)).stdout, 'mine\n404\n');
});

test('vitest’s fake timers leave a mock real time', async () => {
  const { stdout } = await runNode('node_modules/vitest/vitest.mjs', 'run', '--dir', 'test/runtime', 'fake-timers');
  assert.match(stdout, /Tests +2 passed/);
});

test('so do those of node:test', async (t) => {
  t.mock.timers.enable();
  const mock = await startMock({ Service: [service('/', { delay: { ms: 5 } })] });
  assert.doesNotMatch((await call(mock.url)).headers.date, /1970/);
  await mock.close();
});

test('it loads in a sandbox whose `require` knows no ES modules, as jest’s does', () => {
  const require = createRequire(import.meta.url);
  const __filename = require.resolve('h2mock');
  const module = {};
  const builtInOnly = (name) => process.getBuiltinModule(name) ?? assert.fail(name);
  runInNewContext(readFileSync(__filename, 'utf8'), { module, __filename, require: builtInOnly });
  assert.equal(module.exports.startMock, startMock);
});

test('a reset that is refused leaves the store as it was', async (t) => {
  const folder = folderWith({ 'needed.lua': '' });
  const needed = JSON.stringify(join(folder, 'needed.lua'));
  const counter = script('return increment_value("n")', `store_value("n", "10") dofile(${needed})`);
  const mock = await startMock({ Service: [service('/', counter)] });
  t.after(() => mock.close());
  assert.equal((await call(mock.url)).text, '11');
  rmSync(join(folder, 'needed.lua'));
  await assert.rejects(mock.reset(), /needed\.lua/);
  assert.equal((await call(mock.url)).text, '12');
});
