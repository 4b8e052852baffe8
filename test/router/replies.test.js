import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { fieldValue } from '../../dist/http/message.js';
import { Random } from '../../dist/router/random.js';
import { argument, service } from '../support/mock-config.js';
import { answer, bodyText, request, routerOf } from './harness.js';

const answering = (...responses) => routerOf([service('s', [], responses)]);
const filled = (text, ...values) =>
  answering({ payload: { 'msg-payload': text, placeholder: '$V', arguments: values } });
const cut = (start, length) => ({ 'sub-string-start': start, 'sub-string-length': length });

for (const [name, value, expected] of [
  ['the first value of a header', argument('Header', 'X-Id'), 'id-1234'],
  ['an absent header', argument('Header', 'absent'), ''],
  ['a pointer', argument('JsonPointer', '/a'), '[1,"$V"]'],
  ['the raw body', argument('RawPayload'), '{"a": [1, "$V"]}'],
  ['the whole match of a regex', argument('Header', 'x-id', { regex: '-(\\d)' }), '-1'],
  ['a regex that misses', argument('Header', 'x-id', { regex: 'z' }), ''],
  ['a regex, then a cut', argument('Header', 'x-id', { regex: '\\d+', ...cut(1, 2) }), '23'],
  ['a cut to the end', argument('Header', 'x-id', cut(3, -1)), '1234'],
  ['a cut of nothing', argument('Header', 'x-id', cut(0, 0)), ''],
  ['a negative start', argument('Header', 'x-id', cut(-1, 2)), 'id-1234'],
  ['a start at the end', argument('Header', 'x-id', cut(7, 2)), 'id-1234'],
  ['a cut in bytes', argument('Header', 'x-word', cut(2, 2)), 'ß'],
]) {
  test(`an argument: ${name}`, () => {
    const headers = ['x-id', 'id-1234', 'x-id', 'other', 'x-word', 'äßö'];
    const response = answer(filled('<$V>', value), request('/', { headers, body: '{"a": [1, "$V"]}' }));
    assert.equal(bodyText(response), `<${expected}>`);
    assert.equal(fieldValue(response.fields, 'content-length'), `${Buffer.byteLength(expected) + 2}`);
  });
}

test('random values are well formed, vary, and repeat with their seed', () => {
  const router = filled('$V $V', argument('RandomHex'), argument('Pseudo-UUID'));
  const run = (random) => Array.from({ length: 200 }, () => bodyText(answer(router, request('/'), random)));
  const bodies = run(new Random(7));
  for (const body of bodies)
    assert.match(body, /^[\da-f] [\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  assert.equal(new Set(bodies).size, 200);
  assert.equal(new Set(bodies.map((body) => body[0])).size, 16);
  assert.deepEqual(run(new Random(7)), bodies);
  assert.notDeepEqual(run(new Random(8)), bodies);
  assert.notDeepEqual(run(new Random()), run(new Random()));
});

test('a constant reply is one object until the second changes', (t) => {
  const now = t.mock.method(Date, 'now', () => 784111777_000);
  const router = answering({
    payload: { 'msg-payload': 'hé' },
    additonalHeaders: [{ header: 'A: 1' }],
    additionalHeaders: [{ header: 'a:2' }],
  });
  const first = answer(router, request('/'));
  assert.deepEqual(first.fields, [
    ':status',
    '200',
    'a',
    '1',
    'a',
    '2',
    'content-length',
    '3',
    'date',
    'Sun, 06 Nov 1994 08:49:37 GMT',
  ]);
  assert.ok(Object.isFrozen(first.fields) && Buffer.isBuffer(first.body));
  now.mock.mockImplementation(() => 784111777_999);
  assert.equal(answer(router, request('/other')), first);
  now.mock.mockImplementation(() => 784111778_000);
  assert.equal(fieldValue(answer(router, request('/')).fields, 'date'), 'Sun, 06 Nov 1994 08:49:38 GMT');
  assert.equal(bodyText(answer(filled('$V', argument('TimeStamp')), request('/'))), 'Sun, 06 Nov 1994 08:49:38 GMT');
});

test('a request cannot add a header through a template', () => {
  const values = [argument('JsonPointer', '/name'), argument('JsonPointer', '/value')];
  const router = answering({ additionalHeaders: [{ header: 'x-%:%', placeholder: '%', arguments: values }] });
  const send = (name, value) => answer(router, request('/', { body: JSON.stringify({ name, value }) }));
  assert.equal(fieldValue(send('Tag', 'a\r\nevil: 1\0').fields, 'x-tag'), 'a  evil: 1');
  assert.equal(send('a\r\nevil', '1').status, 500);
});

test('templated values are cleaned and placed like any other, and belong to their own request', () => {
  const echo = (name) => ({ header: `${name}: %`, placeholder: '%', arguments: [argument('RawPayload')] });
  const plain = answering({
    additionalHeaders: [{ header: 'connection: close' }, echo('A'), { header: 'b:1' }, echo('date')],
  });
  const [first, second] = ['x\r\ny\n', 'z'].map((body) => answer(plain, request('/', { body })));
  assert.deepEqual(first.fields, [':status', '200', 'a', 'x  y', 'b', '1', 'date', 'x  y']);
  assert.deepEqual(second.fields, [':status', '200', 'a', 'z', 'b', '1', 'date', 'z']);
  const special = answering({ additionalHeaders: [echo('connection'), echo('content-length')] });
  const { fields, http1 } = answer(special, request('/', { body: 'close' }));
  assert.deepEqual([fieldValue(fields, 'content-length'), http1.connectionFields], ['0', ['connection', 'close']]);
});

test('a given content-length stands only for HEAD without a payload', () => {
  const router = answering({ additionalHeaders: [{ header: 'Content-Length: 1234' }] });
  assert.equal(fieldValue(answer(router, request('/', { method: 'HEAD' })).fields, 'content-length'), '1234');
  assert.equal(fieldValue(answer(router, request('/')).fields, 'content-length'), '0');
});

function share(outcome) {
  const random = new Random(3);
  return Array.from({ length: 40_000 }, () => outcome(random)).filter(Boolean).length / 40_000;
}

test('replies are picked by weight', () => {
  const picks = (weights, index) => {
    const [only] = answering(...weights.map((weight) => ({ weight }))).services;
    return share((random) => only.pick(random).index === index);
  };
  assert.ok(Math.abs(picks([1, 0, 3], 0) - 0.25) < 0.01);
  assert.equal(picks([1, 0, 3], 1), 0);
  assert.equal(picks([0, 1], 1), 1);
  assert.equal(picks([0, 0], 0), 1);
});

test('throttling and status 0 leave requests unanswered', () => {
  const silence = (response) => {
    const [
      {
        replies: [reply],
      },
    ] = answering(response).services;
    return share((random) => reply.silent(random));
  };
  assert.equal(silence({}), 0);
  assert.ok(Math.abs(silence({ 'throttle-ratio': 0.5 }) - 0.005) < 0.0015);
  assert.equal(silence({ 'throttle-ratio': 100 }), 1);
  assert.equal(silence({ 'status-code': 0 }), 1);
});

test('replies are numbered within their service', () => {
  const replies = [...routerOf([service('a', [], [{}, {}]), service('b')]).services].flatMap((each) => each.replies);
  assert.deepEqual(
    replies.map(({ name, index }) => `${index} ${name}`),
    ['0 a-0', '1 a-1', '0 b-0'],
  );
});

const read = (file) => readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');

test('the example config answers', () => {
  const router = routerOf(JSON.parse(read('examples/mock.json')).Service);
  assert.match(bodyText(answer(router, request('/'))), /^Hello/);
  assert.equal(JSON.parse(bodyText(answer(router, request('/users/42')))).id, 42);
  const order = request('/orders', { method: 'POST', body: '{"shipping":{"speed":"express"}}' });
  assert.equal(bodyText(answer(router, order)), '{"shipping":{"speed":"express"}}\n');
});

test("the manual's config and pointers give what it says", () => {
  const manual = read('docs/maock-form.md').replace(/ +/g, ' ');
  const router = routerOf(JSON.parse(/```json([^`]*)```/.exec(manual)[1]).Service);
  assert.equal(bodyText(answer(router, request('/users/42'))), '{"id":"42"}');
  const [, body] = /\| Pointer \| In `(.*)` \|/.exec(manual);
  const rows = [...manual.matchAll(/^\| `(\/.*?)` \| `(.*)` \|/gm)];
  assert.ok(rows.length > 0);
  for (const [, pointer, text] of rows) {
    assert.equal(bodyText(answer(filled('$V', argument('JsonPointer', pointer)), request('/', { body }))), text);
  }
});

test('a templated value is cleaned as if it had been joined first', () => {
  const text = fc.stringOf(fc.constantFrom('a', ' ', '\t', '\r', '\0', '\x7f'), { maxLength: 3 });
  const property = fc.property(text, text, text, (before, body, after) => {
    const header = { header: `x:${before}%${after}`, placeholder: '%', arguments: [argument('RawPayload')] };
    const { fields } = answer(answering({ additionalHeaders: [header] }), request('/', { body }));
    assert.equal(fieldValue(fields, 'x'), (before + body + after).replace(/[\r\0\x7f]/g, ' ').trim());
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
