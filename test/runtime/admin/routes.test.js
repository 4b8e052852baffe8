import assert from 'node:assert/strict';
import { test } from 'node:test';
import { call, script, sessionPerWorker, startWithAdmin } from '../../support/control.js';
import { service } from '../../support/mock.js';

const hello = service('/hello', { body: 'hello' });
const HELLOS = 'h2mock_requests_total{service="/hello",response="ok"}';

for (const threads of [1, 2]) {
  test(`services are added, replaced, deleted and reset on ${threads} worker(s)`, async (t) => {
    const counter = service('/count', script('n = (n or 0) + 1 return n'));
    const mock = await startWithAdmin(t, { threads, Service: [hello, counter] });
    const sessions = await sessionPerWorker(t, mock.url, threads);
    async function expectEverywhere(path, pattern) {
      for (const { get } of sessions) assert.match(await get(path), pattern);
    }
    await expectEverywhere('/hello', /^hello$/);
    await expectEverywhere('/count', /^1$/);

    assert.equal((await mock.admin('POST', '/services', service('/new', { body: 'one' }))).status, 201);
    await expectEverywhere('/new', /^one$/);
    const replacement = service('/new', { body: 'two' });
    assert.equal((await mock.admin('PUT', '/services/%2Fnew', replacement)).status, 200);
    await expectEverywhere('/new', /^two$/);
    assert.deepEqual((await mock.admin('GET', '/services/%2Fnew')).json, replacement);
    assert.deepEqual((await mock.admin('GET', '/services')).json, [hello, counter, replacement]);
    assert.equal((await mock.admin('DELETE', '/services/%2Fnew')).status, 204);
    await expectEverywhere('/new', /^no matched entry/);
    await expectEverywhere('/count', /^2$/);
    assert.equal(await mock.metric(HELLOS), threads);
    assert.equal(await mock.metric('h2mock_unmatched_requests_total'), threads);
    assert.equal(await mock.metric('h2mock_responses_total{status="200"}'), 5 * threads);
    assert.equal(await mock.metric('h2mock_request_duration_seconds_bucket{le="+Inf"}'), 6 * threads);

    assert.equal((await mock.admin('PUT', '/services', [counter])).status, 200);
    await expectEverywhere('/hello', /^no matched entry/);
    assert.equal((await mock.admin('POST', '/reset')).status, 204);
    assert.equal((await mock.admin('GET', '/requests')).json.count, 0);
    assert.equal(await mock.metric(HELLOS), 0);
    assert.equal(await mock.metric('h2mock_request_duration_seconds_count'), 0);
    await expectEverywhere('/hello', /^hello$/);
    await expectEverywhere('/count', /^1$/);
  });
}

test('changes made at once all take effect', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service: [] });
  const paths = Array.from({ length: 20 }, (_, index) => `/${index}`);
  await Promise.all(paths.map((path) => mock.admin('POST', '/services', service(path, { body: path }))));
  for (const { get } of await sessionPerWorker(t, mock.url)) {
    assert.deepEqual(await Promise.all(paths.map((path) => get(path))), paths);
  }
});

test('mistakes are answered with their place and cure, and change nothing', async (t) => {
  const mock = await startWithAdmin(t, { Service: [hello] });
  const put = (body) => call(`${mock.adminUrl}/services/%2Fhello`, { method: 'PUT', body });
  const wrong = await put(JSON.stringify(hello, null, 1).replace('EqualsTo', 'Equals'));
  assert.equal(wrong.status, 400);
  assert.match(wrong.json.error, /^body:7:18 Request\.headers\[0\]\.matchType: .*Did you mean "EqualsTo"\?$/);
  assert.equal(wrong.json.problems[0].line, 7);

  for (const [answer, status, pattern] of [
    [put('{'), 400, /^body:1:2/],
    [put(Buffer.alloc(17 * 1024 * 1024, ' ')), 413, /over 16777216 bytes/],
    [mock.admin('POST', '/services', service('/lua', { luaScript: 'x = (' })), 400, /^body:1:\d+ Responses\[0\]/],
    [mock.admin('POST', '/services', hello), 409, /already/],
    [mock.admin('PUT', '/services', hello), 400, /expected a list/],
    [mock.admin('DELETE', '/services/%2Fhelo'), 404, /Did you mean "\/hello"/],
    [mock.admin('PUT', '/services/other', service('other')), 404, /no service named "other"/],
    [mock.admin('GET', '/services/%'), 400, /percent-encoded/],
    [mock.admin('GET', '/reset'), 405, /takes POST/],
    [mock.admin('GET', '/nothing'), 404, /Use \/health/],
    [mock.admin('GET', '/requests?stauts=404'), 400, /not a filter/],
    [mock.admin('GET', '/requests?limit=-1'), 400, /whole number/],
  ]) {
    const { status: actual, json } = await answer;
    assert.match(json.error, pattern);
    assert.equal(actual, status);
  }
  assert.deepEqual((await mock.admin('GET', '/services')).json, [hello]);
  const { json } = await mock.admin('POST', '/services', service('/typo', { wieght: 1 }));
  assert.match(json.warnings[0], /Did you mean "weight"/);
});

test('the journal is ordered across workers, filtered, counted and cleared', async (t) => {
  const mock = await startWithAdmin(t, { threads: 2, Service: [hello] });
  const sessions = await sessionPerWorker(t, mock.url);
  const paths = Array.from({ length: 120 }, (_, index) => (index % 3 === 0 ? '/hello' : `/helo?${index}`));
  for (const [index, path] of paths.entries()) await sessions[index % 2].get(path, { 'x-index': index });
  const query = async (text) => (await mock.admin('GET', `/requests?${text}`)).json;

  const { count, requests } = await query('');
  assert.equal(count, 120);
  assert.deepEqual(
    requests.map(({ path }) => path),
    paths.slice(-100),
  );
  assert.deepEqual(await query('service=/hello&status=200&method=get&limit=0'), {
    count: 40,
    dropped: 0,
    requests: [],
  });
  assert.equal((await query('matched=false&path=/helo')).count, 80);
  assert.equal((await query('path-prefix=/helo%3F11&body-contains=')).count, 8);
  const [{ nearMiss }] = (await query('header=X-Index:1&header=:method:GET')).requests;
  assert.deepEqual([nearMiss.service, nearMiss.expected, nearMiss.actual], ['/hello', '/hello', '/helo?1']);
  await mock.printed('stderr', /GET \/helo\?1 matches no service; closest service "\/hello"/);

  await mock.admin('DELETE', '/requests');
  assert.equal((await query('')).count, 0);
});

test('the journal can be switched off, and names in metrics stay text', async (t) => {
  const odd = { ...hello, Request: { ...hello.Request, name: 'a"} 9\nb\\' } };
  const mock = await startWithAdmin(t, { journal: false, Service: [odd] });
  await call(`${mock.url}/hello`);
  assert.equal((await mock.admin('GET', '/requests')).status, 409);
  assert.equal(await mock.metric('h2mock_requests_total{service="a\\"} 9\\nb\\\\",response="ok"}'), 1);
});

test('metrics add up namesakes, and no others, and hold no control character', async (t) => {
  const named = (path, name, reply) => ({
    ...service(path, { name: reply }),
    Request: { ...service(path).Request, name },
  });
  const services = [named('/0', 'b', 'r,service:a'), named('/1', 'a,service:b', 'r'), named('/2', 'a,service:b', 'r')];
  const mock = await startWithAdmin(t, { Service: [...services, named('/3', 'é\x1b\r', 'r')] });
  for (const path of ['/0', '/1', '/2', '/3']) await call(mock.url + path);
  assert.deepEqual((await mock.admin('GET', '/metrics')).text.match(/(?<=^h2mock_requests_total).*/gm), [
    '{service="b",response="r,service:a"} 1',
    '{service="a,service:b",response="r"} 2',
    '{service="é\\\\x1b\\\\r",response="r"} 1',
  ]);
});

test('calls as people type them do what was meant, or nothing', async (t) => {
  const mock = await startWithAdmin(t, { Service: [hello] });
  await call(`${mock.url}/a%20b/%C3%A9?x=1`);
  assert.equal((await mock.admin('DELETE', '/requests?path=/other')).status, 400);
  for (const query of ['path=/a%20b/%C3%A9', 'path=/a%2520b/%25C3%25A9', 'path-prefix=/a%20b']) {
    assert.equal((await mock.admin('GET', `/requests/?${query}`)).json.count, 1, query);
  }
  for (const query of ['status=200&status=404', 'header=a:1&header=A:2']) {
    assert.match((await mock.admin('GET', `/requests?${query}`)).json.error, /given twice/);
  }
  assert.deepEqual((await mock.admin('GET', '/services/')).json, [hello]);
});

test('the journal shows a peer’s text without what would reorder a terminal’s line', async (t) => {
  const mock = await startWithAdmin(t, { Service: [] });
  await call(mock.url, { method: 'POST', body: 'é\u202e\u009b\u2028' });
  assert.ok((await mock.admin('GET', '/requests')).text.includes('"body": "é\\u202e\\u009b\\u2028"'));
});
