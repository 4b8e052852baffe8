import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import descriptor from 'protobufjs/ext/descriptor.js';
import { encodeTree } from '../../dist/grpc/codec/encode.js';
import { sampleMessage } from '../../dist/grpc/schema/sample.js';
import { loadSchema } from '../../dist/grpc/schema/schema.js';
import { treeJson } from '../../dist/text/json/tree.js';
import { EVERYTHING, folderWith, proto3 } from './schemas.js';

const SHOP = proto3(`package shop.v1; // Caf\xe9
  import "shop/all.proto"; import "google/api/annotations.proto"; import "google/api/field_behavior.proto";
  service Shop { rpc Watch(stream Order) returns (stream money.Money) { option (google.api.http) = { get: "/w" }; } }
  message Status { int32 code = 1; }
  message Order { message Line { enum Status { NEW = 0; } } Status status = 1 [(google.api.field_behavior) = REQUIRED]; }`);
const path = folderWith({
  'api/shop/v1/shop.proto': SHOP,
  'api/shop/all.proto': proto3('import public "money.proto";'),
  'vendor/money.proto': proto3('package money; message Money { int64 cents = 1; }'),
});
const shopMethod = (schema) => schema.methods.get('shop.v1.Shop/Watch');

test('a file, a list, a folder and a descriptor set give the same methods', () => {
  const fromFile = loadSchema([path('api/shop/v1/shop.proto')], { roots: [path('vendor')] });
  const file = fromFile.descriptors.map((bytes) => descriptor.FileDescriptorProto.decode(Buffer.from(bytes, 'latin1')));
  const own = file.filter(({ name }) => !name.startsWith('google/protobuf/'));
  writeFileSync(path('shop.pb'), descriptor.FileDescriptorSet.encode({ file: own }).finish());
  const list = [path('vendor/money.proto'), path('api/shop/v1/shop.proto')];
  for (const schema of [fromFile, loadSchema(list), loadSchema([path()]), loadSchema([path('shop.pb')])]) {
    const { input, output, clientStreams, serverStreams } = shopMethod(schema);
    assert.deepEqual(
      [input.name, output.name, clientStreams, serverStreams],
      ['shop.v1.Order', 'money.Money', true, true],
    );
    assert.equal(input.fields[0].target.name, 'shop.v1.Status');
    assert.ok(schema.methods.has('grpc.health.v1.Health/Check'));
  }
  assert.deepEqual(file[0].dependency, ['shop/all.proto', 'google/api/annotations.proto', 'money.proto']);
});

test('a file loads however it was saved', () => {
  const text = proto3('// Caf\xe9\nmessage M { int32 a = 1; }');
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r'),
    Buffer.from(text, 'latin1'),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  for (const content of saved) assert.ok(loadSchema([folderWith({ 'm.proto': content })()]).messages.has('M'));
});

test("the user's own copy of a standard file takes its place", () => {
  const own = folderWith({
    'health.proto': proto3('package grpc.health.v1; message HealthCheckRequest { int32 mine = 1; }'),
  });
  assert.equal(loadSchema([own()]).messages.get('grpc.health.v1.HealthCheckRequest').fields[0].name, 'mine');
});

test('an error names the file, the line and the cure', () => {
  for (const [content, message] of [
    [proto3('message M {\n int32 = 1; }'), /a\.proto:3: illegal name '='/],
    [proto3('message M { int32 a = 1/* one */;\n int32 b = 1; }'), /a\.proto:3: duplicate id 1/],
    [proto3('message M {\n int32 a = 0; }'), /a\.proto:3: the number of "a" must be from 1/],
    ['message M { int32 a = 1; }', /a\.proto:1: .*syntax = "proto3"/],
    ['syntax = “proto3”;', /a\.proto:1: .*straight quotes/],
    [proto3('message M {'), /a\.proto:2: illegal end of file/],
    [
      proto3('// Itme\nmessage Item {\n Itme next = 1; }'),
      /a\.proto:4: there is no message or enum "Itme"\. Did you mean "Item"\?/,
    ],
    [proto3('\nimport "lost/b.proto";'), /a\.proto:3: cannot find the import "lost\/b\.proto".*proto-path/],
    [proto3('import "b.proto"; message B {}'), /b\.proto:2: "B" is already defined in .*a\.proto/],
  ]) {
    assert.throws(
      () => loadSchema([folderWith({ 'a.proto': content, 'b.proto': proto3('message B {}') })('a.proto')]),
      { message },
    );
  }
  const odd = folderWith({ 'a.txt': proto3(''), 'empty/x': '' });
  assert.throws(() => loadSchema([odd('a.txt')]), /a\.txt: this is not a descriptor set/);
  assert.throws(() => loadSchema([odd('empty')]), /holds no \.proto file/);
  assert.throws(() => loadSchema([odd('none.proto')]), /none\.proto: cannot be read: there is no such file/);
});

test('a descriptor set whose map entry lacks its value is refused', () => {
  const field = (tag, text) => `${tag}${String.fromCharCode(text.length)}${text}`;
  const key = field('\x12', `${field('\n', 'key')}\x18\x01\x20\x01\x28\x09`);
  const entry = field('\x22', field('\n', 'Entry') + key + field('\x3a', '\x38\x01'));
  const set = folderWith({ 'a.pb': field('\n', field('\n', 'a.proto') + entry) });
  assert.throws(() => loadSchema([set('a.pb')]), /a\.pb: .*the map entry \.Entry is not a key and a value/);
});

test('a sample is valid for every type, and looks real', () => {
  const user = proto3(`message User {
    int64 id = 1; string email = 2; double unit_price = 3; repeated string tags = 4; User manager = 5;
    oneof result { string error = 6; bool active = 7; int32 other = 8; } string next_page_token = 9; }`);
  const { messages } = loadSchema([folderWith({ 'all.proto': EVERYTHING, 'user.proto': user })()]);
  for (const type of messages.values()) encodeTree(type, sampleMessage(type));
  assert.deepEqual(JSON.parse(treeJson(sampleMessage(messages.get('User')))), {
    id: '1001',
    email: 'ada@example.com',
    unitPrice: 19.99,
    tags: ['new'],
    active: true,
    nextPageToken: '',
  });
  assert.match(treeJson(sampleMessage(messages.get('all.Scalars'))), /"e":"LARGE"/);
});
