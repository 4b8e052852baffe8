import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { installRapidjson } from '../../dist/lua/rapidjson/index.js';
import { createVm } from '../../dist/lua/vm/index.js';
import { toOctets, toText } from '../../dist/text/octets.js';
import { folderWith, lua } from './modules.js';

const { run, gives, fails } = lua('json = require "rapidjson"');

test('the global and the required module are one', () => gives('json == rapidjson', 'true'));

test('any JSON value survives decode and encode, and a document', () => {
  const property = fc.property(fc.unicodeJson(), fc.boolean(), (text, pretty) => {
    const results = run(
      `local text, options = ..., { pretty = select(2, ...) }
       return json.encode(json.decode(text), options), json.Document(text):stringify(options)`,
      toOctets(text),
      pretty,
    );
    for (const result of results) assert.deepEqual(JSON.parse(toText(result)), JSON.parse(text));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('decode accepts what JSON.parse accepts', () => {
  const token = fc.constantFrom(...'{ } [ ] : , " "a" \\ \\u00e9 1 0 - . e true nul null \n'.split(' '));
  const property = fc.property(fc.array(token, { maxLength: 6 }), (tokens) => {
    const text = tokens.join('');
    const [, problem] = run('json.decode(...)', text);
    if (problem === undefined) JSON.parse(text);
    else assert.throws(() => JSON.parse(text));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('decode says why and where text is malformed', () => {
  const cases = [
    [' ', 'The document is empty. (1)'],
    ['nulx', 'Invalid value. (3)'],
    ['[1,]', 'Invalid value. (3)'],
    ['-x', 'Invalid value. (1)'],
    ['01', 'The document root must not be followed by other values. (1)'],
    ['[1 2]', "Missing a comma or ']' after an array element. (3)"],
    ['{a}', 'Missing a name for object member. (1)'],
    ['{"a" 1}', 'Missing a colon after a name of object member. (5)'],
    ['{"a":1 x', "Missing a comma or '}' after an object member. (7)"],
    ['"a', 'Missing a closing quotation mark in string. (2)'],
    ['"a\\x"', 'Invalid escape character in string. (2)'],
    ['"ab\\u12g4"', 'Incorrect hex digit after \\u escape in string. (3)'],
    ['"ab\\ud800\\u0041"', 'The surrogate pair in string is invalid. (3)'],
    ['1.x', 'Miss fraction part in number. (2)'],
    ['1e+', 'Miss exponent in number. (3)'],
    ['[1e309]', 'Number too big to be stored in double. (1)'],
    ['['.repeat(100_000), 'The document is nested more than 1024 levels deep. (1024)'],
  ];
  for (const [text, problem] of cases) gives('json.decode(...)', `nil, '${problem}'`, text);
  fails('json.decode(1)', /string expected, got number/);
});

test('decode keeps nulls, and the last of two members with one name', () => {
  gives(
    `local t = json.decode('[null,{"a":1,"a":"\\\\ud83d\\\\ude00"}]') return t[1] == json.null, t[2]`,
    "true, {a='😀'}",
  );
});

test('encode writes numbers and strings as RapidJSON does', () => {
  gives(
    'json.encode{ 10 / 2, 2^62, 1e19, 1e21, 1e-7, 0.1 }',
    "'[5,4611686018427387904,10000000000000000000.0,1e21,1e-7,0.1]'",
  );
  assert.deepEqual(run('json.encode(...)', '\x1f\\u001f/\n\xff'), ['"\\u001F\\\\u001f/\\n\xff"']);
});

test('a table is an array by its mark, or else by its length', () => {
  gives('json.encode{ {}, json.array(), json.object{ 1 }, { 1, a = 2 }, { [2] = 1 } }', "'[{},[],{},[1],{}]'");
  gives('json.encode({ {}, json.object() }, { empty_table_as_array = true })', "'[[],{}]'");
  gives('local meta = {} json.array(setmetatable({}, meta)) return meta', "{__jsontype='array'}");
  gives('json.encode{ json.object(json.decode "[]"), json.decode "[]" }', "'[{},[]]'");
});

test('pretty and sort_keys', () => {
  const expected = JSON.stringify({ a: [1, {}], b: [] }, null, 4);
  gives('json.encode({ b = json.array(), a = { 1, {} } }, { pretty = true, sort_keys = true })', `'${expected}'`);
});

test('what JSON cannot hold is an error', () => {
  fails('json.encode{ print }', /test:1: JSON cannot hold a function/);
  fails('json.encode(1 / 0)', /JSON cannot hold inf/);
  fails('json.Document():set("/a", 0 / 0)', /JSON cannot hold nan/);
  gives('json.encode({ { 1 } }, { max_depth = 2 })', "'[[1]]'");
  fails('json.encode({ { 1 } }, { max_depth = 1 })', /nested more than 1 levels/);
  for (const use of ['json.encode(t)', 'json.encode(t, { max_depth = 1e9 })', 'json.Document(t)']) {
    fails(`local t = {} t.t = t ${use}`, /contains itself/);
  }
});

test('a document keeps member order and exact numbers', () => {
  const text = '{"z":18446744073709551615,"7":-9007199254740993,"a":[1.0,-0.0,2.5]}';
  gives('local d = json.Document(...) return d:stringify(), d:get "/a"', `'${text}', {1, -0, 2.5}`, text);
});

test('get follows a pointer, and returns a copy', () => {
  run(`d = json.Document '{"a/b":{"~":[false,null]},"é":1}'`);
  gives('d:get("/a~1b/~0/0", 5), d:get "/a~1b/~0/1" == json.null, d:get "#/%C3%A9"', 'false, true, 1');
  gives('d:get "/a~1b/~0/00", d:get("/é/x", "none")', "nil, 'none'");
  gives('d:get("").x = 1 return d:get "/x"', 'nil');
  fails('d:get "a"', /"a" is not a JSON pointer/);
  fails('d:get "/~#1#name"', /no "~#N" positions/);
});

test('set creates what is missing, and replaces what is in the way', () => {
  run('d = json.Document() d:set("/a/0/b", 1) d:set("/a/2", nil) d:set("/a/-", { 2 }) d:set("/x/-", true)');
  gives('d:stringify()', `'{"a":[{"b":1},null,null,[2]],"x":{"-":true}}'`);
  gives('d:set("/a/k", 1) d:set("/x/0", 2) return d:stringify()', `'{"a":{"k":1},"x":{"-":true,"0":2}}'`);
  fails('d:set("/y/999999999", 1)', /too far past the end/);
  fails('d:set(("/a"):rep(2000), 1)', /nested more than 1024/);
  gives('d:get "/y"', 'nil');
});

test('a failed parse leaves the document as it was', () => {
  run('d = json.Document{ 1 }');
  gives('d:parse "{x"', "nil, 'Missing a name for object member. (at Offset 1)'");
  gives('d:stringify(), json.Document("{"):stringify()', "'[1]', 'null'");
});

test('files are written, and read in any Unicode encoding', () => {
  const path = folderWith({
    utf8: '\ufeff["é"]',
    utf16le: Buffer.from('\ufeff["é"]', 'utf16le'),
    utf16be: Buffer.from('["é"]', 'utf16le').swap16(),
    utf32le: Buffer.from([...'["é"]'].flatMap((char) => [char.charCodeAt(0), 0, 0, 0])),
  });
  for (const name of ['utf8', 'utf16le', 'utf16be', 'utf32le']) gives('json.load(...)', "{'é'}", path(name));
  gives('json.dump({ a = 1 }, ...), json.load(...)', 'true, {a=1}', path('dumped'));
  gives(
    'json.Document{ 2 }:save(...) d = json.Document() return d:parseFile(...), d:get "/0"',
    'true, 2',
    path('saved'),
  );
  fails('json.load(...)', /no such file/, path('absent'));
  assert.match(run('json.Document():parseFile(...)', path('absent'))[1], /absent: No such file/);
});

test('a document of nil is refused, though one of nothing is not', () => {
  fails('json.Document(nil)', /none, string or table expected, got nil/);
  gives('json.Document():stringify()', "'null'");
});

test('the first integer that is rounded gets a warning, with the cure', () => {
  for (const read of ['rapidjson.decode(text)', 'rapidjson.Document(text):get("")']) {
    const vm = createVm();
    const warnings = [];
    installRapidjson(vm, (message) => warnings.push(message));
    const reader = vm.load(`local text = ... rapidjson.Document(text):stringify() return ${read}`, '=test');
    vm.call(reader, '[9007199254740992, 1152921504606846976, 1.5e300, 9007199254740993.0]');
    assert.deepEqual(warnings, []);
    vm.call(reader, '[-9007199254740993, 9007199254740995]');
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /-9007199254740993 was rounded.*rapidjson\.Document/);
  }
});
