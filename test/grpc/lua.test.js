import assert from 'node:assert/strict';
import { test } from 'node:test';
import { call, serve, shopProto, stub } from './clients.js';

const SUM = `function customize_stream(_, request)
  local call, sum = open_response {}, 0
  for message in request.read_message, request do sum = sum + message.id end
  call:write_message { id = sum }
  call:finish()
end`;
const DOUBLE =
  'function customize_response(_, json, headers) return headers, { id = 2 * rapidjson.decode(json).id } end';
const mock = await serve({
  services: [
    {
      when: 'shop.Shop/GetItem',
      where: { 'body.id': 0 },
      reply: { 'grpc-status': 5, 'grpc-message': 'é', 'grpc-details': [{ '@type': 'shop.Item', id: 1 }] },
    },
    {
      when: 'shop.Shop/GetItem',
      where: { 'body.id': 1 },
      reply: { lua: 'function customize_response() error "no" end' },
    },
    { when: 'shop.Shop/GetItem', where: { 'body.id': 9 }, reply: { delay: { ms: 60_000 } } },
    { when: 'shop.Shop/GetItem', reply: { lua: DOUBLE } },
    { when: 'shop.Shop/Upload', where: { 'body.id': 3 }, reply: { lua: SUM } },
    { when: 'shop.Shop/Upload', reply: { lua: SUM, 'lua-offload': true } },
    { when: 'shop.Shop/Chat', where: { 'body.item_name': 'sum' }, reply: { lua: SUM } },
    { when: 'shop.Shop/Chat', reply: { lua: DOUBLE } },
  ],
});
const shop = stub(mock);
const idsOf = async (method, sent) => (await call(shop, method, sent)).messages.map(({ id }) => Number(id));

test('a script answers one message, or takes over the rest of a stream', async () => {
  assert.deepEqual(await idsOf('GetItem', { id: 4 }), [8]);
  assert.equal((await call(shop, 'GetItem', { id: 1 })).status, 'INTERNAL');
  assert.deepEqual(await idsOf('Upload', [{ id: 1 }, { id: 3 }]), [4]);
  assert.deepEqual(await idsOf('Upload', [{ id: 1 }, { id: 5 }]), [6]);
  assert.deepEqual(await idsOf('Chat', [{ id: 1 }, { id: 2 }, { id: 3, itemName: 'sum' }, { id: 4 }]), [2, 4, 7]);
});

async function asClient(schema, code) {
  const lua = `local shop = assert(require("h2mock.grpc").connect("${mock.url}"${schema}))
    function customize_response() return {}, rapidjson.encode { (function() ${code} end)() } end`;
  const caller = await serve({ services: [{ when: '/', reply: { lua } }] });
  const text = await (await fetch(caller.url)).text();
  assert.deepEqual(caller.log, []);
  return JSON.parse(text);
}

test('a script calls with tables, by reflection or from a .proto', async () => {
  const unary = `local item, ok = shop:call("shop.Shop/GetItem", { id = 4 })
    local none, status = shop:call("shop.Shop/GetItem", {})
    local _, late = shop:call("shop.Shop/GetItem", { id = 9 }, nil, 20)
    local _, wrong = pcall(shop.call, shop, "shop.Shop/GetItem", { idd = 1 })
    return item.id, ok.name, none == nil, status.code, status.message, late.name, wrong:match "Did you.-?", status.details`;
  const expected = ['8', 'OK', true, 5, 'é', 'DEADLINE_EXCEEDED', 'Did you mean "id"?'];
  const details = [{ '@type': 'type.googleapis.com/shop.Item', id: '1', name: '', unitPrice: 0 }];
  for (const schema of ['', `, ${JSON.stringify(shopProto)}`]) {
    assert.deepEqual(await asClient(schema, unary), [...expected, details]);
  }
});

test('a script writes and reads an open call in turns', async () => {
  const chat = `local call, ids = shop:open "shop.Shop/Chat", {}
    for id = 1, 3 do call:write_message { id = id } ids[id] = call:read_message().id end
    call:finish()
    local _, status = call:read_message()
    local other = shop:open "shop.Shop/Chat"
    other:cancel()
    return ids, status.name, select(2, other:read_message()).name, other:write_message {}`;
  assert.deepEqual(await asClient('', chat), [['2', '4', '6'], 'OK', 'CANCELLED', false]);
});
