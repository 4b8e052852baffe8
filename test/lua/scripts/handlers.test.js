import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { catchAll, closedAuthority, h2Upstream, serveHandler } from './harness.js';

const valuesOf = (raw, name) => raw.filter((_, at) => at % 2 === 1 && raw[at - 1] === name);

describe('a handler', { concurrency: 4 }, () => {
  test('reads joined headers, and sends lists, numbers and a corrected length', async (t) => {
    const { request } = await serveHandler(
      t,
      `function handle(address, headers, payload)
        send_response(address, { [":status"] = 201, [":path"] = "/x", ["x-list"] = "replaced", ["X-List"] = { "a", 2 }, ["x-n"] = 10 / 2,
          ["content-length"] = 99, connection = "close", ["x-broken"] = "a\\r\\nb:\\1c\\127" }, headers["x-in"] .. payload)
        send_response(address, { [":status"] = 500 }, "ignored")
      end`,
    );
    const { status, headers, raw, body } = await request('/', { ':method': 'POST', 'x-in': ['1', '2'] }, '!');
    assert.deepEqual([status, body, valuesOf(raw, 'x-list')], [201, '1;2!', ['a', '2']]);
    assert.deepEqual([headers['x-n'], headers['content-length'], headers['x-broken']], ['5', '4', 'a  b: c']);
  });

  test('frames a payload that has trailers, even an absent one', async (t) => {
    const source = 'function handle(address) send_response(address, {}, { ["grpc-status"] = 5 }) end';
    const { body, trailers } = await (await serveHandler(t, source)).request('/');
    assert.deepEqual([body, trailers['grpc-status']], ['\0\0\0\0\0', '5']);
  });

  test('gets a 500 and a traceback for each kind of mistake, and the server goes on', async (t) => {
    const source = `local mistakes = {
      ["/error"] = function() error("boom\\27\\nforged") end,
      ["/late"] = function() sleep_for_ms(1) return nil + 1 end,
      ["/name"] = function(address) send_response(address, { ["a b"] = "c" }) end,
      ["/value"] = function(address) send_response(address, { a = true }) end,
      ["/status"] = function(address) send_response(address, { [":status"] = "fine" }) end,
      ["/interim"] = function(address) send_response(address, { [":status"] = 103 }) end,
      ["/address"] = function() send_response({}, {}) end,
      ["/loop"] = function() while true do pcall(function() while true do end end) end end,
      ["/answered"] = function(address) send_response(address, {}, "ok") error("afterwards") end,
    }
    function handle(address, headers) mistakes[headers[":path"]](address) end`;
    const files = { 'mock.json': catchAll({ limits: { 'script-budget-ms': 300 } }) };
    const { request, printed, output } = await serveHandler(t, source, { files });
    const paths = ['/error', '/late', '/name', '/value', '/status', '/interim', '/address', '/loop'];
    for (const [index, path] of paths.entries()) {
      assert.equal((await request(path)).status, 500, path);
      await printed('stderr', new RegExp(`GET ${path}: main\\.lua:${index + 2}: [^]*stack traceback:`));
    }
    assert.equal((await request('/answered')).body, 'ok');
    await printed('stderr', /afterwards/);
    assert.match(output.stderr, /boom\\x1b\n\tforged/);
    assert.match(output.stderr, /script ran for more than 300 ms/);
  });

  test('can be answered from another coroutine after it has ended or parked', async (t) => {
    const { request, until } = await serveHandler(
      t,
      `local waiting = {}
      function handle(address, headers)
        local path = headers[":path"]
        if path == "/count" then return send_response(address, {}, #waiting) end
        table.insert(waiting, address)
        if path == "/park" then wait_for_message() error("resumed") end
        if path == "/publish" then for _, other in ipairs(waiting) do send_response(other, {}, "news") end end
      end`,
    );
    const polls = [request('/end'), request('/park')];
    await until('/count', '2');
    const answers = await Promise.all([...polls, request('/publish')]);
    assert.deepEqual(
      answers.map(({ body }) => body),
      ['news', 'news', 'news'],
    );
  });

  test('finishes its work after the client has left', async (t) => {
    const { open, until, request } = await serveHandler(
      t,
      `state = "new"
      function handle(address, headers)
        if headers[":path"] == "/go" then go = true end
        if headers[":path"] == "/job" then
          state = "began"
          while not go do sleep_for_ms(1) end
          send_response(address, {}, "to nobody")
          state = "finished"
        end
        send_response(address, {}, state)
      end`,
    );
    const stream = open('/job');
    await until('/', 'began');
    stream.close(8);
    await request('/go');
    await until('/', 'finished');
  });

  test('is waited for while the top level has yet to define it', async (t) => {
    const source = 'sleep_for_ms(300) function handle(address) send_response(address, {}, "defined") end';
    assert.equal((await (await serveHandler(t, source)).request('/')).body, 'defined');
  });

  test('that is never defined is reported, and gives a 500', async (t) => {
    const { request, printed } = await serveHandler(t, 'local function handle() end');
    await printed('stderr', /main\.lua: the handler "handle" is not a global function/);
    assert.equal((await request('/')).status, 500);
  });

  test('is stopped before it fills the heap, and the server goes on', async (t) => {
    const source = `function handle(address, headers)
      local all = {}
      while headers[":path"] == "/grow" do pcall(table.insert, all, { #all }) end
      send_response(address, {}, "alive") end`;
    const options = { args: ['--script-budget-ms=600000'], env: { NODE_OPTIONS: '--max-old-space-size=128' } };
    const { request, printed } = await serveHandler(t, source, options);
    for (const _ of [1, 2]) assert.equal((await request('/grow')).status, 500);
    await printed('stderr', /main\.lua:3: not enough memory/);
    assert.equal((await request('/')).body, 'alive');
  });

  test("reads an upstream's headers as Luasio's scripts do", async (t) => {
    const upstream = await h2Upstream(t, (_, response) =>
      response.writeHead(200, { 'set-cookie': ['a=1', 'b=2'] }).end(),
    );
    const source = `function handle(address)
      local headers = send_http_request_and_await_response(parse_uri("http://${upstream}"), "", 60000)
      send_response(address, {}, headers["set-cookie"] .. "|" .. headers["Set-Cookie"] .. "|" .. type(headers.Other)) end`;
    assert.equal((await (await serveHandler(t, source)).request('/')).body, 'a=1; b=2|a=1; b=2|nil');
  });

  test('proxies cookies, trailers, HEAD and failures faithfully', async (t) => {
    const upstream = await h2Upstream(t, (request, response) => {
      response.setHeader('set-cookie', ['a=1; Path=/', 'b=2']);
      response.setHeader('content-length', 4);
      response.setHeader('x-host', request.headers[':authority']);
      response.setHeader('x-destination', request.headers['x-envoy-original-dst-host'] ?? 'removed');
      if (request.method !== 'HEAD') response.addTrailers({ 'x-sum': '7' });
      response.end('body');
    });
    const { request, authority } = await serveHandler(
      t,
      `function handle(address, headers, payload)
        forward_response(address, forward_http_request_and_await_response(headers, payload))
      end`,
    );
    const to = { 'x-envoy-original-dst-host': upstream };
    const { headers, body, trailers } = await request('/', to);
    assert.deepEqual(headers['set-cookie'], ['a=1; Path=/', 'b=2']);
    assert.deepEqual(
      [headers['x-host'], headers['x-destination'], body, trailers['x-sum']],
      [authority, 'removed', 'body', '7'],
    );
    assert.equal((await request('/', { ...to, ':method': 'HEAD' })).headers['content-length'], '4');
    assert.equal((await request('/', { 'x-envoy-original-dst-host': await closedAuthority() })).status, 502);
  });
});
