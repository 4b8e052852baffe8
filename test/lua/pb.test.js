import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { folderWith, lua } from './modules.js';

const PROTO3 = `syntax = "proto3";
  enum Size { SMALL = 0; LARGE = 1; ODD = -2; }
  message Item { int32 x = 1; }
  message Tree { Tree next = 1; Item item = 2; }
  message Maybe { optional int32 v = 1; }
  message Scalars {
    double d = 1; float f = 2; int64 i64 = 3; uint64 u64 = 4; int32 i32 = 5; fixed64 f64 = 6; fixed32 f32 = 7;
    bool b = 8; string s = 9; bytes y = 10; uint32 u32 = 11; Size e = 12; sfixed32 sf32 = 13; sfixed64 sf64 = 14;
    sint32 s32 = 15; sint64 s64 = 16;
  }
  message Lists { repeated int32 packed = 1; repeated int32 loose = 2 [packed = false]; repeated Item items = 536870911; }
  message Maps { map<string, int32> by_name = 1; map<int32, Item> items = 2; }
  message Choice { oneof kind { int32 count = 1; Item item = 2; } }`;
const PROTO2 = `syntax = "proto2";
  enum Colour { RED = 1; GREEN = 2; }
  message Old {
    optional int32 a = 1 [default = 7]; optional bytes y = 2 [default = "é\\n"]; optional Colour c = 3 [default = GREEN];
    optional double d = 4 [default = -inf]; required int32 n = 5; repeated int32 r = 6;
    repeated group SubPart = 7 { optional int32 z = 1; }
    extensions 100 to 200;
  }
  extend Old { optional int32 extra = 100; }`;
const path = folderWith({ 'new.proto': PROTO3, 'old.proto': PROTO2 });

function loaded(...options) {
  return lua(
    `assert(pb.loadfile((...))) assert(pb.loadfile(select(2, ...)))
     for _, option in ipairs{ select(3, ...) } do pb.option(option) end
     function hex(name, value) return pb.tohex(pb.encode(name, value)) end
     function read(name, hex) return pb.decode(name, pb.fromhex(hex)) end
     function trip(name, value) return pb.decode(name, pb.encode(name, value)) end`,
    path('new.proto'),
    path('old.proto'),
    ...options,
  );
}

test('every scalar comes back exactly as protobufjs wrote it', () => {
  const Scalars = protobuf.parse(PROTO3).root.lookupType('Scalars');
  const [signed, unsigned] = [fc.bigIntN(64).map(String), fc.bigUintN(64).map(String)];
  const count = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  const real = (arbitrary) => arbitrary({ noNaN: true }).filter((value) => value !== 0);
  const fields = {
    d: real(fc.double),
    f: real(fc.float),
    i64: signed,
    u64: unsigned,
    i32: fc.integer(),
    f64: unsigned,
    f32: count,
    b: fc.boolean(),
    s: fc.fullUnicodeString(),
    y: fc.uint8Array({ maxLength: 300 }),
    u32: count,
    e: fc.constantFrom(0, 1, -2),
    sf32: fc.integer(),
    sf64: signed,
    s32: fc.integer(),
    s64: signed,
  };
  const plain = (message) => Scalars.toObject(message, { longs: String, bytes: String, defaults: true });
  for (const mode of ['int64_as_string', 'int64_as_hexstring']) {
    const { run } = loaded(mode);
    const property = fc.property(fc.record(fields), (values) => {
      const sent = Scalars.encode(Scalars.fromObject(values)).finish();
      const [echoed] = run('pb.encode("Scalars", pb.decode("Scalars", ...))', sent.toString('latin1'));
      assert.deepEqual(plain(Scalars.decode(Buffer.from(echoed, 'latin1'))), plain(Scalars.decode(sent)));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  }
});

test('64-bit integers in each mode', () => {
  const code = `local t = trip("Scalars", { i64 = "#-9007199254740993", u64 = "#0xFFFFFFFFFFFFFFFF", s64 = 2^32 - 1 })
    return t.i64, t.u64, t.s64`;
  loaded().gives(code, '-9.007199254741e+15, 1.844674407371e+19, 4294967295');
  loaded('int64_as_string').gives(code, "'#-9007199254740993', '#18446744073709551615', 4294967295");
  loaded('int64_as_hexstring').gives(code, "'#-0x20000000000001', '#0xFFFFFFFFFFFFFFFF', 4294967295");
});

test('the largest integers do not wrap after a trip through a double', () => {
  const code = 'local t = trip("Scalars", { i64 = 2^63, u64 = 2^64, f64 = 2^63 }) return t.i64, t.u64, t.f64';
  loaded('int64_as_string').gives(code, "'#9223372036854775807', '#18446744073709551615', '#9223372036854775808'");
});

test('zero is left out only where proto3 cannot tell it from absence', () => {
  const code = 'hex("Item", { x = 0 }), hex("Choice", { count = 0 }), hex("Maybe", { v = 0 }), hex("Old", { a = 0 })';
  loaded().gives(code, "'', '08 00', '08 00', '08 00'");
  loaded('encode_default_values').gives('hex("Item", { x = 0, other = 1 })', "'08 00'");
});

test('lists are written as declared, and read in either form', () => {
  const { gives } = loaded();
  gives(
    'hex("Lists", { packed = { 1, 0 }, loose = { 0, 2 } }), hex("Lists", { packed = {} })',
    "'0A 02 01 00 10 00 10 02', ''",
  );
  gives('read("Lists", "08 01 0A 01 02 12 02 03 04")', '{items={}, loose={3, 4}, packed={1, 2}}');
  gives('trip("Lists", { items = { {}, { x = 2 } } }).items', '{{x=0}, {x=2}}');
});

test('maps, with absent keys and values as zeros', () => {
  const { gives } = loaded();
  gives(
    'trip("Maps", { by_name = { [""] = 0, a = 1 }, items = { [7] = { x = 1 } } })',
    '{by_name={=0, a=1}, items={7={x=1}}}',
  );
  gives('read("Maps", "12 04 18 01 08 05").items', '{5={x=0}}');
});

test('a oneof names its member', () => loaded().gives('trip("Choice", { item = {} })', "{item={x=0}, kind='item'}"));

test('groups and extensions', () => {
  const { gives, fails } = loaded();
  gives('hex("Old", { subpart = { { z = 1 }, {} }, extra = 2 })', "'3B 08 01 3C 3B 3C A0 06 02'");
  gives('read("Old", "3B 08 01 3C 3B 3C A0 06 02")', '{extra=2, subpart={{z=1}, {}}}');
  fails('read("Old", "3B 08 01")', /un-finished group/);
});

test('enums by name or value', () => {
  const code = 'trip("Scalars", { e = "ODD" }).e, trip("Scalars", { e = 9 }).e, trip("Scalars", {}).e';
  loaded().gives(code, "'ODD', 9, 'SMALL'");
  loaded('enum_as_value').gives(code, '-2, 9, 0');
});

test('unknown fields of every wire type are skipped', () => {
  loaded().gives('read("Item", "1001 1A0100 2500000000 290000000000000000 33080134 0805")', '{x=5}');
});

test('defaults in each mode', () => {
  const declared = "{a=7, c='GREEN', d=-inf, y='é\n'}";
  const code = 'pb.decode "Item", pb.decode "Old", pb.decode("Lists").loose, pb.decode "Maybe"';
  loaded().gives(code, '{x=0}, {}, {}, {}');
  loaded('no_default_values').gives(code, '{}, {}, nil, {}');
  loaded('no_default_values', 'decode_default_array').gives(code, '{}, {r={}, subpart={}}, {}, {}');
  loaded('use_default_values').gives(code, `{x=0}, ${declared}, {}, {}`);
  loaded('decode_default_message').gives('pb.decode "Tree"', '{item={x=0}}');
  const { gives } = loaded('use_default_metatable');
  gives('pb.decode "Old", pb.decode("Old").a, pb.defaults "Old"', `{}, 7, ${declared}`);
  gives(
    'pb.defaults("Old").n = 1 return pb.decode("Old").n, pb.defaults("Old", true).n, pb.decode("Old").n',
    '1, 1, nil',
  );
});

test('decode fills a given table, and encode a given buffer', () => {
  const { gives } = loaded();
  gives('pb.decode(".Item", pb.slice "\\8\\1", { y = 2 })', '{x=1, y=2}');
  gives('pb.encode("Item", { x = 1 }, pb.buffer "a"):tohex()', "'61 08 01'");
});

test('encode_order goes by number, and sees inherited fields', () => {
  const code = 'hex("Old", setmetatable({ n = 1, a = 2 }, { __index = { c = 1 } }))';
  loaded().gives(code, "'28 01 08 02'");
  loaded('encode_order').gives(code, "'08 02 18 01 28 01'");
});

test('hooks replace values, and may use pb themselves', () => {
  const { run, gives } = loaded();
  run(`pb.hook("Item", function(item) return hex("Item", item) end)
       pb.hook("Size", string.lower)
       pb.encode_hook("Item", function(x) if type(x) == "number" then return { x = x } end end)`);
  gives('trip("Lists", { items = { 3 } }).items', '{{x=3}}');
  gives(
    'pb.option "enable_hooks" return trip("Tree", { item = 3 }), trip("Scalars", { e = 1 }).e',
    "{item='08 03'}, 'large'",
  );
  gives('pb.hook "Size" == string.lower, pb.hook("Size", nil) == string.lower, pb.hook "Size"', 'true, true, nil');
  gives('pb.option "disable_enchooks" return (pcall(hex, "Tree", { item = 3 }))', 'false');
});

test('a value of the wrong type is an error that names its field', () => {
  const { fails } = loaded();
  fails('hex("Nope", {})', /type 'Nope' does not exists/);
  fails('hex("Scalars", { s = 1 })', /#2 to 'encode' \(string expected for field 's', got number\)/);
  fails('hex("Scalars", { e = "HUGE" })', /unknown enum 'HUGE' at field 'e'/);
  fails('hex("Scalars", { i64 = "12z" })', /integer format error: '12z'/);
  fails('hex("Scalars", { i64 = 1e30 })', /no integer representation/);
  fails('hex("Lists", { packed = 1 })', /table expected at field 'packed', got number/);
  fails('local t = {} t.next = t hex("Tree", t)', /contains itself/);
  fails('pb.option "fast"', /invalid option 'fast'/);
});

test('malformed bytes are an error that gives the offset', () => {
  const { fails } = loaded();
  fails('read("Item", "08 80")', /invalid varint value at offset 2/);
  fails('read("Item", "0A 00")', /type mismatch for field 'x' at offset 2, varint expected for type int32, got bytes/);
  fails('read("Item", "12 05")', /invalid value of unknown field 2 at offset 2/);
  fails('read("Tree", "0A 02 12 03 08 01 00")', /un-finished bytes \(len 3 at offset 5\)/);
  fails('local s = "" for _ = 1, 600 do s = pb.pack("vs", 10, s) end pb.decode("Tree", s)', /nested more than 512/);
});

test('arbitrary bytes decode, or fail with an offset', () => {
  const { run } = loaded();
  const bytes = fc.uint8Array({ max: 64, maxLength: 24 });
  const property = fc.property(fc.constantFrom('Scalars', 'Lists', 'Maps', 'Old'), bytes, (type, payload) => {
    const [ok, problem] = run('pcall(pb.decode, ...)', type, Buffer.from(payload).toString('latin1'));
    if (!ok) assert.match(problem, /at offset \d+/);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('reflection', () => {
  const { gives } = loaded();
  gives('pb.type "Maps.ByNameEntry"', "'.Maps.ByNameEntry', 'ByNameEntry', 'map'");
  gives('pb.field("Choice", 2)', "'item', 2, '.Item', nil, 'optional', 'kind', 0");
  gives('pb.field("Old", "a")', "'a', 1, 'int32', '7', 'optional'");
  gives('pb.enum("Size", -2), pb.enum("Size", "LARGE"), pb.enum("Size", 5), (pb.type "Nope")', "'ODD', 1, nil, nil");
  gives(
    'local t = {} for name, _, _, _, label in pb.fields "Lists" do t[name] = label end return t',
    "{items='repeated', loose='repeated', packed='packed'}",
  );
  gives(
    'local t = {} for name, _, kind in pb.types() do t[#t + 1] = kind == "enum" and name or nil end return t',
    "{'.Size', '.Colour'}",
  );
  gives(
    '{ pb.typefmt "J" }, { pb.typefmt "double" }, { pb.typefmt "32bit" }, { pb.typefmt "Item" }',
    "{'sint64', 18}, {'F', 1}, {'d', 5}, {'message', 2}",
  );
});

test('clear removes a field, a type or everything', () => {
  const { gives } = loaded();
  gives('pb.clear("Old", "a") return hex("Old", { a = 1, n = 2 })', "'28 02'");
  gives(
    'pb.clear "Item" return pb.type "Item", hex("Tree", { item = {} }), read("Tree", "12 02 08 01")',
    "nil, '', {}",
  );
  gives('pb.loadfile(...) return read("Tree", "12 02 08 01")', '{item={x=1}}', path('new.proto'));
  gives('pb.clear() return (pb.type "Tree")', 'nil');
});

test('each state, and each VM, has its own types and options', () => {
  const { gives } = loaded();
  gives('old = pb.state(nil) pb.option "no_default_values" return (pb.type "Item")', 'nil');
  gives('pb.state(old) == old, pb.state() == old, pb.decode "Item"', 'false, true, {x=0}');
  lua().gives('(pb.type "Item")', 'nil');
});

test('pack and unpack also take a message type', () => {
  loaded().gives('pb.unpack("Old", pb.pack("Old", 1, nil, "RED"))', "1, nil, 'RED', nil, nil, nil, nil, nil");
});

test('unpack fills in defaults, pack takes a buffer, and neither runs the hooks of the message itself', () => {
  const { gives, run } = loaded('enable_hooks');
  gives('pb.unpack("Item", "")', '0');
  gives('pb.pack("Item", pb.buffer("a"), 5):tohex()', "'61 08 05'");
  run('for _, hook in ipairs{ pb.hook, pb.encode_hook } do hook("Item", error) end');
  gives('pb.unpack("Item", pb.pack("Item", 5))', '5');
});

test('defaults can be replaced and forgotten, and lists and maps can have metatables', () => {
  const { gives } = loaded('use_default_metatable');
  gives('pb.defaults("Item", { __index = { x = 9 } }) return pb.decode("Item").x', '9');
  gives('pb.defaults("Item", nil) return pb.decode("Item").x', '0');
  gives('local meta = pb.defaults "*map" return getmetatable(read("Maps", "0A 00").by_name) == meta', 'true');
  gives('pb.defaults("*map", nil) return getmetatable(read("Maps", "0A 00").by_name)', 'nil');
  gives('read("Maps", "0A 00 12 00 0A 04 03 0A 01 61")', '{by_name={=0, a=0}, items={0={}}}');
});

test('an integer that a double rounds is warned of once, with the cure', () => {
  const { run, warnings } = loaded();
  run('trip("Scalars", { i64 = 2^60 })');
  assert.deepEqual(warnings, []);
  run('trip("Scalars", { i64 = "#9007199254740993", u64 = "#9007199254740995" })');
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /9007199254740993 was rounded.*int64_as_string/);
});
