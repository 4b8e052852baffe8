import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ConfigError, formatProblem } from '../../dist/config/problem.js';
import { loadObject, refusal, save } from '../config/harness.js';
import { loadYaml, mockOf } from './harness.js';

const load = (service) => loadYaml(`services:\n  - ${service.replaceAll('\n', '\n    ')}`);
const where = (entry) => `when: /a/{id}\nwhere: { ${entry} }`;
const reply = (keys) => `when: /a/{id}\nreply: { ${keys} }`;
const text = (template) => reply(`text: '${template}'`);

for (const [service, expected] of [
  ['when: /a\nrelpy: {}', /^mock.yaml:3:5 services\[0\].relpy: unknown key. Did you mean "reply"\?$/],
  ['reply: {}', /"when" is missing. Add it, as a method and a path/],
  ['GET /a', /expected an object, not "GET \/a". Use an object with "when"/],
  ['when: GET /a?page=2', /^mock.yaml:2:11 services\[0\].when: .*"where": \{ "query.page": "2" \}/],
  ['when: get /a', /"get" is not a method/],
  ['when: GET', /write "GET \*"/],
  ['when: GET users', /"users" is not a path. Start the path with "\/"/],
  ['when: GET http://a.test/', /takes a path, not a URL/],
  [where('headers.x: 1'), /^mock.yaml:3:14 services\[0\].where\["headers.x"\]: .*Did you mean "header"\?/],
  [where('path.name: 1'), /The path in "when" has no \{name\}/],
  [where('"store.a-{b}": 1'), /has no \{b\}/],
  [where('"store.s-{{ cookie.sid }}": 1'), /can hold only path parameters/],
  [text('{{ store.s-{cookie.sid} }}'), /can hold only path parameters/],
  [text('{{ store.s-{{ cookie.sid }} }}'), /one placeholder cannot stand inside another/],
  [where('body.n: { gt: 3 }'), /gt: unknown key. For a least number, use "min"/],
  ['when: /a\nthen: { send: "POST http://a.test" }', /then: unknown key. Put it inside "reply"/],
  [reply('then: { send: "POST http://a.test", method: PUT }'), /method: unknown key. Put it in "send"/],
  [reply('delay: 1.5s'), /Write \{ "ms": 1500 \}/],
  [reply('delay: long'), /Write \{ "ms": 100 \}/],
  ['resource: /a/{id}\nwhere: { text: a }', /where: unknown key. A resource has none. Write a service/],
  ['resource: /a/{id}\ninitial: [{ id: 1 }]', /Use a map from ids to items/],
  [where('body..a: 1'), /Put a dot between each two names/],
  [where('uuid: 1'), /uuid is for templates/],
  [where('body: { name: Ada }'), /unknown key. To compare with an object, put it under "equals" or "includes"/],
  [where('body: { startsWith: a }'), /Did you mean "starts-with"/],
  [where('body: {}'), /holds no test/],
  [where('body: { not: { matches: "(" } }'), /^mock.yaml:3:38 .*not.matches: "\(" is not an ECMAScript regex/],
  [where('body: { min: "1" }'), /expected a number/],
  [where('body: { min: 2, max: 1 }'), /less than "min"/],
  [where('body: { schema: { type: text } }'), /this is not a JSON Schema/],
  [where('body: { schema: { $ref: "https://a.test/s" } }'), /A URL is never fetched/],
  [where('body: { schema: absent.json }'), /there is no file at/],
  [where(`body: { schema: ${save('broken.json', '{')} }`), /broken.json:1:2/],
  [reply('text: well, that is all'), /a comma ends a value/],
  [reply('body: x'), /unknown key. Give the body as "json", "text"/],
  [reply('status-code: 201'), /Did you mean "status"/],
  [reply('status: 100'), /not the status of a final response/],
  [reply('delay: { sm: 1, ms: 1 }'), /delay.sm: unknown key\./],
  [reply('delay: 5'), /Write \{ "ms": 5 \}/],
  [reply('json: 1, text: a'), /reply.text: this cannot go with "json"/],
  [reply('file: absent.json'), /reply.file: there is no file at/],
  [reply('base64: "a!"'), /not base64/],
  [reply('headers: { ":status": 200 }'), /Set the status with "status"/],
  [reply('headers: { v: 1.10 }'), /Use text, in quotes/],
  [reply('json: { a: [x, "{{ path.di }}"] }'), /^mock.yaml:3:29 services\[0\].reply.json.a\[1\]: .*has no \{di\}/],
  ['when: /a\nreply: []', /this list is empty/],
  ['when: /a\nwhere: { text: a }\nreply: { answer-early: true }', /^mock.yaml:4:28 services\[0\].reply.answer-early: /],
  [text('{{ uuid'), /is not closed/],
  [text('{{ }}'), /is not a placeholder/],
  [text('{{ uuid upper }}'), /is not a placeholder/],
  [text('{{ request.path }}'), /Start with one of method, path/],
  [text('{{ uuid | uper }}'), /"uper" is not a filter. Did you mean "upper"/],
  [text('{{ uuid | constructor }}'), /not a filter/],
  [text('{{ uuid | default: none }}'), /wrong arguments. Write default: 20, or default: "text"/],
  [text('{{ random | between: 2, 1 }}'), /the least first/],
  [text('{{ now | plus: "1 week" }}'), /in ms, s, m, h or d/],
]) {
  test(`a service has just this error: ${expected.source}`, () => {
    const lines = refusal(() => load(service));
    assert.match(lines[0], expected);
    assert.equal(lines.length, 1, lines.join('\n'));
  });
}

test('what is legal but was probably not meant is a warning', () => {
  const { warnings } = loadYaml(
    'services: [{ when: "/u/:id" }, { when: "/u/:id", _x: 1 }, { when: /a, where: { "body.a[0]": 1, _b: 1 } }]',
  );
  assert.deepEqual(
    [...new Set(warnings.map(({ message }) => message))],
    [
      '":id" is plain text in a path. For a parameter, write {id}.',
      'services[0] ("/u/:id") has the same rules and always wins. Change or remove one of them.',
      'brackets are part of the name. For an item of a list, write body.a.0.',
    ],
  );
});

test("a guessed key in Maock's form is shown in the short form", () => {
  const Request = { name: 'a', method: 'get', path: '/users', query: { page: 2 } };
  const { warnings } = loadObject({ Service: [{ Request, Responses: [{ name: 'r', 'status-code': 200 }] }] });
  assert.equal(warnings.length, 3);
  assert.match(
    formatProblem(warnings[0]),
    /^Service\[0\].Request.method: warning: unknown key, ignored.*\{ "when": "GET \/users", "where": \{ "query.page": 2 \}/,
  );
});

test('a list has one of its two names, and repeats are numbered around given names', () => {
  assert.match(refusal(() => loadObject({ services: [] }))[0], /^services: this cannot go with "Service"/);
  const { services } = load('{ when: /a, reply: [{}, {}, { name: "200" }] }\n'.trim()).config;
  assert.deepEqual(
    services[0].replies.map(({ name }) => name),
    ['200 #2', '200 #3', '200'],
  );
});

test('a damaged service either works or is refused with a ConfigError', () => {
  const written = () => ({
    when: 'POST /a/{id}',
    where: { 'body.a': { not: { min: 1, 'one-of': [1], schema: { type: 'string' } } }, 'query.b': [1] },
    reply: [{ headers: { a: ['{{ path.id }}'] }, multipart: [{ json: { a: '{{ body | json }}' } }], delay: { ms: 1 } }],
  });
  const slots = (value) =>
    value && typeof value === 'object' ? Object.keys(value).flatMap((key) => [[value, key], ...slots(value[key])]) : [];
  const damage = fc.oneof(fc.constant(undefined), fc.bigInt(), fc.jsonValue({ maxDepth: 1 }));
  const property = fc.property(fc.nat(), damage, (index, value) => {
    const services = [written()];
    const all = slots(services);
    Reflect.set(...all[index % all.length], value);
    try {
      assert.ok(mockOf(services).send('POST /a/1?b=[1]').status >= 200);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
