// What any reply can do, on a call.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { call, frame, rawCall, serve, stub } from './clients.js';

test('a call writes the store and calls back, for each message of a bidirectional one', async () => {
  const listener = await serve({ services: [{ when: 'POST /seen' }] });
  const effects = {
    set: { last: '{{ body.item_name }}' },
    // biome-ignore lint/suspicious/noThenProperty: a key of a reply
    then: [{ send: `POST ${listener.url}/seen`, json: '{{ body }}' }],
  };
  const shop = stub(
    await serve({
      services: [
        { when: 'shop.Shop/Chat', reply: { json: { name: '{{ store.last }}' }, ...effects } },
        { when: 'shop.Shop/Watch', reply: { messages: [{}], ...effects } },
        { when: 'shop.Shop/GetItem', where: { 'store.last': 'c' }, reply: { json: { name: 'after c' } } },
      ],
    }),
  );
  assert.deepEqual((await call(shop, 'Chat', [{ itemName: 'a' }, { itemName: 'b' }])).messages, [{}, { name: 'a' }]);
  await call(shop, 'Watch', { itemName: 'c' });
  assert.deepEqual((await call(shop, 'GetItem', {})).messages, [{ name: 'after c' }]);
  for (const name of 'abc') await listener.waitForRequest({ where: { 'body.itemName': name } }, { timeoutMs: 30_000 });
});

test('a rate limit, a fallback and default headers apply to calls', async () => {
  const mock = await serve({
    headers: { 'x-mock': 'yes' },
    fallback: { 'grpc-status': 'UNAVAILABLE', 'grpc-message': 'no {{ body.id }}' },
    services: [{ when: 'shop.Shop/GetItem', 'rate-limit': { 'per-second': 1 } }],
  });
  const shop = stub(mock);
  const burst = await Promise.all(Array.from({ length: 20 }, () => call(shop, 'GetItem', {})));
  assert.deepEqual(new Set(burst.map(({ status }) => status)), new Set(['OK', 'RESOURCE_EXHAUSTED']));
  const { status, message, fields } = await rawCall(mock, 'shop.Shop/Upload', frame('\x08\x05'));
  assert.deepEqual([status, message, fields['x-mock']], [14, 'no 5', 'yes']);
});
