import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { loadConfig, loadService } from '../../dist/config/load.js';
import { ConfigError, formatProblem } from '../../dist/config/problem.js';
import { objectSource } from '../../dist/config/source.js';
import { routerWith } from '../router/harness.js';
import { argument, header, path, pointer, service } from '../support/mock-config.js';
import { folder, loadObject, loadText, refusal } from './harness.js';

const readJson = (file) => JSON.parse(readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8'));

test('defaults are applied', () => {
  const { config } = loadObject({ 'window-bits': 16, 'cert-file': '', limits: { 'idle-timeout-ms': 0 } });
  assert.deepEqual(
    [config.address, config.port, config.threads, config.tls, config.cleartext],
    ['127.0.0.1', 8081, 1, undefined, undefined],
  );
  assert.deepEqual(config.statistics, { file: undefined, intervalMs: 1000 });
  assert.deepEqual(config.http2, {
    maxConcurrentStreams: 2048,
    headerTableSize: 4096,
    encoderHeaderTableSize: 4096,
    streamWindow: 65535,
    connectionWindow: 2 ** 30 - 1,
  });
  assert.deepEqual([config.limits.idleTimeoutMs, config.limits.requestBodyBytes], [0, 64 * 2 ** 20]);
  assert.equal(loadObject({}).config.limits.idleTimeoutMs, 600_000);
});

test('errors of shape and of meaning come together, in the order of the file', () => {
  const text = `{
  "prot": 80, "threads": "2",
  "Service": [{
    "Request": { "name": "a", "headers": [
      { "header-name": ":path", "matchType": "Equals", "input": "/" },
      { "header-name": ":paht", "matchType": "RegexMatch", "input": "(" }] },
    "Responses": [{ "name": "r", "weight": 70000, "additionalHeaders": [{ "header": "x" }] }]
  }]
}`;
  assert.deepEqual(
    refusal(() => loadText(text)),
    [
      'mock.json:2:3 prot: warning: unknown key, ignored. Did you mean "port"?',
      'mock.json:2:26 threads: expected a whole number, not "2". Remove the quotes.',
      'mock.json:5:46 Service[0].Request.headers[0].matchType: "Equals" is not a match type. Did you mean "EqualsTo"?',
      'mock.json:6:24 Service[0].Request.headers[1].header-name: ":paht" is not the name of a request header. Did you mean ":path"?',
      'mock.json:6:69 Service[0].Request.headers[1].input: "(" is not an ECMAScript regex. Unterminated group. To match a symbol itself, put \\\\ before it.',
      'mock.json:7:19 Service[0].Responses[0]: "status-code" is missing. Add it, as a whole number from 0 to 999.',
      'mock.json:7:44 Service[0].Responses[0].weight: 70000 is out of range. Use a whole number from 0 to 65535.',
      'mock.json:7:85 Service[0].Responses[0].additionalHeaders[0].header: "x" has no colon. Write it as "name:value".',
    ],
  );
});

const replying = (response) => service('s', [], [response]);
const payload = (text, placeholder, values) =>
  replying({ payload: { 'msg-payload': text, placeholder, arguments: values } });

for (const [written, expected] of [
  [service('s', [pointer('a.b', 'EqualsTo', '')]), /^Request.payload\[0\].JsonPointer: "a.b" is not a JSON pointer/],
  [service('s', [header('', 'EqualsTo', '')]), /header-name: "" is not the name of a request header/],
  [service('s', [path('EqualsTo', 5)]), /input: expected a string, not 5. Put it in double quotes/],
  [service('s', [path(7, '')]), /matchType: expected a string, not 7. Use one of "EqualsTo", /],
  [service('s', [], []), /^Responses: this list is empty/],
  [{ ...service('s'), Responses: {} }, /^Responses: expected a list, not an object. Put it in \[ \]/],
  [{ Responses: service('s').Responses }, /^config: "Request" is missing/],
  [replying({ 'status-code': 100 }), /status-code: 100 is not the status of a final response/],
  [replying({ additonalHeaders: [{ header: 'a b:c' }] }), /does not start with a header name/],
  [replying({ additonalHeaders: ['a:b'] }), /expected an object, not "a:b". Use an object with "header"/],
  [
    payload('$$', '$', [argument('RandomHex')]),
    /arguments: "msg-payload" has 2 "\$" placeholders, but this lists 1 argument\./,
  ],
  [payload('$', '', [argument('RandomHex')]), /arguments but no placeholder/],
  [payload({ a: '$' }, '$', [argument('RandomHex')]), /msg-payload: expected a string, not an object/],
  [payload('$', '$', 'none'), /arguments: expected a list/],
  [payload('$', '$', [null]), /arguments\[0\]: expected an object, not null/],
  [payload('$', '$', [argument('UUID')]), /"UUID" is not a value source. Did you mean "Pseudo-UUID"/],
  [payload('$', '$', [argument('JsonPointer', 'x')]), /value-identifier: "x" is not a JSON pointer/],
  [payload('$', '$', [argument('RawPayload', '', { regex: '*' })]), /regex: "\*" is not an ECMAScript regex/],
]) {
  test(`a service alone has just this error: ${expected.source}`, () => {
    const lines = refusal(() => loadService(objectSource(written)));
    assert.match(lines[0], expected);
    assert.equal(lines.length, 1, lines.join('\n'));
  });
}

test('an address stands alone', () => {
  assert.equal(loadObject({ address: '[::1]' }).config.address, '::1');
  for (const address of ['', 'localhost:80', 'http://localhost'])
    assert.match(refusal(() => loadObject({ address }))[0], /^address: /);
});

test('what is harmless but suspect is a warning', () => {
  const rules = [path('EqualsTo', '/'), header('a', 'Contains', 'b')];
  const Service = [
    service('a', rules),
    replying({ additionalHeaders: [{ header: ':status:500' }] }),
    service('b', rules.toReversed()),
  ];
  const { config, warnings } = loadObject({ 'x\ny': 1, Service });
  assert.deepEqual(warnings.map(formatProblem), [
    '["x\\ny"]: warning: unknown key, ignored. Remove it, or start it with "_".',
    'Service[1].Responses[0].additionalHeaders[0].header: warning: a pseudo-header cannot be added, so this is ignored. Set the status with "status-code".',
    'Service[2].Request: warning: Service[0] ("a") has the same rules and always wins. Change or remove one of them.',
  ]);
  assert.deepEqual(config.services[1].replies[0].headers, []);
});

test('a config can be cloned, and a service loads alone as it does within one', () => {
  const written = readJson('examples/mock.json');
  const { config, warnings } = loadObject(written);
  assert.deepEqual(warnings, []);
  assert.deepEqual(structuredClone(config), config);
  assert.deepEqual(loadService(objectSource(written.Service[2], folder)).config, [config.services[2]]);
});

function* slots(value) {
  if (value === null || typeof value !== 'object') return;
  for (const key of Object.keys(value)) {
    yield [value, key];
    yield* slots(value[key]);
  }
}

test('a damaged config either works or is refused with a ConfigError', () => {
  const damage = fc.tuple(fc.nat(), fc.oneof(fc.constant(undefined), fc.jsonValue({ maxDepth: 1 })));
  const property = fc.property(fc.array(damage, { minLength: 1, maxLength: 3 }), (damages) => {
    const written = readJson('examples/mock.json');
    const all = [...slots(written)];
    for (const [index, value] of damages) Reflect.set(...all[index % all.length], value);
    try {
      const { services } = loadText(JSON.stringify(written)).config;
      assert.equal([...routerWith(services).services].length, written.Service.length);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      assert.ok(error.problems.every(({ line, column }) => line > 0 && column > 0));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
  for (const value of [null, undefined, 1, 'x', []])
    assert.equal(refusal(() => loadConfig(objectSource(value))).length, 1);
});

test('the published schema titles and describes every key', () => {
  const lists = [...slots(readJson('dist/config.schema.json'))].filter(([, key]) => key === 'properties');
  const keys = lists.flatMap(([schema]) => Object.entries(schema.properties));
  assert.ok(keys.length > 40);
  for (const [key, { title, description }] of keys) assert.ok(title && description, key);
});
