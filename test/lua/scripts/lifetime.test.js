// What is kept and what is let go, seen from inside the process.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { loadConfig } from '../../../dist/config/load.js';
import { fileSource, objectSource } from '../../../dist/config/source.js';
import { buildResponse } from '../../../dist/http/response.js';
import { loadCustomizer, Runtime } from '../../../dist/lua/index.js';
import { EvictionQueue } from '../../../dist/lua/runtime/eviction-queue.js';
import { Scripts } from '../../../dist/runtime/serving/scripts.js';
import { openStore } from '../../../dist/store/open.js';
import { folderWith, service } from '../../support/mock.js';
import { h2Upstream } from './harness.js';

const warnings = [];
const log = { warn: (message) => warnings.push(message), error: assert.fail };
const draft = buildResponse(200, [], '');
const exchangeOf = (respond, body = '') => ({
  request: { fields: [], method: 'GET', path: '/', body },
  values: { maxBodyBytes: 1024 },
  open: true,
  respond,
  fail: respond,
  ignore() {},
});
const ask = (customize) =>
  new Promise((resolve) =>
    customize(
      exchangeOf(({ body }) => resolve(body)),
      draft,
    ),
  );
const timers = () => process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length;

async function customizerOf(t, body) {
  const runtime = new Runtime(openStore({ kind: 'embedded' }), log);
  t.after(() => runtime.close());
  const source = `function customize_response() ${body} end`;
  const script = await loadCustomizer({ source, chunkName: 'test', folder: '.' }, runtime, Infinity);
  return { runtime, customize: (exchange) => script.customize(exchange, draft, Infinity) };
}

test('an eviction queue drops the oldest for room, and the rest for age', async () => {
  const queue = new EvictionQueue(10, 5);
  const dropped = [];
  const add = (name, bytes) => queue.add({ discard: () => dropped.push(name) }, bytes);
  const [, b] = [add('a', 4), add('b', 4), add('c', 2)];
  queue.remove(b);
  queue.remove(b);
  add('d', 5);
  assert.deepEqual(dropped, ['a']);
  while (dropped.length < 3) await delay(5);
  assert.deepEqual(dropped, ['a', 'c', 'd']);
});

test('handlers whose clients have left cannot pile up', async (t) => {
  const { runtime, customize } = await customizerOf(t, 'sleep_for_ms(1e9)');
  const before = timers();
  const body = 'x'.repeat(1024 * 1024);
  for (let count = 0; count < 500; count++) {
    const exchange = exchangeOf(assert.fail, body);
    customize(exchange);
    exchange.onAbort();
  }
  assert.equal(timers() - before, 63);
  assert.deepEqual(warnings, Array(500 - 63).fill('GET /: the client left, and its handler was dropped unfinished'));
  runtime.close();
  assert.equal(timers(), before);
});

test('a handler that waits for good is let go at once', async (t) => {
  const { runtime, customize } = await customizerOf(t, 'pcall(wait_for_message)');
  customize(exchangeOf(assert.fail));
  assert.equal(runtime.idle, true);
});

test('responses that nobody awaits are freed', async (t) => {
  const upstream = await h2Upstream(t, (_, response) => response.end(Buffer.alloc(1024 * 1024)));
  const { runtime, customize } = await customizerOf(t, `send_http_request(parse_uri("http://${upstream}"))`);
  for (let count = 0; count < 20; count++) await ask(customize);
  while (runtime.sent.underWay > 0) await delay(5);
  assert.ok(runtime.sent.byIds.size < 8);
});

for (const offload of [false, true]) {
  test(`a reload keeps unchanged scripts, and a failed one keeps all${offload ? ', offloaded' : ''}`, async (t) => {
    const scripts = new Scripts({ store: openStore({ kind: 'embedded' }), log });
    const keepAlive = setInterval(() => {}, 1000);
    t.after(() => clearInterval(keepAlive));
    const counter = (tag) => `function customize_response() n = (n or 0) + 1 return {}, "${tag}" .. n end`;
    function load(sources) {
      const Service = Object.entries(sources).map(([path, luaScript]) =>
        service(path, { luaScript, 'lua-offload': offload }),
      );
      const { services, limits } = loadConfig(
        fileSource(join(folderWith({ 'mock.json': { Service } }), 'mock.json')),
      ).config;
      const moved = JSON.parse(JSON.stringify(services, (key, value) => (key === 'folder' ? '.' : value)));
      const added = moved.map((config) => ({ key: config.name, config }));
      return scripts.prepare({ removed: Object.keys(sources), added }, limits).then(({ responders, conclude }) => {
        conclude(true);
        return [...responders.values()].map(({ answer }) => answer);
      });
    }
    const first = await load({ '/a': counter('a'), '/b': counter('b') });
    assert.deepEqual([await ask(first[0]), await ask(first[1])], ['a1', 'b1']);
    await assert.rejects(load({ '/a': counter('x'), '/b': 'x = = 1' }), { name: 'UserError' });
    const second = await load({ '/b': counter('changed'), '/a': counter('a') });
    assert.deepEqual([await ask(second[0]), await ask(second[1])], ['changed1', 'a2']);
    assert.match(await ask(first[1]), /^b\d$/, 'a request that began before the reload is still answered');
    await scripts.close();
    assert.ok(!process.getActiveResourcesInfo().includes('MessagePort'));
  });
}

for (const [name, luaScript] of [
  ['was replaced', 'function customize_response() end'],
  ['failed to load', 'x = = 1'],
]) {
  test(`closing waits for the thread of a script that ${name} just before`, async () => {
    const exits = [];
    const follow = (worker) => worker.once('exit', () => exits.push(worker));
    process.once('worker', follow);
    const scripts = new Scripts({ store: openStore({ kind: 'embedded' }), log });
    const { services, limits } = loadConfig(
      objectSource({ Service: [service('/', { luaScript, 'lua-offload': true })] }),
    ).config;
    await scripts.prepare({ removed: [], added: [{ key: '1', config: services[0] }] }, limits).then(
      ({ conclude }) => conclude(false),
      (error) => assert.equal(error.name, 'UserError'),
    );
    await scripts.close();
    assert.equal(exits.length, 1);
  });
}
