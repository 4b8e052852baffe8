import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { save } from '../config/harness.js';
import { mockOf, render } from './harness.js';

const send = (reply, parts, line = 'POST /') => mockOf([{ when: '*', reply }]).send(line, parts);

test('each kind of body has its type, unless the headers give one', () => {
  for (const [reply, type, text] of [
    [undefined, '', ''],
    [{ json: null }, 'application/json', 'null'],
    [{ json: { _n: 12345678901234567890n, é: ['"'] } }, 'application/json', '{"_n":12345678901234567890,"é":["\\""]}'],
    [{ text: 'é' }, 'text/plain; charset=utf-8', 'é'],
    [{ base64: 'aG\nk=' }, 'application/octet-stream', 'hi'],
    [{ file: save('page.HTML', '{{ a }}') }, 'text/html; charset=utf-8', '{{ a }}'],
    [{ file: save('json', 'x') }, 'application/octet-stream', 'x'],
    [{ json: {}, headers: { 'Content-Type': 'application/problem+json' } }, 'application/problem+json', '{}'],
    [{ 'generated-payload': { bytes: 3, fill: 'ab' } }, '', 'aba'],
  ]) {
    const response = send(reply);
    assert.deepEqual([response.status, response.header('content-type'), response.text], [200, type, text]);
  }
});

test('a field is sent for each item, and text from the request stays in its field', () => {
  const response = send(
    { headers: { a: [1, '{{ text }}', true], n: 12345678901234567890n }, trailers: { t: '{{ method }}' } },
    { body: 'x\r\nb: y' },
  );
  assert.deepEqual(
    [response.header('a'), response.header('n'), response.trailers],
    ['1 | x  b: y | true', '12345678901234567890', ['t', 'POST']],
  );
});

test('a placeholder alone keeps its type and digits, and a missing one is left out', () => {
  const json = {
    a: '{{ body.no }}',
    n: '{{ body.n }}',
    o: '{{body.o}}',
    list: ['{{ body.no }}', '{{ body.o }}!'],
    '{{ body.k }}': '{{ body.no }}',
    z: '{{ body.no }}',
  };
  const body = '{"n": 1.50000000000000000001, "o": {"a": [null]}, "k": "\\"{{ uuid }}"}';
  assert.equal(
    send({ json }, { body }).text,
    '{"n":1.50000000000000000001,"o":{"a":[null]},"list":[null,"{\\"a\\":[null]}!"],"\\"{{ uuid }}":null}',
  );
});

for (const [template, value, expected] of [
  ['{{ "{{" }}{{ \'"}}\' }} {{{ body.v }}}', 1, '{{"}} {1}'],
  [
    '{{ body.no | default: 2.50 }} {{ body.no | upper | default: "a|b" }} {{ body.v | default: 1 }}',
    null,
    '2.50 a|b null',
  ],
  ['{{ body.v | upper }} {{ body.v | lower }}', 'Ärger', 'ÄRGER ärger'],
  ['{{ body.v | url-encode }}', "é /~'", '%C3%A9%20%2F~%27'],
  ['{{ body.v | html }}', '<a b="\'">&é', '&lt;a b=&quot;&#39;&quot;&gt;&amp;é'],
  ['{{ body.v | json }} {{ body.v | number }}', '1e3', '"1e3" 1e3'],
  ['[{{ body.v | number }}]', '0x10', '[]'],
  ['{{ body.v | base64 }} {{ body.v | base64 | base64-decode }} [{{ "a b" | base64-decode }}]', 'é?', 'w6k/ é? []'],
  [
    '{{ body.v | match: "imsi-(\\d+)" }} {{ body.v | match: \'\\p{L}+$\' }} [{{ body.v | match: "x" }}]',
    'imsi-12 мир',
    '12 мир []',
  ],
  ['{{ random | between: -7, -7 }}', 0, '-7'],
  [
    '{{ body.v | plus: "1h30m" }} {{ body.v | plus: "-1d" | unix }}',
    '1970-01-02T01:00:00+01:00',
    '1970-01-02T01:30:00.000Z 0',
  ],
  ['{{ body.v | http-date }} [{{ "May 1" | unix }}]', 784111777, 'Sun, 06 Nov 1994 08:49:37 GMT []'],
]) {
  test(`${template} gives ${expected}`, () =>
    assert.equal(render(template, 'POST /', { body: { v: value } }), expected));
}

test('in JSON, filters give types', () => {
  const json = [
    '{{ query.n }}',
    '{{ query.n | number }}',
    '{{ body.n | string }}',
    '{{ query.o | json }}',
    '{{ query.s | json }}',
    '{{ body | json | string }}',
    '{{ query.no | json | default: true }}',
  ];
  assert.deepEqual(JSON.parse(send({ json }, { body: { n: 1 } }, 'POST /?n=2&o=[1]&s=a').text), [
    '2',
    2,
    '1',
    [1],
    'a',
    '{"n":1}',
    true,
  ]);
});

test('a json template gives valid JSON for any request', () => {
  const values = ['body', 'body.a', 'body.*', 'text', 'query', 'query.a', 'query.a.0', 'part.a', 'cookie.a', 'path'];
  const filters = [
    '',
    '|number',
    '|string',
    '|json',
    '|upper',
    '|html',
    '|base64-decode',
    '|match:"."',
    '|unix',
    '|default:"\\"',
  ];
  const hole = fc
    .tuple(fc.constantFrom(...values), fc.constantFrom(...filters), fc.constantFrom(...filters))
    .map((parts) => `{{ ${parts.join('')} }}`);
  const text = fc
    .array(fc.oneof(hole, hole, fc.constantFrom('"', '\\', ',', '\ud800')), { maxLength: 2 })
    .map((parts) => parts.join(''));
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.array(tie('json'), { maxLength: 3 }),
      fc.dictionary(text, tie('json'), { maxKeys: 3 }),
    ),
  }));
  const bytes = fc.oneof(
    fc.uint8Array().map(Buffer.from),
    fc.json().map(Buffer.from),
    fc.fullUnicodeString().map(Buffer.from),
  );
  const wrap = fc.constantFrom(['', ''], ['{"a":', '}'], ['{"a":"', '"}'], ['a=', '']);
  const type = fc.constantFrom('application/json', 'application/x-www-form-urlencoded');
  const strict = new TextDecoder('utf-8', { fatal: true });
  const property = fc.property(json, bytes, wrap, type, (template, sent, [before, after], contentType) => {
    const escaped = sent.toString('hex').replace(/../g, '%$&');
    const body = Buffer.concat([Buffer.from(before), sent, Buffer.from(after)]);
    const response = send(
      { json: template },
      { body, headers: { 'content-type': contentType, cookie: `a=${escaped}` } },
      `POST /${escaped}?a=${escaped}`,
    );
    assert.equal(response.status, 200);
    JSON.parse(strict.decode(response.bytes));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a multipart reply is related by default', () => {
  const multipart = [{ json: { a: '{{ text }}' } }, { headers: { 'Content-Id': 'n1{{ text }}' }, base64: 'LgE=' }];
  const response = send({ multipart }, { body: '\n' });
  assert.equal(response.header('content-type'), 'multipart/related; boundary=h2mock-boundary; type="application/json"');
  assert.deepEqual(response.text.split('\r\n'), [
    ...['--h2mock-boundary', 'content-type: application/json', '', '{"a":"\\n"}'],
    ...['--h2mock-boundary', 'content-type: application/octet-stream', 'Content-Id: n1', '', '.\x01'],
    ...['--h2mock-boundary--', ''],
  ]);
  assert.match(send({ multipart, headers: { 'content-type': 'multipart/mixed; boundary="x y"' } }).text, /^--x y\r\n/);
});

test("fetch's own parser reads a form-data reply, to which no request can add a part", async () => {
  const field = (name) => ({ 'content-disposition': `form-data; name="${name}"` });
  const large = 'x'.repeat(1000);
  const multipart = [
    { headers: field('echo'), text: '{{ text }}' },
    { headers: field('file'), file: save('large.txt', large) },
  ];
  const body = '\r\n--h2mock-boundary\r\ncontent-disposition: form-data; name="evil"\r\n\r\n1';
  const { bytes, header } = send({ multipart, headers: { 'content-type': 'multipart/form-data' } }, { body });
  const form = await new Response(bytes, { headers: { 'content-type': header('content-type') } }).formData();
  assert.deepEqual(
    [...form],
    [
      ['echo', body],
      ['file', large],
    ],
  );
});
