import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { compareServices } from '../../dist/config/best-fit.js';
import { fieldValue } from '../../dist/http/message.js';
import { PathIndex } from '../../dist/router/path-index.js';
import { JsonReader } from '../../dist/text/json/reader.js';
import { argument, header, path, pointer, service } from '../support/mock-config.js';
import { answer, bodyText, request, routerOf, winner } from './harness.js';

const matches = (rule, message) => winner(routerOf([service('only', [rule])]), message) !== undefined;

for (const [matchType, input, accepted, refused] of [
  ['EqualsTo', '/é?q=1', '/é?q=1', '/é'],
  ['StartsWith', '/ab', '/abc', '/Abc'],
  ['EndsWith', '.json', '/a.json', '/a.json?x'],
  ['Contains', '%20', '/a%20b', '/a b'],
  ['RegexMatch', '/a|/b\\d', '/b1', '/ab1'],
]) {
  test(`${matchType} takes ${accepted} and not ${refused}`, () => {
    assert.ok(matches(path(matchType, input), request(accepted)));
    assert.ok(!matches(path(matchType, input), request(refused)));
  });
}

test('a header is named in any case, passes on any value, and fails when absent', () => {
  assert.ok(matches(header('X-Tag', 'EqualsTo', 'b'), request('/', { headers: ['x-tag', 'a', 'x-tag', 'b'] })));
  assert.ok(!matches(header('x-tag', 'Contains', ''), request('/', { headers: ['other', 'x-tag'] })));
  assert.ok(matches(header(':authority', 'EndsWith', ':80'), request('/')));
});

test('a payload rule sees the raw body, the text at a pointer, or nothing', () => {
  assert.ok(matches(pointer('', 'StartsWith', '<a'), request('/', { body: '<a/>' })));
  assert.ok(matches(pointer('/n/é', 'EqualsTo', 'ü'), request('/', { body: '{"n":{"é":"\\u00fc"}}' })));
  assert.ok(matches(pointer('/n', 'EqualsTo', ''), request('/', { body: '{"n":1' })));
});

const PAIRS = {
  'more rules': [[path('StartsWith', '/'), pointer('', 'Contains', '')], [path('EqualsTo', '/abc')]],
  'distinct rules': [[path('EqualsTo', '/abc')], [path('Contains', 'a'), header(':PATH', 'Contains', 'a')]],
  'a header over the payload': [[path('StartsWith', '/')], [pointer('', 'EqualsTo', '')]],
  'EqualsTo over RegexMatch': [[path('EqualsTo', '/abc')], [path('RegexMatch', '/abc.*')]],
  'RegexMatch over Contains': [[path('RegexMatch', '.*')], [path('Contains', 'abc')]],
  'Contains over EndsWith': [[path('Contains', '/')], [path('EndsWith', 'abc')]],
  'EndsWith over StartsWith': [[path('EndsWith', '')], [path('StartsWith', '/abc')]],
  'the greater input': [[path('StartsWith', '/ab')], [path('StartsWith', '/a')]],
  'the second rule': [
    [path('Contains', 'b'), path('EqualsTo', '/abc')],
    [path('EqualsTo', '/abc'), path('EndsWith', 'c')],
  ],
};
for (const [name, [better, worse]] of Object.entries(PAIRS)) {
  test(`best fit prefers ${name}, in either order`, () => {
    const services = [service('better', better), service('worse', worse)];
    assert.equal(winner(routerOf(services), request('/abc')).name, 'better');
    assert.equal(winner(routerOf(services.toReversed()), request('/abc')).name, 'better');
  });
}

test('of services with the same rules the first wins', () => {
  assert.equal(winner(routerOf([service('first'), service('second')]), request('/')).name, 'first');
});

test('the index never changes the winner', () => {
  const text = fc.stringOf(fc.constantFrom('a', 'b', '/'), { maxLength: 4 });
  const rule = fc.oneof(
    fc.tuple(fc.constantFrom('EqualsTo', 'StartsWith', 'EndsWith'), text).map(([type, input]) => path(type, input)),
    fc
      .tuple(text, fc.constantFrom('', '.*', 'a?', 'b*', '|b', '(a|b)'))
      .map((parts) => path('RegexMatch', parts.join(''))),
    fc.constantFrom(pointer('/x', 'EqualsTo', '1'), pointer('/x', 'EqualsTo', '2')),
  );
  const property = fc.property(
    fc.array(fc.array(rule, { maxLength: 2 }), { maxLength: 12 }),
    fc.array(text),
    (rules, paths) => {
      const router = routerOf(rules.map((each, index) => service(`s${index}`, each)));
      const ranked = router.services.toSorted((a, b) => compareServices(a.config, b.config));
      for (const each of paths) {
        const message = request(each, { body: '{"x":1}' });
        const expected = ranked.find((one) => one.acceptsHeaders(message) && one.acceptsPayload(message));
        assert.equal(winner(router, request(each, { body: '{"x":1}' }))?.name, expected?.name);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('among many services on distinct paths, only one is tried', () => {
  const rules = [
    (n) => path('EqualsTo', `/v/${n}/x`),
    (n) => path('StartsWith', `/v/${n}/`),
    (n) => path('RegexMatch', `^\\/v/${n}/\\w+`),
  ];
  const { services } = routerOf(Array.from({ length: 300 }, (_, n) => service(`s${n}`, [rules[n % 3](n)])));
  const index = new PathIndex(services);
  for (const [n, each] of services.entries()) assert.deepEqual(index.lookUp(`/v/${n}/x`), [each]);
});

test('a body is kept only for a rule, an argument or a script that reads it', () => {
  const using = (type, identifier) => ({
    'msg-payload': '$',
    placeholder: '$',
    arguments: [argument(type, identifier)],
  });
  const reads = (rules, response) => routerOf([service('s', rules, [{}, response])]).candidate(request('/')).readsBody;
  assert.equal(reads([], { payload: using('Header', 'x') }), false);
  assert.equal(reads([pointer('', 'Contains', 'x')], {}), true);
  assert.equal(reads([], { payload: using('RawPayload') }), true);
  assert.equal(
    reads([], { additionalHeaders: [{ header: 'a:$', placeholder: '$', arguments: [argument('JsonPointer', '/a')] }] }),
    true,
  );
  assert.equal(reads([], { luaScript: 'function customize_response() end' }), true);
});

test('a request falls back past failed payload rules, and its JSON is read once', (t) => {
  const read = t.mock.method(JsonReader.prototype, 'read');
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('JsonPointer', '/c')] };
  const router = routerOf([
    service('a', [pointer('/a', 'EqualsTo', 'no')]),
    service('b', [pointer('/b', 'EqualsTo', 'no')]),
    service('rest', [], [{ payload }]),
  ]);
  assert.equal(bodyText(answer(router, request('/', { body: '{"c":3}' }))), '3');
  assert.equal(read.mock.callCount(), 1);
  assert.equal(bodyText(answer(router, request('/', { body: '{"c":4}' }))), '4');
});

test('no match is a 404', () => {
  const response = answer(routerOf([]), request('/'));
  assert.equal(response.status, 404);
  assert.equal(fieldValue(response.fields, 'reason'), 'no match found');
  assert.equal(bodyText(response), 'no matched entry found\r\n');
});

test('JSON past the depth limit is refused, by name, only where it is read', () => {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('JsonPointer', '/0')] };
  const router = routerOf(
    [
      service('rule', [path('EqualsTo', '/rule'), pointer('/x', 'EqualsTo', '')]),
      service('argument', [path('EqualsTo', '/argument')], [{ payload }]),
      service('raw', [path('EqualsTo', '/raw'), pointer('', 'Contains', '[')]),
    ],
    2,
  );
  for (const where of ['/rule', '/argument']) {
    const refusal = answer(router, request(where, { body: '[[[]]]' }));
    assert.equal(refusal.status, 413);
    assert.match(bodyText(refusal), /limits\.json-depth \(2\)/);
    assert.equal(answer(router, request(where, { body: '[[]]' })).status, 200);
  }
  assert.equal(answer(router, request('/raw', { body: '[[[]]]' })).status, 200);
});
