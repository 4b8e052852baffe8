import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { dump } from 'js-yaml';
import { formatProblem } from '../../dist/config/problem.js';
import { bytesSource, fileSource, objectSource } from '../../dist/config/source.js';
import { stringifyJson } from '../../dist/text/json/exact.js';
import { refusal, save } from './harness.js';

const read = (text, name = 'mock.yaml') => bytesSource(Buffer.from(text), name, '.');

test('YAML is 1.2, with anchors and merge keys', () => {
  const text =
    'a: [no, on, 2026-01-01, 1_000, 0o17, 0x1f, 1e3, 12:30, ~, true]\n_b: &b { x: 1, y: 2 }\nc: { <<: *b, y: 3 }';
  assert.deepEqual(read(text).value.a, ['no', 'on', '2026-01-01', '1_000', 15, 31, 1000, '12:30', null, true]);
  assert.deepEqual(read(text).value.c, { x: 1, y: 3 });
});

test('an integer keeps its digits in YAML, in JSON and in an object', () => {
  const json = '{"a":[9007199254740993,-123456789012345678901234567890,9007199254740991]}';
  for (const { value } of [read(json, 'mock.json'), read(`# note\n${json}`), objectSource(read(json).value)]) {
    assert.equal(stringifyJson(value), json);
  }
});

test('the name tells the language, or else the text does', () => {
  for (const [text, name] of [
    ['port: 1', 'mock.conf'],
    ['{ port: 1 }', 'mock.YML'],
    ['// JSON all the same\n{ "port": 1 }', 'mock.yaml'],
    ['---\nport: 1\n---\n', 'mock.yaml'],
  ]) {
    assert.deepEqual(read(text, name).value, { port: 1 });
  }
  assert.match(refusal(() => read('port: 1', 'mock.json'))[0], /is not JSON/);
});

test('YAML as people save it loads the same', () => {
  const text = 'a:\n  - é😀\n  - |\n    x\n    y\nb:\t{\n  "pasted": 1\n}\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const saved of [`\ufeff${text}`, utf16, Buffer.from(utf16).swap16(), text.replaceAll('\n', '\r\n')]) {
    assert.deepEqual(read(saved).value, { a: ['é😀', 'x\ny\n'], b: { pasted: 1 } });
  }
});

test('every key and value is found where it was written', () => {
  const word = fc.stringMatching(/^k[a-z]{5}$/);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      word,
      fc.array(tie('tree'), { maxLength: 3 }),
      fc.dictionary(word, tie('tree'), { maxKeys: 3 }),
    ),
  }));
  const property = fc.property(tree, fc.integer({ min: -1, max: 3 }), (value, flowLevel) => {
    const text = `# first\n${dump({ value }, { flowLevel, noRefs: true })}`;
    const source = read(text);
    const textAt = ({ line, column }) => text.split('\n')[line - 1].slice(column - 1, column + 5);
    const visit = (part, path) => {
      if (typeof part === 'string') return assert.equal(textAt(source.locate(path, 'value')), part);
      for (const key of Object.keys(part)) {
        if (!Array.isArray(part)) assert.equal(textAt(source.locate([...path, key], 'key')), key);
        visit(part[key], [...path, key]);
      }
    };
    visit(value, ['value']);
  });
  fc.assert(property, { seed: 1 });
});

const levels = (count, body) => Array.from({ length: count }, (_, at) => `l${at + 1}: &l${at + 1} ${body(`*l${at}`)}`);
const bomb = (count, body) => ['l0: &l0 { a: lol }', ...levels(count, body)].join('\n');

for (const [name, text, expected] of [
  ['a bare template', 'a:\n  id: {{ path.id }}', /^mock.yaml:2:7 a.id: text with "\{\{" in it needs quotes/],
  ['a bare template with a filter', 'a: Hi {{ x | default: 1 }}', /^mock.yaml:1:\d+: text with "\{\{"/],
  ['a bare template under a "_" key', '_note: “x”\n_id: {{ uuid }}', /^mock.yaml:2:6 _id: text with/],
  ['a bare template in braces', 'a: { b: x {{ y }} }', /text with "\{\{"/],
  ['a bare path in braces', '- { when: GET /a/{id} }', /text with a brace in it needs quotes/],
  ['a bare star', 'when: *', /"\*" starts an alias.*put it in quotes/],
  ['tabs', 'a:\n\tb: 1\n\tc: 2', /^mock.yaml:2:\d: YAML cannot be indented with tabs/],
  ['a tab before an item', 'a:\n\t- b: 1\n\t  c: 2', /indented with tabs/],
  ['curly quotes', 'a: “hi”', /^mock.yaml:1:4 a: YAML takes curly quotes/],
  ['curly quotes around a colon', 'a: “b: c”', /curly quotes/],
  ['no-break spaces', 'a:\n\u00a0\u00a0b: 1', /^mock.yaml:2:\d.*not a plain space/],
  ['a regex in double quotes', 'a: "\\d+"', /in single quotes/],
  ['a repeated key', 'a: 1\nb: 2\na: 3', /^mock.yaml:3:1 a: this key is also on line 1/],
  ['a code page', Buffer.from('a: caf\xe9', 'latin1'), /^mock.yaml:1:7: .*Save the file as UTF-8/],
  ['two documents', 'a: 1\n---\na: 2', /several YAML documents/],
  ['a line out of place', 'a:\n    b: 1\n  c: 2', /^mock.yaml:3:3: this is not YAML.*Line it up/],
  ['an alias bomb', bomb(12, (alias) => `[${Array(9).fill(alias)}]`), /^mock.yaml:2:10: its aliases/],
  ['a chain of aliases', bomb(5000, (alias) => `[${alias}]`), /its aliases/],
  ['an alias inside its anchor', 'a: &a [*a]', /its aliases repeat without end/],
  ['endless nesting', `a: ${'['.repeat(100_000)}`, /nested more than 200 deep/],
]) {
  test(`YAML with ${name} gets one clear error`, () => {
    const lines = refusal(() => read(text));
    assert.match(lines[0], expected);
    assert.equal(lines.length, 1);
  });
}

test('a bare template in JSON gets the same cure', () => {
  assert.match(refusal(() => read('{ "id": {{ path.id }} }', 'mock.json'))[0], /text with "\{\{" in it needs quotes/);
});

test('leading zeros are warned of', () => {
  assert.deepEqual(read('mnc: 01\nmcc: "001"\nn: 0.5').problems.map(formatProblem), [
    'mock.yaml:1:6 mnc: warning: YAML reads this as the number 1. To keep its zeros, write "01".',
  ]);
});

test("a lenient reading takes another format's file as other tools do, and still knows positions", () => {
  const path = save('api.yaml', "a: 1\na: 18446744073709551615\n200:\n  text: 'one\n  two'#\n  mnc: 01\n");
  const source = fileSource(path, { lenient: true });
  assert.deepEqual([source.value, source.problems], [{ a: 2 ** 64, 200: { text: 'one two', mnc: 1 } }, []]);
  assert.deepEqual(source.locate(['200', 'mnc'], 'value'), { line: 6, column: 8 });
});
