import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import descriptor from 'protobufjs/ext/descriptor.js';
import { folderWith, lua } from './modules.js';

const [INT32, GROUP, MESSAGE, BYTES, ENUM] = [5, 10, 11, 12, 14];
const REPEATED = 3;

function descriptorSet(...file) {
  const { FileDescriptorSet } = descriptor;
  return FileDescriptorSet.encode(FileDescriptorSet.fromObject({ file })).finish().toString('latin1');
}

const field = (name, number, type, rest) => ({ name, number, type, ...rest });

test('a descriptor set may refer to types that a later one brings', () => {
  const entry = {
    name: 'MEntry',
    options: { mapEntry: true },
    field: [field('key', 1, INT32), field('value', 2, INT32)],
  };
  const fields = [
    field('list', 1, INT32, { label: REPEATED }),
    field('m', 2, MESSAGE, { label: REPEATED, typeName: '.a.Outer.MEntry' }),
    field('e', 3, ENUM, { typeName: '.b.E' }),
    field('zero', 4, INT32, { oneofIndex: 0 }),
  ];
  const first = descriptorSet({
    package: 'a',
    syntax: 'proto3',
    messageType: [{ name: 'Outer', field: fields, nestedType: [entry], oneofDecl: [{ name: 'o' }] }],
  });
  const second = descriptorSet({ package: 'b', enumType: [{ name: 'E', value: [{ name: 'ONE', number: 1 }] }] });
  const { gives } = lua();
  gives('pb.load(...)', `true, ${first.length + 1}`, first);
  gives('(pb.loadfile(...))', 'true', folderWith({ 'b.pb': Buffer.from(second, 'latin1') })('b.pb'));
  gives(
    'pb.tohex(pb.encode("a.Outer", { list = { 1 }, m = { [5] = 6 }, e = "ONE", zero = 0 }))',
    "'0A 01 01 12 04 08 05 10 06 18 01 20 00'",
  );
});

test('proto2 descriptors: escaped defaults, groups and extensions', () => {
  const fields = [field('y', 1, BYTES, { defaultValue: '\\303\\251\\\\' }), field('g', 2, GROUP, { typeName: '.M' })];
  const set = descriptorSet({
    messageType: [{ name: 'M', field: fields }],
    extension: [field('more', 9, INT32, { extendee: '.M', label: REPEATED })],
  });
  const { gives } = lua('assert(pb.load(...))', set);
  gives('pb.defaults "M", pb.tohex(pb.encode("M", { g = { more = { 1, 2 } } }))', "{y='é\\'}, '13 48 01 48 02 14'");
});

test('editions, from a descriptor or from source', () => {
  const set = descriptorSet({
    syntax: 'editions',
    edition: 'EDITION_2023',
    messageType: [
      {
        name: 'M',
        field: [
          field('a', 1, INT32),
          field('b', 2, INT32, { options: { features: { fieldPresence: 'IMPLICIT' } } }),
          field('c', 3, INT32, { label: REPEATED }),
          field('d', 4, MESSAGE, { typeName: '.M', options: { features: { messageEncoding: 'DELIMITED' } } }),
        ],
      },
    ],
  });
  const path = folderWith({
    'm.proto': `edition = "2023";
      message M {
        int32 a = 1; int32 b = 2 [features.field_presence = IMPLICIT]; repeated int32 c = 3;
        M d = 4 [features.message_encoding = DELIMITED];
      }`,
  });
  for (const { gives } of [lua('pb.load(...)', set), lua('pb.loadfile(...)', path('m.proto'))]) {
    gives(
      'pb.tohex(pb.encode("M", { a = 0, b = 0, c = { 1 }, d = {} })), pb.decode "M"',
      "'08 00 1A 01 01 23 24', {b=0, c={}}",
    );
  }
});

test('a malformed descriptor set loads nothing', () => {
  const set = descriptorSet({
    messageType: [{ name: 'Good' }, { name: 'Bad', field: [{ name: 'untyped', number: 1 }] }],
  });
  lua().gives('(pb.load(...)), (pb.load "\\10\\5a"), (pb.type "Good")', 'false, false, nil', set);
});

test('a .proto file brings its imports, and the well-known types under their real names', () => {
  const path = folderWith({
    'shop/v1/order.proto': `\ufeffsyntax = "proto3"; package shop.v1;
      import "shop/money.proto"; import "note.proto"; import weak "absent.proto";
      import "google/protobuf/struct.proto"; import "google/protobuf/any.proto"; import "google/api/annotations.proto";
      message Order { Money total_due = 1; Note note = 2; google.protobuf.Struct extra = 3; google.protobuf.Any any = 4; }
      service Orders { rpc Get (Order) returns (Order) { option (google.api.http) = { get: "/v1/order" }; } }`,
    'shop/v1/note.proto': `syntax = "proto3"; package shop.v1; import "shop/money.proto";
      import "google/protobuf/timestamp.proto"; message Note { google.protobuf.Timestamp at = 1; }`,
    'shop/money.proto': 'syntax = "proto3"; package shop; message Money { int32 cents = 1; }',
  });
  const { gives } = lua('assert(pb.loadfile(...))', path('shop/v1/order.proto'));
  gives(
    `pb.decode("shop.v1.Order", pb.encode("shop.v1.Order", { total_due = { cents = 5 }, note = { at = { seconds = 1 } },
       extra = { fields = { k = { number_value = 0 } } }, any = { type_url = "u" } }))`,
    "{any={type_url='u', value=''}, extra={fields={k={kind='number_value', number_value=0}}}, note={at={nanos=0, seconds=1}}, total_due={cents=5}}",
  );
});

test('a file that cannot be loaded is named, with the cause', () => {
  const path = folderWith({
    'outer.proto': 'import "broken.proto";',
    'broken.proto': 'syntax = "proto3";\nmessage M { int32 = 1; }',
    'lost.proto': 'import "nowhere.proto";',
    'unresolved.proto': 'syntax = "proto3"; message M { Missing m = 1; }',
  });
  const problem = (name) => lua().run('pb.loadfile(...)', path(name))[1];
  assert.match(problem('outer.proto'), /broken\.proto: illegal .*line 2/);
  assert.match(problem('lost.proto'), /lost\.proto: cannot find the import "nowhere\.proto"/);
  assert.match(problem('unresolved.proto'), /unresolved\.proto: .*Missing/);
  assert.match(problem('absent.pb'), /absent\.pb: No such file or directory/);
});

test('protobufjs and ajv stay unloaded until a script needs them', () => {
  const program = `
    import { createRequire } from 'node:module';
    import { installPb } from './pb/index.js';
    import { installRapidjson } from './rapidjson/index.js';
    import { createVm } from './vm/index.js';
    const vm = createVm();
    installPb(vm);
    installRapidjson(vm);
    for (const code of ['rapidjson.decode "1"', 'pb.pack("v", 1)', 'rapidjson.SchemaDocument()']) {
      vm.call(vm.load(code, '=test'));
      const files = Object.keys(createRequire(import.meta.url).cache).join();
      console.log(/\\bprotobufjs\\b/.test(files) + ' ' + /\\bajv\\b/.test(files));
    }`;
  const cwd = new URL('../../dist/lua/', import.meta.url);
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd, encoding: 'utf8' });
  assert.equal(output, 'false false\ntrue false\ntrue true\n');
});
