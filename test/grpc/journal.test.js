import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { call, frame, rawCall, serve, stub } from './clients.js';

const services = [
  { name: 'lamp', when: 'shop.Shop/GetItem', where: { 'body.id': 7 }, reply: { json: { name: 'Lamp' }, gzip: true } },
  { name: 'big', when: 'shop.Shop/Upload', where: { 'messages.*.size': 'LARGE' } },
  { when: 'shop.Shop/Chat', reply: { json: { id: '{{ body.id }}' } } },
];
const idsIn = ({ messages }) => messages.map(({ id }) => id);

test('the journal shows messages as JSON, and its filters see them as rules do', async () => {
  const mock = await serve({ services });
  const shop = stub(mock);
  await call(shop, 'GetItem', { id: 7, itemName: 'é' });
  await call(shop, 'GetItem', { id: 8 });
  await call(shop, 'Chat', [{ id: 1 }, { id: 2 }]);
  const [matched, sampled, chat] = await mock.requests();
  const query = { id: '7', itemName: 'é', size: 'SIZE_UNSPECIFIED', parts: [], data: '' };
  assert.deepEqual([JSON.parse(matched.body), matched.messages, matched.nearMiss], [query, [query], null]);
  assert.deepEqual(Buffer.from(matched.bodyBase64, 'base64'), frame('\x08\x07\x12\x02é'));
  assert.deepEqual(matched.response.messages, [{ id: '0', name: 'Lamp', unitPrice: 0 }]);
  assert.deepEqual([idsIn(chat), idsIn(chat.response), chat.nearMiss], [['1', '2'], ['1', '2'], null]);
  assert.equal(sampled.service, 'shop.Shop/GetItem (sample)');
  assert.match(sampled.nearMiss.message, /"lamp": expected body.id equals "7", but got "8"/);

  const found = async (where) => (await mock.requests({ where })).map(({ id }) => id);
  assert.deepEqual(await found({ 'body.id': 7, 'body.item_name': 'é' }), [matched.id]);
  assert.deepEqual(await found({ 'messages.0.id': { max: 1 } }), [chat.id]);
});

test('an unmatched call has its near miss, and one that cannot be decoded keeps its bytes', async () => {
  const mock = await serve({ services, 'proto-samples': false });
  await call(stub(mock), 'Upload', [{}, {}]);
  await rawCall(mock, 'shop.Shop/GetItem', frame('\x08'));
  const bomb = frame(gzipSync(Buffer.concat([Buffer.from([0x2a, 0x80, 0x80, 0x40]), Buffer.alloc(2 ** 20)])), 1);
  const { status } = await rawCall(mock, 'shop.Shop/Upload', Buffer.concat(Array(60).fill(bomb)), {
    'grpc-encoding': 'gzip',
  });
  const [upload, malformed, bombs] = await mock.requests();
  assert.match(
    upload.nearMiss.message,
    /"big": expected messages.\*.size equals "LARGE", but got "SIZE_UNSPECIFIED, SIZE/,
  );
  assert.deepEqual(
    [malformed.messages, malformed.body, malformed.response.headers['grpc-status']],
    [[], '\0\0\0\0\x01\x08', '13'],
  );
  assert.deepEqual([status, bombs.messages.length], [8, 1]);
});
