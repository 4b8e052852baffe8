// A change touches only the services that it names.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { test } from 'node:test';
import { startMock } from 'h2mock';
import { BytesBorrower, BytesLender } from '../../dist/runtime/workers/shared-bytes.js';
import { call, script, session, until } from '../support/control.js';
import { folderWith, service } from '../support/mock.js';

const once = service('/once', { body: 'later' });
once.Responses.unshift({ name: 'first', 'status-code': 503, times: 1, payload: { 'msg-payload': 'first' } });

for (const threads of [1, 2]) {
  test(`on ${threads} worker(s), turns, files and places outlast changes to other services`, async (t) => {
    const content = randomBytes(1_500_000).toString('hex');
    const body = join(folderWith({ 'large.txt': content }), 'large.txt');
    const twin = (name) => ({ ...service('/twin', { body: name }), Request: { ...service('/twin').Request, name } });
    const mock = await startMock({ threads, Service: [once, service('/large', { body }), twin('a')] });
    t.after(() => mock.close());
    const { get } = session(t, mock.url);
    assert.equal(await get('/once'), 'first');

    await mock.addService(twin('b'));
    await mock.addService(service('/same', { body }));
    await mock.removeService('/large');
    await mock.replaceService('a', twin('c'));
    assert.deepEqual([await get('/once'), await get('/twin')], ['later', 'c']);
    assert.ok((await get('/same')) === content);

    await mock.replaceService('/once', once);
    assert.deepEqual([await get('/once'), await get('/once')], ['first', 'later']);
    await mock.reset();
    assert.deepEqual([await get('/once'), await get('/twin')], ['first', 'a']);
    await mock.reset();
    assert.equal(await get('/once'), 'first');
    assert.ok((await get('/large')) === content);
  });
}

test('a worker fetches a file once, however many services and changes name it', async () => {
  const lender = new BytesLender();
  let fetched = 0;
  const borrower = new BytesBorrower(async (id, offset) => {
    fetched += lender.read(id, offset).length;
    return lender.read(id, offset);
  });
  const send = (value) => lender.lend(value, (packed) => borrower.unpack(structuredClone(packed)));
  const file = randomBytes(2_500_000);
  const first = await send([{ body: file }, { parts: ['text', file], empty: Buffer.alloc(0) }]);
  const second = await send({ file });
  assert.deepEqual(first, [{ body: file }, { parts: ['text', file], empty: Buffer.alloc(0) }]);
  assert.ok(first[0].body === first[1].parts[1] && first[0].body === second.file);
  assert.equal(fetched, file.length);
});

test('a change that comes while no worker is up is checked all the same', async (t) => {
  const poisoned = script('store_value("poison", "1")', 'if get_value("poison") then error("poisoned") end');
  const config = { threads: 2, 'admin-port': 0, Service: [service('/poison', poisoned)] };
  const mock = await startMock(config, { log() {} });
  t.after(() => mock.close());
  const workers = async () => (await call(`${mock.adminUrl}/health`)).json.workers;
  await call(`${mock.url}/poison`);
  for (const { pid } of await workers()) process.kill(pid, 'SIGKILL');
  await until(async () => (await workers()).length === 0);

  await assert.rejects(mock.replaceService('/poison', service('/poison', { luaScript: 'x = (' })), /luaScript/);
  await mock.replaceService('/poison', service('/poison', { body: 'cured' }));
  assert.equal((await call(`${mock.url}/poison`)).text, 'cured');
});
