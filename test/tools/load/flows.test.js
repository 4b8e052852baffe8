// biome-ignore-all lint/suspicious/noTemplateCurlyInString: scenarios write their variables so
// What the scenarios of --config-file send, and how their answers are judged.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { failuresOf, range, runFlows, serveNoting, step } from './flow-support.js';

const total = (count) => ({ 'total-requests': count });
const picker = (where, source, name, regexp) => ({
  'where-to-pickup-from': where,
  source,
  regexp,
  'save-to-variable': name,
});

test('a URI comes from the input, a header, the last request, a JSON pointer or Lua', async (t) => {
  const server = await serveNoting(t, () => ({ location: 'http://Other.test:1/made?x#y', body: '{"next":"more"}' }));
  const luaScript =
    'function make_request(last, _, headers) headers[":path"] = last[":path"] .. "/lua" return headers end';
  const Requests = [
    step('POST', '/subs/ID', { payload: 'for ID' }),
    step('PATCH', ['fromResponseHeader', 'Location']),
    step('GET', ['sameWithLastOne']),
    step('GET', ['fromJsonPointer', '/next']),
    step('DELETE', ['fromLuaScript'], { luaScript }),
  ];
  const user = { 'user-id-variable-in-path-and-data': 'ID', 'user-id-range-start': 9, 'user-id-range-end': 100 };
  const report = await runFlows(server, { ...user, Requests }, total(6));
  assert.deepEqual(server.lines(), [
    'POST /subs/009 for 009',
    'PATCH /made?x',
    'GET /made?x',
    'GET /more',
    'DELETE /more/lua',
    'POST /subs/010 for 010',
  ]);
  assert.deepEqual([server.seen[0][':authority'], server.seen[3][':authority']], [server.authority, 'other.test:1']);
  const { name, kind, started, succeeded, latencyMs } = report.steps.at(-1);
  assert.deepEqual([name, kind, started, succeeded, latencyMs.count], ['s', 'flow', 2, 1, 1]);
});

test('ranges and CSV rows are sliced over the clients, and go round', async (t) => {
  const server = await serveNoting(t);
  const scenario = {
    'user-id-range-slicing': true,
    'range-based-variables': [range('n', 5, 10)],
    'user-variables-input-file': 'users.csv',
    Requests: [step('GET', '/${n}${name}', { additonalHeaders: ['x-${name}: ${n}'] })],
  };
  await runFlows(server, scenario, { clients: 2, ...total(8) }, { 'users.csv': 'name\na\nb\nc\n' });
  const paths = (session) => server.seen.filter((each) => each.session === session).map((each) => each[':path']);
  const byClient = [...new Set(server.seen.map(({ session }) => session))].map(paths).sort();
  assert.deepEqual(byClient, [
    ['/05a', '/06b', '/07a', '/05b'],
    ['/08c', '/09c', '/08c', '/09c'],
  ]);
  assert.equal(server.seen.find((each) => each[':path'] === '/06b')['x-b'], '06');
});

test("the steps use a two-dimensional variable's columns in turn", async (t) => {
  const server = await serveNoting(t);
  const scenario = {
    'two-dimensional-variables': [{ 'variable-name': 'id', 'file-name': 'ids.csv' }],
    Requests: Array(3).fill(step('GET', '/${id}')),
  };
  await runFlows(server, scenario, total(6), { 'ids.csv': 'x,y\na1,a2\nb1,b2\n' });
  assert.equal(server.lines().join('').replaceAll('GET ', ''), '/a1/a2/a1/b1/b2/b1');
});

test('pickers save from either message, and no value can add a header', async (t) => {
  const server = await serveNoting(t, () => ({ etag: 'v=42;', body: '{"a":{"b":"x\\r\\nevil: 1"}}' }));
  const pickers = [
    picker('Response-Header', 'ETag', 'a', '\\d+'),
    picker('Json-Pointer-In-Response-Payload', '/a/b', 'b', '[^]*'),
    picker('Request-Header', ':path', 'c'),
    picker('Json-Pointer-In-Request-Payload', '/n', 'd'),
    picker('Response-Header', 'absent', 'e'),
  ];
  const Requests = [
    step('POST', '/first', { payload: '{"n":7}', 'value-pickers': pickers }),
    step('PUT', '${c}/${a}', { payload: '${d}${e}', additonalHeaders: ['b: ${b}'] }),
  ];
  await runFlows(server, { Requests }, total(2));
  assert.deepEqual(
    [server.lines()[1], server.seen[1].b, server.seen[1].evil],
    ['PUT /first/42 7', 'x  evil: 1', undefined],
  );
});

test('cookies stay with their flow, and keep to their path until they are cleared', async (t) => {
  const cookies = ['b=2; Path=/in', 'a=1=; HttpOnly', 'tls=1; Secure', 'gone=1; Max-Age=0'];
  const server = await serveNoting(t, (request) => (request[':path'] === '/login' ? { 'set-cookie': cookies } : {}));
  const Requests = [
    step('GET', '/login'),
    step('GET', '/in/x'),
    step('GET', '/out'),
    step('GET', '/in', { additonalHeaders: ['Cookie: b=mine'] }),
    step('GET', '/in', { 'clear-old-cookies': true }),
  ];
  await runFlows(server, { Requests }, total(6));
  assert.deepEqual(
    server.seen.map(({ cookie }) => cookie),
    [undefined, 'b=2; a=1=', 'a=1=', 'b=mine; a=1=', undefined, undefined],
  );
});

test('each kind of check says why it failed, and the flow goes on while it can', async (t) => {
  const server = await serveNoting(t, (request) => ({
    ':status': Number(request[':path'].slice(1)),
    body: '{"state":"off"}',
  }));
  const match = (input) => ({
    headers: [{ 'header-name': ':status', matchType: 'RegexMatch', input: '[24]0.' }],
    payload: [{ JsonPointer: '/state', matchType: 'EqualsTo', input }],
  });
  const validating = (body) => ({ luaScript: `function validate_response(headers, payload) ${body} end` });
  const Requests = [
    step('GET', '/404', { 'expected-status-code': 404 }),
    step('GET', '/404', { 'expected-status-code': 200, 'response-match': match('off') }),
    step('GET', '/500', validating('return rapidjson.decode(payload).state == "off"')),
    step('GET', '/200', { 'expected-status-code': 201 }),
    step('GET', '/503'),
    step('GET', '/200', { 'response-match': match('on') }),
    step('GET', '/200', validating('return false')),
    step('GET', '/200', validating('error("oops", 0)')),
    step('GET', ['fromResponseHeader', 'location']),
  ];
  const report = await runFlows(server, { Requests }, total(9));
  assert.deepEqual(failuresOf(report), {
    ...{ s_0: {}, s_1: {}, s_2: {}, s_8: {} },
    s_3: { 'expected status 201, but got 200': 1 },
    s_4: { 'expected a status below 400, but got 503': 1 },
    s_5: { 'expected JSON /state EqualsTo "on", but got "off"': 1 },
    s_6: { 'validate_response did not return true, for status 200': 1 },
    s_7: { 'validate_response failed: oops': 1 },
    s: { 's_3 failed': 1 },
  });
  assert.deepEqual([report.requests.succeeded, report.requests.failed, report.requests.errored], [4, 5, 0]);
});

test('a request that cannot be made ends its flow, or its client if it is the first', async (t) => {
  const server = await serveNoting(t);
  const later = await runFlows(
    server,
    { Requests: [step('GET', '/'), step('GET', ['fromResponseHeader', 'location'])] },
    total(3),
  );
  assert.deepEqual(failuresOf(later).s, { 's_1 was not sent: the response before it has no header location': 2 });
  const luaScript = 'function make_request() error("no", 0) end';
  const first = await runFlows(server, { Requests: [step('GET', '/', { luaScript })] }, { duration: 3600 });
  assert.deepEqual(first.connections.failures, { 's_0 was not sent: make_request failed: no': 1 });
});

test('make_request sees the last response, and keeps its globals for its client', async (t) => {
  const server = await serveNoting(t, () => ({ token: 'T', body: 'B' }));
  const luaScript = `n = 0
    function make_request(response, payload, headers, body)
      n = n + 1
      headers.got = response.token .. payload .. response[":method"] .. headers["X-Own"] .. n
      return headers, body .. "!"
    end`;
  const Requests = [
    step('GET', '/'),
    step('POST', '/', { luaScript: 'make.lua', payload: 'hi', additonalHeaders: ['X-Own: O'] }),
  ];
  await runFlows(server, { Requests }, total(4), { 'make.lua': luaScript });
  const { got, body, 'content-length': length } = server.seen[3];
  assert.deepEqual([got, body, length], ['TBGETO2', 'hi!', '3']);
});

test('a delay holds back its own flow and no other, and parallel steps do not wait', async (t) => {
  const server = await serveNoting(t);
  const Requests = [step('GET', '/a/${n}', { 'delay-before-executing-next': 100 }), step('GET', '/b/${n}')];
  await runFlows(
    server,
    { 'range-based-variables': [range('n', 0, 99)], Requests },
    { 'request-per-second': 50, ...total(20) },
  );
  const at = (path) => server.seen.find((each) => each[':path'] === path).at;
  assert.ok(at('/b/00') - at('/a/00') >= 99);
  assert.equal(server.seen[1][':path'], '/a/01');

  const held = [];
  const holdForBoth = (answer) => held.push(answer) === 2 && held.map((each) => each({}));
  const waiting = await serveNoting(t, () => new Promise(holdForBoth));
  const parallel = { 'run-requests-in-parallel': true, Requests: [step('GET', '/1'), step('GET', '/2')] };
  const report = await runFlows(waiting, parallel, { 'max-concurrent-streams': 2, ...total(2) });
  assert.equal(report.steps.at(-1).succeeded, 1);
});

test('a weight is a share of the requests, among the scenarios whose time has come', async (t) => {
  const scenario = (name, weight, steps, more) => ({
    name,
    weight,
    Requests: Array(steps).fill(step('GET', `/${name}`)),
    ...more,
  });
  const scenarios = [
    scenario('long', 3, 3),
    scenario('never', 0, 1),
    scenario('short', 1, 1),
    scenario('late', 99, 1, { 'interval-to-wait-before-start': 3_600_000 }),
  ];
  const server = await serveNoting(t);
  const { steps } = await runFlows(server, scenarios, { 'max-concurrent-streams': 20, ...total(1000) });
  const [long, never, short, late] = steps.filter(({ kind }) => kind === 'flow').map(({ started }) => started);
  assert.deepEqual([never, late], [0, 0]);
  // Seven standard deviations.
  assert.ok(Math.abs(long - short) < 7 * Math.sqrt(long + short), `${long} and ${short}`);
  const alone = await runFlows(server, scenario('late', 1, 1, { 'interval-to-wait-before-start': 80 }));
  assert.ok(alone.seconds >= 0.079 && alone.requests.succeeded === 1);
});
