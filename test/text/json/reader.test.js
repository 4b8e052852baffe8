import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parsePointer } from '../../../dist/text/json/pointer.js';
import { JsonReader } from '../../../dist/text/json/reader.js';
import { Value } from '../../../dist/text/json/value.js';
import { toOctets, toText } from '../../../dist/text/octets.js';
import { pointerReader, verdictOf } from '../../support/json.js';

const textsAt = (json, pointers) => pointerReader(pointers.map(toOctets))(toOctets(json)).map(toText);

for (const [json, pointer, expected] of [
  ['{"v":18446744073709551617}', '/v', '18446744073709551617'],
  ['{"v":-1.50E+3}', '/v', '-1.50E+3'],
  ['{"v":"\\ud83d\\ude00 \\ud83d \\/\\b\\u0000"}', '/v', '😀 \ufffd /\b\0'],
  ['{"v": { "2" : "a b\\u00e9\\/\\u001f\\u0022\\\\", "1" : [ ] } }', '/v', '{"2":"a bé/\\u001F\\"\\\\","1":[]}'],
  ['{"v":1,"v":2}', '/v', '1'],
  ['{"v":{},"v":{"w":2}}', '/v/w', ''],
  ['{"\\u0076":1}', '/v', '1'],
  ['{"a/b":{"~1":1}}', '/a~1b/~01', '1'],
  ['{"a b":1}', '#/a%20b', '1'],
  ['{"":1}', '/', '1'],
  ['[5,6]', '/01', ''],
  ['[5,6]', '/-', ''],
  ['{"v":1} x', '/v', ''],
  ['{"v":1}\0', '/v', ''],
  ['{"9":"}","1":{"k":[1,{"z":2}]} }', '/~#2#value/k/1/~#-1#name', 'z'],
  ['{"a":1,"a":2}', '/~#2#value', '2'],
  ['{"a":1}', '/~#2#name', ''],
  ['{"a":1}', '/~#-2#name', ''],
  ['{ }', '/~#1#name', ''],
  ['["a"]', '/~#1#value', ''],
]) {
  test(`${pointer} in ${JSON.stringify(json)}`, () => assert.deepEqual(textsAt(json, [pointer]), [expected]));
}

test('a malformed pointer is explained', () => {
  assert.throws(() => parsePointer('a/b'), /Start it with "\/"/);
  assert.throws(() => parsePointer('/a~b'), /"~0"/);
  for (const step of ['~#0#name', '~#1#key', '~#x#value']) assert.throws(() => parsePointer(`/${step}`), /~#N#name/);
});

test('nothing is left over from an earlier reading', () => {
  const read = pointerReader(['/a']);
  const texts = ['{"a":12}', '{"b":12}', '{"a":12', '', '{"a":3}'].map((json) => [verdictOf(json), ...read(json)]);
  assert.deepEqual(texts, [
    ['valid', '12'],
    ['valid', ''],
    ['invalid', ''],
    ['invalid', ''],
    ['valid', '3'],
  ]);
});

test('depth is bounded by the limit and not by the stack', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  assert.equal(verdictOf(nested(100_000), 100_000), 'valid');
  assert.equal(verdictOf(nested(100_001), 100_000), 'too-deep');
});

test('texts around the size of the shared buffer are read alike', () => {
  for (const length of [4090, 65_530].flatMap((first) => Array.from({ length: 10 }, (_, step) => first + step))) {
    const json = `{"v":"${'x'.repeat(length - 8)}"}`;
    assert.deepEqual(
      textsAt(json, ['/v', '/~#-1#name']).map((text) => text.length),
      [length - 8, 1],
    );
    assert.equal(verdictOf(json.slice(0, -2)), 'invalid');
  }
});

/** Every pointer into a value, by name and by position, with the text that it should give. */
function* expectations(value, pointer) {
  const text = value === null ? '' : typeof value === 'string' ? value : JSON.stringify(value);
  yield [
    pointer,
    typeof value === 'object'
      ? text.replace(/\\(?:u00(..)|.)/g, (all, hex) => (hex ? `\\u00${hex.toUpperCase()}` : all))
      : text,
  ];
  if (value === null || typeof value !== 'object') return;
  const members = Object.entries(value);
  for (const [index, [name, member]] of members.entries()) {
    yield* expectations(member, `${pointer}/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`);
    if (Array.isArray(value)) continue;
    yield [`${pointer}/~#${index + 1}#name`, name];
    yield* expectations(member, `${pointer}/~#${index - members.length}#value`);
  }
}

test('every pointer gives what JSON.parse finds', () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 3 }), fc.unicodeJsonValue({ maxDepth: 3 }));
  const property = fc.property(value, fc.constantFrom('', ' ', '\t\r'), fc.boolean(), (each, indent, ascii) => {
    let json = JSON.stringify(each, null, indent);
    if (ascii) json = json.replace(/[^\0-~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const expected = [...expectations(JSON.parse(json), '')];
    assert.deepEqual(
      textsAt(
        json,
        expected.map(([pointer]) => pointer),
      ),
      expected.map(([, text]) => text),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('it accepts exactly what JSON.parse accepts', () => {
  const piece = fc.constantFrom(
    ...'{}[]",:\\ \n\0\x1f\xff01-+.eEu/nt',
    'true',
    'null',
    'false',
    '"a"',
    '\\u00e9',
    '"a":',
  );
  const damaged = fc
    .tuple(fc.json({ maxDepth: 2 }), fc.nat(), fc.nat(1), fc.option(piece, { nil: '' }))
    .map(
      ([json, at, removed, added]) =>
        json.slice(0, at % json.length) + added + json.slice((at % json.length) + removed),
    );
  const reader = new JsonReader(512);
  reader.target(['a', '0']);
  const property = fc.property(fc.oneof(damaged, fc.stringOf(piece, { maxLength: 6 })), (json) => {
    if (reader.read(Value.from(json)) === 'valid') JSON.parse(json);
    else assert.throws(() => JSON.parse(json), SyntaxError);
  });
  fc.assert(property, { seed: 1, numRuns: 10_000 });
});
