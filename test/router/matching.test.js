import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { compareServices } from '../../dist/config/best-fit.js';
import { fieldValue } from '../../dist/http/message.js';
import { Rule } from '../../dist/router/rule.js';
import { Service } from '../../dist/router/service.js';
import { JsonReader } from '../../dist/text/json/reader.js';
import { argument, header, path, pointer, service } from '../support/mock-config.js';
import { answer, bodyText, configsOf, readsBody, request, routerOf, valuesOf, winner } from './harness.js';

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

test('the index never changes the winner, as services come and go', () => {
  const text = fc.stringOf(fc.constantFrom('a', 'b', '/'), { maxLength: 4 });
  const type = fc.constantFrom('EqualsTo', 'StartsWith', 'EndsWith', 'Contains');
  const subject = fc.constantFrom(
    path,
    path,
    (...test) => header('h', ...test),
    (...test) => pointer('/x', ...test),
  );
  const rule = fc.oneof(
    fc.tuple(subject, type, text).map(([make, ...test]) => make(...test)),
    fc
      .tuple(subject, text, fc.constantFrom('', '.*', 'a?', 'b*', '|b', '(a|b)'), text)
      .map(([make, ...parts]) => make('RegexMatch', parts.join(''))),
  );
  const services = fc.array(fc.tuple(fc.array(rule, { maxLength: 3 }), fc.nat(3)), { maxLength: 60, size: 'max' });
  const requests = fc.array(fc.tuple(text, fc.array(text, { maxLength: 2 }), text), { minLength: 20 });
  const property = fc.property(services, requests, (written, sent) => {
    const router = routerOf(written.map(([rules], index) => service(`s${index}`, rules)));
    for (const [index, each] of [...router.services].entries()) if (written[index][1] === 0) router.remove(each);
    const ranked = [...router.services].sort((a, b) => compareServices(a.config, b.config));
    for (const [url, headers, x] of sent) {
      const message = request(url, { headers: headers.flatMap((value) => ['h', value]), body: JSON.stringify({ x }) });
      const expected = ranked.find((one) =>
        [...one.headRules, ...one.bodyRules].every((each) => each.holds(valuesOf(message))),
      );
      assert.equal(winner(router, message)?.name, expected?.name);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

const shared = path('StartsWith', '/v/');
for (const [name, rulesOf] of Object.entries({
  'a whole path': (n) => [path('EqualsTo', `/v/${n}/x/${n}`)],
  'the start of a path': (n) => [path('StartsWith', `/v/${n}/`)],
  'the end of a path': (n) => [path('EndsWith', `/x/${n}`)],
  'the middle of a path': (n) => [path('Contains', `/${n}/x`)],
  'the start of a regex': (n) => [path('RegexMatch', `^\\/v/${n}/.+`)],
  'the middle of a regex': (n) => [path('RegexMatch', `/\\w+/${n}/.+`)],
  'a header': (n) => [shared, header('id', 'EqualsTo', `${n}`)],
  'a field of the body': (n) => [shared, pointer('/id', 'EqualsTo', `${n}`)],
})) {
  test(`among many services that differ by ${name}, only one is tried`, (t) => {
    const router = routerOf(Array.from({ length: 300 }, (_, n) => service(`s${n}`, rulesOf(n))));
    const holds = t.mock.method(Rule.prototype, 'holds');
    for (const n of [0, 7, 70, 299]) {
      holds.mock.resetCalls();
      const message = request(`/v/${n}/x/${n}`, { headers: ['id', `${n}`], body: `{"id":${n}}` });
      assert.equal(winner(router, message).name, `s${n}`);
      assert.ok(holds.mock.callCount() <= 4, `${holds.mock.callCount()} rules were tried`);
    }
  });
}

test('a request goes by the services that its head found', () => {
  const onBody = (name, x) => service(name, [pointer('/x', 'EqualsTo', x)]);
  const router = routerOf([onBody('best', '3'), onBody('old', '1')]);
  const values = valuesOf(request('/', { body: '{"x":1}' }));
  const candidate = router.candidate(values);
  for (const each of [...router.services]) router.remove(each);
  router.add(new Service(configsOf([onBody('new', '1')])[0], router.context), -1);
  assert.equal(router.match(values, candidate).name, 'old');
  assert.equal(winner(router, request('/', { body: '{"x":1}' })).name, 'new');
});

test('adding a service again moves it', () => {
  const router = routerOf([service('first'), service('second')]);
  router.add([...router.services][0], 5);
  assert.equal(winner(router, request('/')).name, 'second');
});

test('a body is kept only for a rule or an argument that reads it', () => {
  const using = (type, identifier) => ({
    'msg-payload': '$',
    placeholder: '$',
    arguments: [argument(type, identifier)],
  });
  const reads = (rules, response) =>
    readsBody(routerOf([service('s', rules, [{}, response])]).candidate(valuesOf(request('/'))));
  assert.equal(reads([], { payload: using('Header', 'x') }), false);
  assert.equal(reads([pointer('', 'Contains', 'x')], {}), true);
  assert.equal(reads([], { payload: using('RawPayload') }), true);
  assert.equal(
    reads([], { additionalHeaders: [{ header: 'a:$', placeholder: '$', arguments: [argument('JsonPointer', '/a')] }] }),
    true,
  );
});

test('a request falls back past failed payload rules, and its JSON is read once', (t) => {
  const readings = [];
  const { read } = JsonReader.prototype;
  t.mock.method(JsonReader.prototype, 'read', function (text) {
    const verdict = read.call(this, text);
    readings.push(text.reading);
    return verdict;
  });
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('JsonPointer', '/c')] };
  const router = routerOf([
    service('a', [pointer('/a', 'EqualsTo', 'no')]),
    service('b', [pointer('/b', 'EqualsTo', 'no')]),
    service('rest', [], [{ payload }]),
  ]);
  assert.equal(bodyText(answer(router, request('/', { body: '{"c":3}' }))), '3');
  assert.deepEqual([...new Set(readings)].map(Number.isInteger), [true]);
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
