import assert from 'node:assert/strict';
import { test } from 'node:test';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { mockOf, render } from './harness.js';

const typed = (type, body, headers) => ({ body, headers: { 'content-type': type, ...headers } });
const FORM = 'application/x-www-form-urlencoded';

test('the head is decoded', () => {
  const text = '{{method}} {{ path }} {{ url }} {{ origin }} {{ path.id }} {{ path.* }} {{ query.q }}|{{ query.q }}';
  assert.equal(
    render(text, 'PUT /%C3%A9/a%2Fb/c/d?q=a+b%26&q=2', {}, '/é/{id}/*'),
    'PUT /é/a/b/c/d /%C3%A9/a%2Fb/c/d?q=a+b%26&q=2 http://mock.test:80 a/b c/d a b&|a b&',
  );
  const headers = { cookie: ['a=1; sid="x%20y+=="', 'b'], 'x-json': '{"a.b":[5]}' };
  assert.equal(
    render('{{ cookie.sid }} {{ header.X-JSON."a.b".0 }} {{ query }}', 'GET /?a=1&a=2', { headers }),
    'x y+== 5 {"a":["1","2"]}',
  );
});

test('a body is JSON whatever its type, or else a form or text', () => {
  for (const type of ['text/plain', FORM, 'multipart/related; boundary=B', 'nonsense']) {
    assert.equal(
      render(
        '{{ body.a }} {{ body }}',
        'POST /',
        typed(type, '\ufeff{ "a": "b&c=d" }'.slice(type === FORM || type.startsWith('m') ? 1 : 0)),
      ),
      'b&c=d {"a":"b&c=d"}',
    );
  }
  assert.equal(
    render('{{ body.a }} {{ body }} {{ text }}', 'POST /', typed(FORM, 'a=%C3%A9+1&b')),
    'é 1 {"a":"é 1","b":""} a=%C3%A9+1&b',
  );
  assert.equal(render('{{ body.a }}|{{ body }}', 'POST /', typed('text/plain', 'a=1')), '|a=1');
});

test('a body is inflated, and its charset is honoured', () => {
  const json = '{"a":"é€"}';
  for (const [coding, body] of [
    ['gzip', gzipSync(json)],
    ['deflate', deflateSync(json)],
    ['Deflate', deflateRawSync(json)],
    ['gzip, br', brotliCompressSync(gzipSync(json))],
    ['identity', json],
  ]) {
    assert.equal(
      render('{{ body.a }} {{ text }}', 'POST /', { body, headers: { 'content-encoding': coding } }),
      `é€ ${json}`,
    );
  }
  const utf16 = Buffer.from(`\ufeff${json}`, 'utf16le');
  for (const [type, body] of [
    ['application/json; charset="Windows-1252"', Buffer.from('{"a":"\xe9\x80"}', 'latin1')],
    ['application/json; charset=utf-16', Buffer.from(utf16).swap16()],
    ['application/json; charset=UTF-16LE', utf16],
    ['application/json; charset=binary', json],
    [`${FORM}; charset=iso-8859-15`, 'a=%E9%A4'],
  ]) {
    assert.equal(render('{{ body.a }}', 'POST /', typed(type, body)), 'é€', type);
  }
});

test("a form-data body from fetch's own encoder gives its fields and files", async () => {
  const form = new FormData();
  form.append('naïve', 'a\r\n--b');
  form.append('file', new Blob([Buffer.from([0, 255, 13, 10])]), 'x.bin');
  const sent = new Response(form);
  const parts = typed(sent.headers.get('content-type'), Buffer.from(await sent.arrayBuffer()));
  assert.equal(render('{{ body.naïve }} {{ part.file | base64 }}', 'POST /', parts), 'a\r\n--b AP8NCg==');
});

test('a related body gives its root, and its parts by Content-ID', () => {
  const lines = [
    'preamble',
    '--B ',
    'Content-ID:',
    ' <n1>',
    'Content-Transfer-Encoding: base64',
    '',
    'aGk=',
    '--B',
    'content-id: root',
    '',
    '{"a":"--B"}',
    '--B',
    '',
    '--Bx',
    '--B--',
  ];
  for (const end of ['\r\n', '\n']) {
    const parts = typed('multipart/related; boundary="B"; start="<root>"', lines.join(end));
    assert.equal(render('{{ body.a }} {{ part.n1 }} {{ part.root.a }}', 'POST /', parts), '--B hi --B');
  }
});

const related = (body) => typed('multipart/related; boundary=B', body);
const coded = (coding, body) => ({ body, headers: { 'content-encoding': coding } });

for (const [name, parts, status, reason] of [
  ['corrupt gzip', coded('gzip', gzipSync('{}').subarray(0, 12)), 400, /not valid gzip/],
  [
    'a zip bomb',
    coded('gzip, gzip', gzipSync(gzipSync(Buffer.alloc(4 << 20)))),
    413,
    /inflates to more than limits.request-body-bytes \(100000\)/,
  ],
  ['an unknown coding', coded('rot13', 'x'), 415, /"rot13" is not gzip, deflate or br/],
  ['100,000 parameters', typed(FORM, 'a=1&'.repeat(100_000)), 413, /more than 10000 parameters/],
  ['100,000 parts', related('--B\r\n\r\nx\r\n'.repeat(100_000)), 413, /more than 1000 parts/],
  ['no closing boundary', related('--B\r\n\r\nx'), 400, /no closing boundary/],
  ['no boundary', typed('multipart/form-data', 'x'), 400, /has no boundary/],
  ['a part with endless headers', related(`--B\r\n${'a: b\r\n'.repeat(2000)}\r\n--B--`), 400, /headers do not end/],
]) {
  test(`a body with ${name} is refused by a rule or a template that reads it`, () => {
    const services = [
      { when: '/rule', where: { 'body.a': { present: false } } },
      { when: '/text', reply: { text: '{{ body.a }}' } },
      { when: '/blind' },
    ];
    const mock = mockOf(services, { maxBodyBytes: 100_000 });
    for (const line of ['POST /rule', 'POST /text']) {
      assert.equal(mock.send(line, parts).status, status);
      assert.match(mock.send(line, parts).text, reason);
    }
    assert.equal(mock.send('POST /blind', parts).status, 200);
  });
}

test('the store is read once a request, and its failure is an answer', () => {
  const reads = [];
  const get = (key) => (key === 'u.down' ? assert.fail('no route') : reads.push(key) && '{"n":1}');
  const reply = { json: ['{{ store."u.{id}" }}', '{{ store."u.{id}" | json }}', '{{ store."u.{id}".n }}'] };
  const mock = mockOf([{ when: '/{id}', where: { 'store."u.{id}".n': 1 }, reply }], { store: { get } });
  assert.deepEqual([mock.send('GET /7').text, reads], ['["{\\"n\\":1}",{"n":1},1]', ['u.7']]);
  assert.deepEqual(
    [mock.send('GET /down').status, mock.send('GET /down').text],
    [503, 'the store cannot be read: no route\n'],
  );
});

test('uuid, now and random are drawn once a request', () => {
  const [uuid, now, random, ...again] = render('{{ uuid }} {{ now }} {{ random }} '.repeat(2).trim()).split(' ');
  assert.deepEqual(again, [uuid, now, random]);
  assert.match(`${uuid} ${random}`, /^[\da-f-]{14}4[\da-f-]{21} 0\.\d+$/);
  assert.equal(new Date(now).toISOString(), now);
});

test('an empty body is missing, and the host is a header on either protocol', () => {
  assert.equal(render('{{ body | default: 1 }} [{{ text | default: 1 }}] {{ header.Host }}'), '1 [] mock.test:80');
});
