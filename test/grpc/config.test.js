import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileSource } from '../../dist/config/source.js';
import { loadWholeConfig } from '../../dist/runtime/load-config.js';
import { SHOP } from './clients.js';
import { folderWith, proto3 } from './schemas.js';

const FILES = { 'shop.proto': SHOP, 'bad.proto': proto3('message M { N n = 1; }'), 'item.json': '{"nmae":1}' };
const load = (yaml, files = FILES) =>
  loadWholeConfig(fileSource(folderWith({ ...files, 'mock.yaml': yaml })('mock.yaml')));

async function problemsOf(yaml) {
  try {
    await load(yaml);
  } catch (error) {
    return error.problems.map(({ line, key, message }) => `${line} ${key}: ${message}`).join('\n');
  }
  return 'none';
}

test('a name that the schema lacks is an error at load, with the nearest name', async () => {
  const get = 'when: shop.Shop/GetItem';
  for (const [service, problem] of [
    ['when: shop.Shop/GetItme', /when: the schema has no method .* Did you mean "shop.Shop\/GetItem"\?$/],
    ['when: Shop/Watch', /Did you mean "shop.Shop\/Watch"\?$/],
    [`${get}, where: { body.item_nmae: a }`, /shop.Query has no field "item_nmae". Did you mean "item_name"\?$/],
    [`${get}, where: { body.size: large }`, /"large" is not a value of shop.Size. Did you mean "LARGE"\?$/],
    [`${get}, where: { body.id: { one-of: [1, x] } }`, /"x" is not an integer/],
    [`${get}, where: { body.parts.name: a }`, /parts is a list. Write parts.0.name/],
    [`${get}, where: { body: { includes: { parts: [{ nam: a }] } } }`, /Did you mean "name"/],
    [`${get}, where: { messages.0.id.x: a }`, /nothing inside id/],
    [`${get}, reply: { json: { name: "{{ body.idd }}" } }`, /reply.json.name: .*Did you mean "id"/],
    [`${get}, reply: { json: { unit_prize: "{{ body.id }}" } }`, /reply.json.unit_prize: .*Did you mean "unit_price"/],
    [`${get}, reply: { file: item.json }`, /reply.file: nmae: .*Did you mean "name"/],
    [
      'when: shop.Shop/Watch, reply: { messages: [{}, { json: { id: 1.5 } }] }',
      /reply.messages\[1\].json.id: 1.5 is not an integer/,
    ],
    [`${get}, reply: { grpc-status: NotFound }`, /Did you mean "NOT_FOUND"/],
    [`${get}, reply: { status: NOT_FOUND }`, /for a gRPC status "grpc-status"/],
    [`${get}, reply: { status: 5 }`, /goes in "grpc-status"/],
    ['when: shop.Shop/Watch, reply: { json: [{ id: 1 }] }', /For several, write "messages"/],
    ['when: shop.Shop/Watch, reply: { messages: [{ id: 1 }] }', /inside "json"/],
    [`${get}, reply: { grpc-message: a }`, /Add "grpc-status"/],
    [
      `${get}, reply: { grpc-status: 3, grpc-details: [{ "@type": google.rpc.ErrorInf }] }`,
      /grpc-details\[0\].*Did you mean "google.rpc.ErrorInfo"/,
    ],
    [`${get}, reply: { headers: { x-bin: "a b" } }`, /takes base64/],
    ['when: GET /a, reply: { messages: [] }', /only a gRPC method/],
  ]) {
    assert.match(
      await problemsOf(`proto: shop.proto\nservices:\n  - { ${service} }`),
      new RegExp(`^3 [^\n]*${problem.source}[^\n]*$`),
    );
  }
});

test('a schema that is missing or wrong is one error', async () => {
  const services = 'services: [{ when: shop.Shop/GetItem }]';
  assert.match(await problemsOf(services), /^1 services\[0\].when: .*Add "proto"/);
  assert.match(
    await problemsOf(`proto: bad.proto\n${services}`),
    /^1 proto: .*bad.proto:2: there is no message or enum "N".*$/,
  );
  assert.match(await problemsOf(`proto: none.proto\n${services}`), /^1 proto: there is no file at .*$/);
});

test('import roots find files, and a reload watches all that were read', async () => {
  const files = { 'a/api.proto': proto3('import "b.proto";'), 'vendor/b.proto': SHOP };
  const loaded = await load('proto: api.proto\nproto-path: [a, vendor]', files);
  assert.deepEqual(
    loaded.files.map((path) => path.replace(/.*[/\\]/, '')),
    ['mock.yaml', 'api.proto', 'b.proto'],
  );
  assert.ok(loaded.config.services.some(({ name }) => name === 'shop.Shop/Chat (sample)'));
});
