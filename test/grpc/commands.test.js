import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { CLI, runCommand, spawnProgram } from '../support/mock.js';
import { call, SHOP, serve, stub } from './clients.js';
import { folderWith } from './schemas.js';

async function start(t, cwd, ...args) {
  const program = spawnProgram(process.execPath, [CLI, ...args, '--port', '0', '--address', '127.0.0.1'], { cwd });
  t.after(() => program.child.kill('SIGKILL'));
  return { ...program, port: Number((await program.printed('stdout', /port: (\d+)\n/))[1]) };
}

const namesIn = ({ messages }) => messages.map(({ name }) => name);

test('the command to try names a method, where a service takes them all', async (t) => {
  const services = [{ when: 'shop.Shop/*', reply: { json: { name: 'any' } } }];
  const path = folderWith({ 'shop.proto': SHOP, 'mock.json': JSON.stringify({ proto: 'shop.proto', services }) });
  const served = await start(t, path(), 'mock.json');
  const [, url] = await served.printed('stderr', /^Try: .* (\S+)\n/m);
  assert.match(url, /\/shop\.Shop\/GetItem$/);
  assert.equal((await (await fetch(url, { method: 'POST' })).json()).name, 'any');
});

test('a .proto alone is served by workers, and init writes the same answers as services', async (t) => {
  const path = folderWith({ 'api/shop.proto': SHOP, 'mocks/.keep': '' });
  const served = await start(t, path(), 'api/shop.proto', '--threads', '2');
  const [, url] = await served.printed('stderr', /^Try: .* (\S+)\n/m);
  assert.equal((await (await fetch(url, { method: 'POST' })).json()).name, 'Example');
  await runCommand(['init', 'mocks/shop.yaml', '--from', 'api/shop.proto'], { cwd: path() });
  assert.match(
    readFileSync(path('mocks/shop.yaml'), 'utf8'),
    /^proto: \.\.\/api\/shop\.proto\nservices:\n {2}- when: shop.Shop\/GetItem$/m,
  );
  const written = await serve(path('mocks/shop.yaml'));
  assert.deepEqual((await call(stub(written), 'Watch', {})).messages, (await call(stub(served), 'Watch', {})).messages);
  assert.equal((await written.requests())[0].service, 'shop.Shop/Watch');
});

const echo = { json: { name: '{{ body.item_name }}' }, headers: { 'x-real': 'yes' } };
const real = await serve({
  services: [
    { when: 'shop.Shop/GetItem', where: { 'body.id': 4 }, reply: { 'grpc-status': 5, 'grpc-message': 'é {{ "{{" }}' } },
    { when: 'shop.Shop/GetItem', reply: echo },
    { when: 'shop.Shop/Upload', reply: { json: { name: '{{ messages | length }}' } } },
    { when: 'shop.Shop/Chat', where: { 'body.item_name': 'twice' }, reply: { messages: [{ json: { id: 1 } }, {}] } },
    { when: 'shop.Shop/Chat', reply: echo },
  ],
});

/** All that a client sees of some calls of each kind. */
async function conversation(shop) {
  const chat = shop.Chat();
  const heard = [];
  chat.on('data', (message) => heard.push(message));
  for (const [itemName, total] of [
    ['a', 1],
    ['twice', 3],
    ['b', 4],
  ]) {
    chat.write({ itemName });
    while (heard.length < total) await once(chat, 'data');
  }
  await once(chat.end(), 'status');
  const calls = [
    ['GetItem', { itemName: '{{ x }}' }],
    ['GetItem', { id: 4 }],
    ['Watch', {}],
    ['Upload', [{ id: 1 }, { id: 2 }]],
  ];
  const results = await Promise.all(calls.map(([method, sent]) => call(shop, method, sent)));
  return [
    heard,
    ...results.map(({ messages, status, details, headers }) => [messages, status, details, headers?.['x-real']]),
  ];
}

test('a proxy passes calls on as they are, at their head or after a rule has read them', async () => {
  const reply = { proxy: real.url };
  const passing = await serve({ fallback: reply });
  const expected = await conversation(stub(real));
  assert.deepEqual(await conversation(stub(passing)), expected);
  assert.equal((await passing.requests({ path: '/shop.Shop/Upload' }))[0].response.messages[0].name, '2');
  const where = { 'body.size': 0 };
  const reading = stub(
    await serve({
      services: ['GetItem', 'Watch', 'Upload', 'Chat'].map((name) => ({ when: `shop.Shop/${name}`, where, reply })),
    }),
  );
  assert.deepEqual(await conversation(reading), expected);
  assert.deepEqual(namesIn(await call(reading, 'Upload', Array(40).fill({ data: Buffer.alloc(50_000) }))), ['40']);
});

test('the real server’s date comes through a proxy and the recorder, though the clock has moved on', async (t) => {
  const date = 'Sun, 06 Nov 1994 08:49:37 GMT';
  const slow = await serve({
    services: [{ when: 'shop.Shop/GetItem', reply: { headers: { date }, delay: { ms: 1100 } } }],
  });
  const proxy = await serve({ fallback: { proxy: slow.url } });
  const recorder = await start(t, folderWith({})(), 'record', slow.url, '--out', 'out.yaml');
  for (const between of [proxy, recorder]) assert.equal((await call(stub(between), 'GetItem', {})).headers.date, date);
});

test('a recording of calls gives the same answers', async (t) => {
  const path = folderWith({ 'shop.proto': SHOP });
  const recorder = await start(t, path(), 'record', real.url, '--proto', 'shop.proto', '--out', 'shop.yaml');
  const expected = await conversation(stub(recorder));
  recorder.child.kill('SIGINT');
  assert.equal((await recorder.exited).status, 0);
  assert.match(readFileSync(path('shop.yaml'), 'utf8'), /when: "?shop.Shop\/Chat[\s\S]*itemName: "?twice/);
  assert.deepEqual(await conversation(stub(await serve(path('shop.yaml')))), expected);
});
