// The parts of the model that Maock's form does not reach.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { plainValue } from '../../dist/config/matching.js';
import { methodRule, parsePathTemplate, pathRule } from '../../dist/config/path-template.js';
import { RouterContext } from '../../dist/router/context.js';
import { Rule } from '../../dist/router/rule.js';
import { Template } from '../../dist/router/template.js';
import { Form } from '../../dist/text/json/members.js';
import { Value } from '../../dist/text/json/value.js';
import { toOctets, toText } from '../../dist/text/octets.js';
import { path, service } from '../support/mock-config.js';
import { configsOf, request, routerWith, valuesOf, winner } from './harness.js';

const context = () => new RouterContext({ jsonDepth: 16, log: console });
const body = (...steps) => ({ source: 'body', name: '', steps });
const hole = (value, more) => ({ value, filters: [], as: 'text', ...more });
const render = (literals, holes, values) => new Template({ literals, arguments: holes }, context()).render(values);
const sending = (text) => valuesOf(request('/', { body: text }));
const EVERY = { every: true };

const [base] = configsOf([service('base')]);
const short = (name, rules, more) => ({ ...base, name, form: 'short', rules, ...more });
const at = (text, more) => short(text, [pathRule(parsePathTemplate(text))], more);

for (const [text, url, expected] of [
  ['/users/{id}', '/users/a%2Fb%20c?x=/', 'a/b c'],
  ['/users/{id}', '/users/', undefined],
  ['/users/{id}', '/users/1/', undefined],
  ['/users/{id}', '/users%2F1', undefined],
  ['/é/{id}:cancel', '/%C3%A9/a:b%3Acancel', 'a:b'],
  ['/{name}.{type}', '/.a.b.c', '.a|b.c'],
  ['/a%2Fb', '/a/b', undefined],
  ['/a%2Fb', '/a%2fb', ''],
  ['/a{x}a', '/aa', undefined],
  ['/files/{rest*}', '/files/a/b', 'a/b'],
  ['/files/*', '/files/', ''],
  ['/files/*', '/filesx/', undefined],
  ['/', '/?q', ''],
]) {
  test(`${text} on ${url}`, () => {
    const template = parsePathTemplate(toOctets(text));
    const values = valuesOf(request(url));
    const names = template.segments.flatMap((segment) => segment.names);
    const read = (name) => render(['', ''], [hole({ ...plainValue('parameter', name), path: template })], values);
    assert.equal(
      new Rule(pathRule(template), context()).holds(values) ? names.map(read).join('|') : undefined,
      expected,
    );
  });
}

test('a malformed path is explained', () => {
  assert.throws(() => parsePathTemplate('users'), /Start the path/);
  assert.throws(() => parsePathTemplate('/{a'), /Write a parameter/);
  assert.throws(() => parsePathTemplate('/{a*}/b'), /Only the end/);
  assert.throws(() => parsePathTemplate('/{a}/{a}'), /two of \{a\}/);
});

test('services rank by being written, then priority, rules, path and place', () => {
  const best = [
    at('/*', { name: 'priority', priority: 1 }),
    short('rules', [methodRule(['GET', 'PUT']), ...at('/*').rules]),
    configsOf([service('exact', [path('EqualsTo', '/a/b.json')])])[0],
    at('/a/{name}.json'),
    at('/a/{id}'),
    configsOf([service('prefix', [path('StartsWith', '/a/')])])[0],
    at('/{x}/b.json'),
    at('/a/b.json', { generated: true, priority: 9 }),
  ];
  const router = routerWith(best.toReversed());
  for (const { name } of best) {
    const found = winner(router, request('/a/b.json', { method: 'HEAD' }));
    assert.equal(found.name, name);
    router.remove(found);
  }
});

test('the index finds templates, numbers in any spelling and one of a list', () => {
  const where = (n, kind, argument) =>
    short(`${kind}${n}`, [{ subject: 'x', value: body('x'), test: { kind, argument } }]);
  const router = routerWith(
    Array.from({ length: 99 }, (_, n) => [
      at(`/v/{id}/r${n}/{part}`),
      where(n, 'equals', `${n}.0`),
      where(n, 'one-of', [`"a${n}"`, `"b${n}"`]),
    ]).flat(),
  );
  assert.equal(winner(router, request('/v/1/%7242/z')).name, '/v/{id}/r42/{part}');
  assert.equal(winner(router, request('/', { body: '{"x":4.2e1}' })).name, 'equals42');
  assert.equal(winner(router, request('/', { body: '{"x":"b42"}' })).name, 'one-of42');
  assert.equal(winner(router, request('/', { body: '{"x":"42"}' })), undefined);
});

for (const [steps, expected, sent, passes] of [
  [[], '{"a":[1,"é"],"b":null}', ' { "b":null, "a":[1.0, "\\u00e9"] } ', true],
  [[], '{"a":1}', '{"a":1,"b":2}', false],
  [[], '[1]', '[1,1]', false],
  [[], '"plain"', 'plain', true],
  [['n'], '9007199254740993', '{"n":9007199254740992}', false],
  [['n'], 'true', '{"n":"true"}', false],
  [['n'], 'null', '{}', false],
  [['l', EVERY, 'k'], '2', '{"l":[{"k":1},3,{"k":2}]}', true],
  [[EVERY, '1'], '2', '{"a":[2],"b":[1,2]}', true],
  [['s', 'k'], '2', '{"s":"{\\"k\\":2}"}', true],
]) {
  test(`${sent} at ${JSON.stringify(steps)} ${passes ? 'equals' : 'is not'} ${expected}`, () => {
    const rule = new Rule({ value: body(...steps), test: { kind: 'equals', argument: toOctets(expected) } }, context());
    assert.equal(rule.holds(sending(sent)), passes);
  });
}

test('a decoded body can be replaced, and its text equals the number that it spells', () => {
  const rule = new Rule({ value: body('n'), test: { kind: 'equals', argument: '2' } }, context());
  const values = sending('{"n":1}');
  const form = new Form(Value.from('n=1&n=2'), [
    ['n', '1'],
    ['n', '2'],
  ]);
  assert.deepEqual([values, values.withBody(form), values.withBody(Value.from('{"n":2}'))].map(rule.holds, rule), [
    false,
    true,
    true,
  ]);
});

test('a * with too many values is refused', () => {
  const values = sending(JSON.stringify(new Array(100_001).fill(0)));
  render(['', ''], [hole(body(EVERY))], values);
  assert.equal(values.refusal.status, 413);
});

test('missing members are left out of JSON, and missing items are null', () => {
  const literals = ['{"a":', ',"b":', ',"c":[', '],"d":{"e":', '}}'];
  const holes = ['a', 'b', 'c', 'e'].map((name) => hole(body(name), { as: 'json', nameBytes: name === 'c' ? 0 : 4 }));
  assert.equal(render(literals, holes, sending('{}')), '{"c":[null],"d":{}}');
  assert.equal(render(literals, holes, sending('{"b":1.50,"e":"x"}')), '{"b":1.50,"c":[null],"d":{"e":"x"}}');
  assert.equal(render(literals, holes, sending('{"a":[ 1 ],"c":null}')), '{"a":[1],"c":[null],"d":{}}');
});

test('any bytes make valid JSON', () => {
  const holes = [hole(plainValue('RawPayload'), { as: 'json' }), hole(plainValue('RawPayload'), { as: 'json-text' })];
  const property = fc.property(fc.uint8Array(), (bytes) => {
    const values = valuesOf({ body: Buffer.from(bytes).toString('latin1') });
    const json = new TextDecoder('utf8', { fatal: true }).decode(
      Buffer.from(render(['[', ',"<', '>"]'], holes, values), 'latin1'),
    );
    assert.deepEqual(JSON.parse(json), [toText(values.request.body), `<${toText(values.request.body)}>`]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('random is drawn once a request, and between reaches both ends', () => {
  const between = hole(plainValue('random'), { filters: [{ kind: 'between', argument: [-1, 1] }] });
  const { random } = sending('');
  const draws = Array.from({ length: 60 }, () => render(['', ' ', ''], [between, between], valuesOf({}, random)));
  assert.deepEqual([...new Set(draws)].sort(), ['-1 -1', '0 0', '1 1']);
});
