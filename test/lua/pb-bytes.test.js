import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderWith, lua } from './modules.js';

const { run, gives, fails } = lua();

test('each submodule is a field, a module and a global with a dot in its name', () => {
  for (const name of ['io', 'conv', 'slice', 'buffer']) {
    gives(
      `type(pb.${name}), pb.${name} == require "pb.${name}", pb.${name} == _G["pb.${name}"]`,
      "'table', true, true",
    );
  }
});

test('hex and ranges', () => {
  gives('pb.tohex "\\0\\255", pb.tohex("abcd", 2, -2), pb.fromhex "6 1x62 6"', "'00 FF', '62 63', 'ab'");
  gives('pb.result("abcd", -2), pb.result("abcd", 3, 1), pb.result("abc", -9, 9)', "'cd', '', 'abc'");
  fails('pb.tohex(1)', /string\/buffer\/slice expected, got number/);
});

test('every format letter packs and unpacks', () => {
  const values = "1, 2, -3, 'c', 's', 1.5, 2.5, -1, 4, -5, 6, 7, true, 't', 8, -9, -10, -11, -12";
  gives(`pb.unpack(pb.pack("vdqcsFfIUiXxbtuyYjJ", ${values}), "vdqcsFfIUiXxbtuyYjJvv", 1)`, `${values}, nil`);
  gives('pb.tohex(pb.pack("v(j(b))d", 300, -1, true, 1))', "'AC 02 03 01 01 01 01 00 00 00'");
  gives('pb.unpack("\\1\\2\\3\\4", "*v@+v@*v", 2, 1, -4)', '2, 3, 4, 5, 1');
});

test('a bad format or value is an error', () => {
  fails('pb.pack("z", 1)', /invalid formater: 'z'/);
  fails('pb.pack("(v", 1)', /unmatch '\('/);
  fails('pb.pack("v)", 1)', /unexpected '\)'/);
  fails('pb.pack("i", {})', /number expected for type 'int32', got table/);
  fails('pb.pack("#", 1)', /outside the buffer/);
  fails('pb.unpack("ab", "c", 3)', /invalid sub string at offset 1/);
});

test('a buffer grows, and can prefix its tail with a length', () => {
  run('b = pb.buffer.new("a", pb.buffer "b")');
  gives('#b, b:pack("v", 1) == b, b:pack("#", 1):tohex(), b:reset("x", "y"):result(2)', "2, true, '61 02 62 01', 'y'");
  gives('b:delete() return #b, tostring(b):match "^pb.Buffer"', "0, 'pb.Buffer'");
});

test('a slice reads on from where it stopped, and enters nested values', () => {
  run('s = pb.slice.new "\\3\\1\\2\\3\\9"');
  gives('#s, s:level(), s:enter():level(), s:unpack "v@"', '5, 1, 2, 1, 2');
  gives('s:tohex(), { s:level(2) }, { s:level(1) }, { s:level(3) }', "'02 03', {3, 2, 4}, {5, 1, 5}, {}");
  gives('select(2, s:leave()), s:unpack "@vv"', '1, 5, 9, nil');
  gives('s:reset("abcdef", 2, 5):result(), s:enter(2, 3):result(), s:leave(2):result()', "'bcde', 'bc', 'abcdef'");
  gives('s:delete():level(), #s', '0, 0');
  fails('pb.slice("a"):leave(5)', /exceed max level 1/);
  fails('pb.slice("\\5a"):enter()', /un-finished bytes/);
});

test('conversions', () => {
  const { gives } = lua('c = pb.conv pb.option "int64_as_hexstring"');
  gives(
    'c.encode_int32(2^32 - 1), c.encode_uint32(-1), c.encode_sint32(-2), c.decode_sint32(3)',
    '-1, 4294967295, 3, -2',
  );
  gives('c.encode_sint64(-2^40), c.decode_sint64 "#0x1FFFFFFFFFF"', "'#0x1FFFFFFFFFF', '#-0x10000000000'");
  gives('c.encode_float(1), c.decode_float(0x3fc00000)', '1065353216, 1.5');
  gives('c.encode_double(1), c.decode_double(c.encode_double(-1.1))', "'#0x3FF0000000000000', -1.1");
});

test('files hold bytes', () => {
  const path = folderWith();
  gives('pb.io.dump(..., "\\255", pb.buffer "b"), pb.tohex(pb.io.read(...))', "true, 'FF 62'", path('out'));
  assert.deepEqual(run('pb.io.read(...)', path('absent')), [
    undefined,
    `${path('absent')}: No such file or directory`,
    2,
  ]);
});
