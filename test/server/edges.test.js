// Corners of HTTP that real clients reach.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { closedAuthority } from '../lua/scripts/harness.js';
import { argument, header, service } from '../support/mock-config.js';
import { listen } from '../support/sockets.js';
import { h1, h2, head, session, statuses } from './harness.js';
import { BODY, get, serve } from './steps/harness.js';

const script = (body, keys) => ({ luaScript: `function customize_response(h, b) ${body} end`, ...keys });
const sendingTo = (authority) => `h[":authority"] = "${authority}" h["x-protocol-to-use"] = "http/1.1"
  local headers, payload = send_http_request_and_await_response(h, b)`;

test('split cookies reach rules, templates and scripts as one', async (t) => {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('Header', 'cookie')] };
  const luaScript =
    'function customize_response(h, _, headers, payload) return headers, payload .. "|" .. h.cookie end';
  const Service = [service('cookies', [header('cookie', 'EqualsTo', 'a=1; b=2; c=3')], [{ payload, luaScript }])];
  const client = h2(await serve(t, {}, { Service }));
  client.send(client.request(1, '/', 'GET', ['cookie', 'a=1', 'x', 'y', 'cookie', 'b=2', 'cookie', 'c=3']));
  assert.equal((await client.response(1)).body, 'a=1; b=2; c=3|a=1; b=2; c=3');
});

test('a script passes repeated fields on apart, less those that any Connection line names', async (t) => {
  const upstream = createServer((request, response) => response.end(request.rawHeaders.join(' ')));
  const mock = await serve(t, {
    '/': script(`${sendingTo((await listen(t, upstream)).authority)} return {}, payload`),
  });
  const fields = ['A-Bin: AA', 'A-Bin: BB', 'Cookie: a=1', 'Cookie: b=2', 'Connection: x', 'Connection: y, close'];
  const text = await h1(mock, head('GET /', ...fields, 'X: hop', 'Y: hop')).closed();
  assert.match(text, /a-bin AA a-bin BB cookie a=1; b=2/);
  assert.doesNotMatch(text, /hop/);
});

test("a failed request's results are a logged 502, unless the script makes its own answer of them", async (t) => {
  const failing = sendingTo(await closedAuthority());
  const mock = await serve(t, {
    '/passed': script(`${failing} return headers, payload`),
    '/offloaded': script(`${failing} headers.via = "mock" return headers, payload`, { 'lua-offload': true }),
    '/own': script(`${failing} headers[":status"] = 203 return headers, payload`),
  });
  const client = session(t, mock);
  const seen = [];
  for (const path of ['/passed', '/offloaded', '/own']) seen.push((await get(client, path)).status);
  assert.deepEqual(seen, [502, 502, 203]);
  assert.match(mock.logged.join('\n'), /GET \/passed: answering 502.*refused/);
});

test('a failure in a grpc-prefix response is a status, and no message', async (t) => {
  const grpc = { 'grpc-prefix': true };
  const mock = await serve(t, {
    '/error': script('error("no")', grpc),
    '/dead': script(`${sendingTo(await closedAuthority())} return headers, payload`, grpc),
  });
  for (const [path, code] of Object.entries({ '/error': '13', '/dead': '14' })) {
    const { status, headers, body } = await get(session(t, mock), path);
    assert.deepEqual(
      [status, headers['content-type'], headers['grpc-status'], body],
      [200, 'application/grpc', code, ''],
    );
  }
});

test('an open gRPC call that no service can match is answered at its headers', async (t) => {
  const client = h2(await serve(t, {}));
  client.send(client.request(1, '/no.Such/Method', 'POST', ['content-type', 'application/grpc']));
  assert.equal((await client.response(1)).status, 404);
});

test('an unmatched gRPC call that gives its length has its body in the journal', async (t) => {
  const mock = await serve(t, {});
  const headers = { 'content-type': 'application/grpc' };
  assert.equal((await fetch(`${mock.url}/no.Such/Method`, { method: 'POST', headers, body: 'sent' })).status, 404);
  assert.equal((await mock.requests())[0].body, 'sent');
});

test('delayed, scripted and stepped answers outlast an HTTP/1.1 half-close', async (t) => {
  const mock = await serve(t, {
    '/delay': { delay: { ms: 20 } },
    '/script': script('sleep_for_ms(20)'),
    '/steps': { wire: [{ do: 'headers' }, { do: 'wait', ms: 20 }, { do: 'data' }] },
  });
  const client = h1(mock, '');
  client.socket.end(head('GET /delay') + head('GET /script') + head('GET /steps'));
  assert.equal((await client.closed()).split(BODY).length, 4);
});

test('an HTTP/1.1 client that gives up is in the journal at once, and only once', async (t) => {
  const mock = await serve(t, {
    '/': { delay: { ms: 3_600_000 } },
    '/script': script('repeat sleep_for_ms(5) until get_value("go")'),
    '/go': script('store_value("go", "yes")'),
  });
  h1(mock, '').socket.end(head('GET /'));
  assert.equal((await mock.waitForRequest({ path: '/' }, { timeoutMs: 60_000 })).outcome, 'aborted');

  const client = h1(mock, '');
  client.socket.end(head('GET /script'));
  await mock.waitForRequest({ path: '/script' }, { timeoutMs: 60_000 });
  await fetch(`${mock.url}/go`);
  assert.deepEqual(statuses(await client.closed()), [200]);
  assert.equal((await mock.requests({ path: '/script' })).length, 1);
});

test('a client that has closed its side is waited on only until the idle timeout', async (t) => {
  const mock = await serve(t, { '/': { delay: { ms: 3_600_000 } } }, { limits: { 'idle-timeout-ms': 50 } });
  const client = h1(mock, '');
  client.socket.end(head('GET /'));
  assert.deepEqual(statuses(await client.closed()), [408]);
});

test('205 has no content', async (t) => {
  const mock = await serve(t, { '/': { 'status-code': 205 } });
  assert.equal((await get(session(t, mock))).body, '');
  assert.match(await h1(mock, head('GET /', 'Connection: close')).closed(), /content-length: 0\r\n.*\r\n\r\n$/s);
});

test('a 2xx to CONNECT has no length, on either protocol', async (t) => {
  const payload = { 'msg-payload': 'x' };
  const mock = await serve(t, {}, { Service: [service('all', [], [{ payload }])] });
  const text = await h1(mock, head('CONNECT 127.0.0.1:1', 'Connection: close')).closed();
  assert.match(text, /^HTTP\/1.1 200 .*\r\n\r\n$/s);
  assert.doesNotMatch(text, /content-length|transfer-encoding/);
  const stream = session(t, mock).request({ ':method': 'CONNECT', ':authority': '127.0.0.1:1' });
  const [headers] = await once(stream, 'response');
  assert.deepEqual([headers[':status'], headers['content-length']], [200, undefined]);
});
