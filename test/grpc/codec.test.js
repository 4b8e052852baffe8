import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import protojson from 'protobufjs/ext/protojson.js';
import { decodeMessage } from '../../dist/grpc/codec/decode.js';
import { encodeMessage } from '../../dist/grpc/codec/encode.js';
import { loadSchema } from '../../dist/grpc/schema/schema.js';
import { toOctets, toText } from '../../dist/text/octets.js';
import { EVERYTHING, folderWith } from './schemas.js';

const path = folderWith({
  'all.proto': EVERYTHING,
  'old.proto': `package old; message Old {
    required int32 id = 1; optional string name = 2; repeated group Part = 3 { optional int32 z = 1; }
    extensions 100 to 200; } extend Old { optional int32 extra = 100; }
    enum E { A = 1; B = 2; } message Declared { optional E e = 1 [default = B]; optional int64 n = 2 [default = -5];
      optional float f = 3 [default = -inf]; optional bytes y = 4 [default = "\\001"]; optional bool plain = 5; }`,
  'new.proto': `edition = "2023"; package new; option features.field_presence = IMPLICIT;
    message New { int32 a = 1; int32 b = 2 [features.field_presence = EXPLICIT];
      New c = 3 [features.message_encoding = DELIMITED]; repeated int32 d = 4; }`,
});
const { messages } = loadSchema([path()]);
const hex = (octets) => Buffer.from(octets, 'latin1').toString('hex');
const write = (type, json, options) => hex(encodeMessage(messages.get(type), toOctets(json), options));
const read = (type, bytes) => toText(decodeMessage(messages.get(type), Buffer.from(bytes, 'hex').toString('latin1')));
const trip = (type, json) => read(type, write(type, json));

test("both ways, the codec agrees with protobufjs's own JSON mapping", () => {
  const root = protobuf.loadSync(path('all.proto')).resolveAll();
  const some = (members) => fc.record(members, { requiredKeys: [] });
  const [signed, unsigned] = [fc.bigIntN(64).map(String), fc.bigUintN(64).map(String)];
  const [count, int, text] = [fc.nat(2 ** 32 - 1), fc.integer(), fc.fullUnicodeString()];
  const real = (numbers) => numbers.filter((n) => n !== 0).map((n) => (Number.isFinite(n) ? n : `${n}`));
  const size = fc.constantFrom('SIZE_UNSPECIFIED', 'LARGE', 'ODD', 7);
  const item = some({ unitCount: int, label: text, next: some({ unit_count: int }) });
  const nanos = fc.constantFrom('', '.5', '.000001', '.123456789');
  const day = fc.date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true });
  const json = fc.json({ maxDepth: 2 }).map(JSON.parse);
  const wait = fc.tuple(int, nanos).map(([seconds, part]) => `${seconds}${part}s`);
  const any = fc.oneof(
    item.map((fields) => ({ '@type': 'x/all.Item', ...fields })),
    wait.map((value) => ({ '@type': 'x/google.protobuf.Duration', value })),
  );
  // biome-ignore format: one row for each kind of field
  const arbitraries = {
    'all.Scalars': some({
      d: real(fc.double()), f: real(fc.float()), b: fc.boolean(), s: text, y: fc.base64String(), e: size,
      i64: signed, s64: signed, sf64: signed, u64: unsigned, f64: unsigned,
      i32: int, s32: int, sf32: int, u32: count, f32: count,
    }),
    'all.Shapes': some({
      packed: fc.array(signed), loose: fc.array(size), items: fc.array(item), item, note: text,
      byName: fc.dictionary(text, int), byId: fc.dictionary(signed, item), byFlag: some({ true: size, false: size }),
    }),
    'all.Known': some({
      time: fc.tuple(day, nanos).map(([date, part]) => `${date.toISOString().slice(0, 19)}${part}+02:00`),
      wait, mask: fc.constantFrom('', 'a,unitCount.b'), struct: some({ json }), value: json, big: signed,
      any: fc.array(any),
    }),
  };
  for (const [name, arbitrary] of Object.entries(arbitraries)) {
    const type = root.lookupType(name);
    const canonical = (message) => protojson.toJson(type, type.decode(type.encode(message).finish()));
    const property = fc.property(arbitrary, (value) => {
      const text = JSON.stringify(value);
      const theirs = protojson.fromJsonString(type, text);
      assert.deepEqual(canonical(type.decode(Buffer.from(write(name, text), 'hex'))), canonical(theirs));
      const ours = read(name, type.encode(theirs).finish().toString('hex'));
      assert.deepEqual(canonical(protojson.fromJsonString(type, ours)), canonical(theirs));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  }
});

test('JSON is canonical, with the defaults of fields that have no presence', () => {
  assert.equal(read('all.Item', ''), '{"unitCount":0,"label":""}');
  assert.equal(
    read('all.Shapes', '3000'),
    '{"packed":[],"loose":[],"byName":{},"byId":{},"byFlag":{},"count":0,"items":[]}',
  );
  assert.match(
    trip('all.Scalars', '{"f":0.1,"u64":18446744073709551615}'),
    /"f":0.1,"i64":"0","u64":"18446744073709551615"/,
  );
  assert.equal(
    trip('all.Known', '{"time":"2025-01-15T10:30:00.12+01:00","wait":"-0.5s","value":1234567890123456789}'),
    '{"time":"2025-01-15T09:30:00.120Z","wait":"-0.500s","value":1234567890123456800,"any":[]}',
  );
  assert.equal(
    trip('all.Known', '{"any":[{"@type":"a.B","value":"AQ=="}]}'),
    '{"any":[{"@type":"a.B","value":"AQ=="}]}',
  );
});

test('the last scalar and the last of a oneof win, messages merge, and unknown fields are skipped', () => {
  assert.equal(
    read('all.Item', '08010802' + '1a020805' + '1a03120161' + '7801' + '0d00000000'),
    '{"unitCount":2,"label":"","next":{"unitCount":5,"label":"a"}}',
  );
  assert.deepEqual(Object.keys(JSON.parse(read('all.Shapes', '3a003001'))).slice(5), ['count', 'items']);
  assert.match(read('all.Shapes', '08020a020406' + '2200'), /"packed":\["1","2","3"\].*"byId":\{"0":\{"unitCount":0/);
});

test('proto2 and editions keep their own rules', () => {
  const old = '{"id":0,"part":[{"z":1}],"[old.extra]":5}';
  assert.equal(write('old.Old', old), '08001b08011ca00605');
  assert.equal(trip('old.Old', old), old);
  assert.equal(read('old.Old', '08001201ff'), '{"id":0,"name":"\ufffd","part":[]}');
  assert.equal(read('old.Declared', ''), '{"e":"B","n":"-5","f":"-Infinity","y":"AQ=="}');
  assert.throws(() => write('old.Old', '{}'), /required field "id" is missing/);
  assert.equal(write('new.New', '{"a":0,"b":0,"c":{"a":1},"d":[1]}'), '10001b08011c220101');
});

test("the user's JSON may spell a value as text, and a client's may have unknown fields", () => {
  assert.equal(write('all.Scalars', '{"i32":"7","b":"true","s":12,"e":"1"}'), '280740014a0231326001');
  assert.equal(write('all.Item', '{"later":1}', { fromClient: true }), '');
  assert.throws(() => write('all.Item', '{"label":12}', { fromClient: true }), /12 is not text/);
});

test('JSON that does not fit says where, and what was meant', () => {
  for (const [type, json, located] of [
    [
      'all.Shapes',
      '{"items":[{},{"unit_cuont":1}]}',
      'items.1.unit_cuont: all.Item has no field "unit_cuont". Did you mean "unit_count"?',
    ],
    ['all.Scalars', '{"e":"large"}', 'e: "large" is not a value of all.Size. Did you mean "LARGE"?'],
    ['all.Scalars', '{"u32":-1}', 'u32: -1 is not an integer from 0 to 4294967295.'],
    ['all.Scalars', '{"i64":9223372036854775808}', /^i64: 9223372036854775808 is not an integer/],
    ['all.Scalars', '{"f":1e39}', /fits a float/],
    ['all.Scalars', '{"y":"a b"}', /base64/],
    ['all.Shapes', '{"count":1,"item":{}}', /^item: "count" is given too/],
    ['all.Shapes', '{"by_id":{"x":{}}}', /^by_id.x: "x" is not an integer/],
    ['all.Item', '{"title":"a","label":"b"}', /given twice/],
    ['all.Known', '{"time":"2025-02-30T00:00:00Z"}', /^time: .* is not a time like/],
    ['all.Known', '{"any":[{"@type":"all.Itme"}]}', /^any.0.@type: .*Did you mean "all.Item"/],
  ]) {
    assert.throws(() => write(type, json), { located }, json);
  }
});

test('a malformed or explosive message is refused with the reason', () => {
  assert.throws(() => read('all.Item', '1a031201ff'), { located: 'next.label: the text is not UTF-8' });
  assert.throws(() => read('all.Item', '1205'), { located: /^label: un-finished bytes/ });
  assert.throws(() => read('all.Known', '0a0208ff'), { located: /^time.seconds: / });
  assert.throws(() => read('old.Old', ''), /required field "id"/);
  assert.throws(() => read('new.New', '1b'.repeat(5000) + '1c'.repeat(5000)), { name: 'MessageError' });
  const wide = `message Wide { repeated Wide w = 1; ${Array.from({ length: 200 }, (_, n) => `int32 field_${n} = ${n + 2};`).join('')} }`;
  const type = loadSchema([folderWith({ 'w.proto': `syntax = "proto3"; ${wide}` })()]).messages.get('Wide');
  assert.throws(() => decodeMessage(type, '\n\0'.repeat(10_000)), /too large as JSON/);
});
