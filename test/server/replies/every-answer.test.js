// `fallback`, `headers`, `cors` and `rate-limit`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startMock } from '../../../dist/index.js';
import { CLIENTS, eventually, serve } from './harness.js';

const PAGE = { origin: 'http://app.test' };
const PREFLIGHT = { 'access-control-request-method': 'PUT', 'access-control-request-headers': 'x-a, x-b' };
const STREAM = 'function customize_response() local s = open_response({ etag = 1 }) s:write("a") s:finish() end';
const services = [
  { when: '/plain' },
  { when: '/own', reply: { headers: { 'X-Mock': 'own', location: '/a' } } },
  { when: '/stream', reply: { lua: STREAM } },
  { when: 'POST /order', where: { 'body.id': 1 } },
];

for (const [protocol, connect] of Object.entries(CLIENTS)) {
  test(`${protocol}: the fallback answers what is still unmatched`, async (t) => {
    const mock = await serve(t, {
      services,
      'admin-port': 0,
      fallback: { status: 418, text: '{{ path }} {{ text }}' },
    });
    const ask = connect(t, mock);
    assert.equal((await ask('PUT /none', 'a')).body, '/none a');
    assert.equal((await ask('POST /order', { id: 2 })).body, '/order {"id":2}');
    const requests = await mock.requests({ matched: false });
    assert.deepEqual(
      requests.map(({ service, response }) => [service, response.status]),
      [
        [null, 418],
        [null, 418],
      ],
    );
    assert.equal(requests[1].nearMiss.service, 'POST /order');
    const metrics = await (await fetch(`${mock.adminUrl}/metrics`)).text();
    assert.match(metrics, /^h2mock_unmatched_requests_total 2$/m);
    assert.doesNotMatch(metrics, /fallback/);
    await mock.setServices([]);
    assert.deepEqual([(await ask('GET /plain')).status, await mock.services()], [418, []]);
  });

  test(`${protocol}: default headers go on every answer that lacks them`, async (t) => {
    const headers = { 'x-mock': 'default', 'x-id': '{{ header.x-id }}', 'content-length': 99 };
    const ask = connect(t, await serve(t, { services, headers, limits: { 'request-body-bytes': 1 } }));
    for (const [index, [line, body]] of [
      ['GET /plain'],
      ['GET /plain'],
      ['GET /stream'],
      ['GET /none'],
      ['PUT /plain', 'large'],
    ].entries()) {
      const answer = await ask(line, body, { 'x-id': index });
      assert.deepEqual([answer.headers['x-mock'], answer.headers['x-id']], ['default', `${index}`], line);
    }
    assert.equal((await ask('GET /own')).headers['x-mock'], 'own');
  });

  test(`${protocol}: cors answers preflights, and lets the listed origins read`, async (t) => {
    const ask = connect(t, await serve(t, { services, cors: { origins: ['HTTP://App.test:80/'] } }));
    const cors = async (line, fields) => {
      const { status, headers } = await ask(line, undefined, fields);
      const own = Object.entries(headers).filter(([name]) => name.startsWith('access-control-'));
      assert.match(headers.vary, /origin/);
      return { status, ...Object.fromEntries(own.map(([name, value]) => [name.slice(15), value])) };
    };
    const allowed = { 'allow-origin': PAGE.origin, 'allow-credentials': 'true' };
    const granted = { 'allow-methods': 'PUT', 'allow-headers': 'x-a, x-b', 'expose-headers': 'vary, date' };
    assert.deepEqual(await cors('OPTIONS /plain', { ...PAGE, ...PREFLIGHT }), { status: 204, ...allowed, ...granted });
    assert.deepEqual(await cors('OPTIONS /plain', { origin: 'http://other.test', ...PREFLIGHT }), { status: 204 });
    assert.deepEqual(await cors('GET /own'), { status: 200 });
    assert.deepEqual(await cors('GET /own', PAGE), {
      status: 200,
      ...allowed,
      'expose-headers': 'x-mock, location, date',
    });
    assert.deepEqual(await cors('GET /own', { origin: 'http://other.test' }), { status: 200 });
    assert.deepEqual(await cors('GET /stream', PAGE), { status: 200, ...allowed, 'expose-headers': 'etag, date' });
    assert.equal((await cors('OPTIONS /none', PAGE)).status, 404);
  });
}

test('a preflight from an origin that is not listed is logged', async (t) => {
  const mock = await serve(t, { services, cors: { origins: [PAGE.origin] } });
  const ask = CLIENTS['HTTP/2'](t, mock);
  for (const origin of [PAGE.origin, 'http://other.test']) await ask('OPTIONS /a', undefined, { origin, ...PREFLIGHT });
  assert.equal(mock.logged.length, 1);
  assert.match(mock.logged[0], /"http:\/\/other.test" is not allowed. Add that origin to "cors.origins"/);
});

test('past its rate a service gives 429, does nothing else, and recovers', async (t) => {
  const limited = { when: '/{n}', 'rate-limit': { 'per-second': 1 }, reply: { set: { last: '{{ path.n }}' } } };
  const mock = await serve(t, { services: [limited, { when: 'GET /last', reply: { text: '{{ store.last }}' } }] });
  const ask = CLIENTS['HTTP/2'](t, mock);
  let count = 0;
  const refused = await eventually(async () => {
    const answer = await ask(`GET /${++count}`);
    return answer.status === 429 && answer;
  });
  assert.deepEqual([refused.headers['retry-after'], (await ask('GET /last')).body], ['1', `${count - 1}`]);
  await eventually(async () => (await ask('GET /again')).status === 200);
});

test('mistakes are errors at load', async () => {
  const cases = [
    [{ headers: { a: '{{ body.a }}' } }, /headers\.a: not every request's body is kept/],
    [{ cors: { origins: ['localhost:3000'] } }, /cors\.origins\[0\]: "localhost:3000" is not an origin/],
    [{ cors: { origin: ['http://a.test'] } }, /origins/],
    [{ fallback: { txt: 'a' } }, /fallback\.txt: unknown key/],
  ];
  for (const [config, pattern] of cases) await assert.rejects(startMock({ services, ...config }), pattern);
});
