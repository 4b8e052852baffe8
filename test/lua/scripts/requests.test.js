import assert from 'node:assert/strict';
import { createServer as createHttp1Server } from 'node:http';
import { createSecureServer } from 'node:http2';
import { describe, test } from 'node:test';
import { ca, client, server } from '../../support/certificates.js';
import { folderWith, spawnProgram } from '../../support/mock.js';
import { needs } from '../../support/programs.js';
import { listen } from '../../support/sockets.js';
import { closedAuthority, h2Upstream, linesOf } from './harness.js';

function describeRequest(request, response) {
  if (request.url === '/silent') return;
  const parts = [request.httpVersion, request.method, request.url, request.headers['x-protocol-to-use'] ?? '-'];
  request.on('data', (chunk) => parts.push(chunk)).on('end', () => response.end(parts.join(' ')));
}

const preambleFor = (origin) => `
  local function to(path, headers)
    local all = parse_uri("${origin}" .. path)
    for name, value in pairs(headers or {}) do all[name] = value end
    return all
  end
  local function show(headers, body, trailers, failure) print(headers[":status"], body, next(trailers), failure) end
  local call = send_http_request_and_await_response
`;

describe('a request from a script', { concurrency: 4 }, () => {
  test('can be awaited later, in any order, once', async (t) => {
    const lines = await linesOf(`${preambleFor(`http://${await h2Upstream(t, describeRequest)}`)}
      local connection = make_connection("http://" .. to("/")[":authority"])
      local client, first = send_http_request(to("/1"))
      local _, second = send_http_request(to("/2", { [":method"] = "PUT" }), "data", 0)
      print(connection == client)
      show(await_response(client, second))
      sleep_for_ms(20)
      show(await_response(client, first))
      show(await_response(client, first))`);
    assert.deepEqual(lines.slice(0, 3), ['true', '200\t2.0 PUT /2 - data\tnil\tnil', '200\t2.0 GET /1 -\tnil\tnil']);
    assert.match(lines[3], /^nil\t\tnil\tno request has these ids/);
  });

  test('arrives even if the script ends without awaiting it', async (t) => {
    let bytes = 0;
    const upstream = await h2Upstream(t, (request, response) => {
      request.on('data', (chunk) => (bytes += chunk.length)).on('end', () => response.end());
    });
    await linesOf(
      `${preambleFor(`http://${upstream}`)} send_http_request(to("/", { [":method"] = "PUT" }), ("x"):rep(1e5))`,
    );
    assert.equal(bytes, 1e5);
  });

  test('fails with empty results and a reason', async (t) => {
    const closed = await closedAuthority();
    const failures = [
      ['call(-1, -1)', /must be a table/],
      ['call(to("/"), {})', /payload must be a string/],
      ['call(to("/"), "", "soon")', /timeout must be a number/],
      ['call(to("/", { a = {{}} }))', /header "a" must be/],
      ['call(to("/", { ["a b"] = "c" }))', /a b/],
      ['call({ [":authority"] = to("/")[":authority"] })', /no :scheme/],
      ['call(to("/", { ["x-protocol-to-use"] = "spdy" }))', /must be http\/1\.1 or h2c/],
      ['call(to("/silent"), "", 30)', /timed out/],
      ['call(to("/silent"), 30)', /timed out after 30 ms/],
      [`call(parse_uri("http://${closed}"))`, /refused/],
      [`await_response(send_http_request(parse_uri("http://${closed}")))`, /refused/],
      ['await_response()', /no request has these ids/],
    ];
    const lines = await linesOf(`${preambleFor(`http://${await h2Upstream(t, describeRequest)}`)}
      ${failures.map(([call]) => `show(${call})`).join('\n')}
      print(send_http_request(-1, -1))
      print(make_connection(1), make_connection("://x"), make_connection("http://${closed}"))
      print(resolve_hostname("127.0.0.1")[1], #resolve_hostname())`);
    for (const [index, [call, reason]] of failures.entries()) {
      assert.ok(lines[index].startsWith('nil\t\tnil\t'), call);
      assert.match(lines[index], reason);
    }
    assert.deepEqual(lines.slice(failures.length), ['-1\t-1', '-1\t-1\t-1', '127.0.0.1\t0']);
  });

  test('speaks HTTP/1.1 by header or by flag', async (t) => {
    const preamble = preambleFor((await listen(t, createHttp1Server(describeRequest))).url);
    const expected = ['200\t1.1 GET / -\tnil\tnil'];
    assert.deepEqual(
      await linesOf(`${preamble} show(call(to("/", { ["X-Protocol-To-Use"] = "http/1.1" })))`),
      expected,
    );
    for (const args of [['--h1'], ['--no-tls-proto=http/1.1']]) {
      assert.deepEqual(await linesOf(`${preamble} show(call(to("/")))`, { args }), expected);
    }
  });

  test('verifies a certificate, and presents one', async (t) => {
    const secure = createSecureServer(
      { cert: server.cert, key: server.key, ca: ca.cert, requestCert: true },
      describeRequest,
    );
    const source = `${preambleFor((await listen(t, secure)).url)} show(call(to("/")))`;
    const identity = ['--cert', client.certFile, '--key', client.keyFile];
    assert.match((await linesOf(source, { args: identity }))[0], /^nil\t.*certificate/);
    for (const trust of [['--cacert', ca.certFile], ['--insecure']]) {
      assert.deepEqual(await linesOf(source, { args: [...identity, ...trust] }), ['200\t2.0 GET / -\tnil\tnil']);
    }
  });

  test("queues at nghttpd's stream limit", needs('nghttpd'), async (t) => {
    const [address, port] = (await closedAuthority()).split(':');
    const flags = ['--no-tls', '-a', address, '-m', '2', '-d', folderWith({ page: 'text' }), port];
    const { child } = spawnProgram('nghttpd', flags);
    t.after(() => child.kill());
    const lines = await linesOf(`local url, sent = "http://${address}:${port}/page", {}
      while make_connection(url) == -1 do sleep_for_ms(20) end
      for i = 1, 50 do sent[i] = { send_http_request(parse_uri(url), "", 60000) } end
      for i = 1, 50 do print((select(2, await_response(unpack(sent[i]))))) end`);
    assert.deepEqual(lines, Array(50).fill('text'));
  });

  test('as a gRPC call, has a deadline and its own gRPC type, and always gets a status', async (t) => {
    const upstream = await h2Upstream(t, ({ url, headers }, response) => {
      response.writeHead(Number(url.slice(1))).end(`${headers['grpc-timeout']} ${headers['content-type']}`);
    });
    const lines = await linesOf(`${preambleFor(`http://${upstream}`)}
      local function grpc(...)
        local _, body, trailers = send_grpc_request_and_await_response(...)
        print(body, trailers["grpc-status"])
      end
      grpc(to("/503", { ["content-type"] = "application/grpc+json" }), "{}", 60000)
      grpc(to("/404", { ["content-type"] = "text/plain", ["grpc-timeout"] = "1H" }), "", 60000)
      grpc(to("/200"))`);
    assert.deepEqual(lines, [
      '60000m application/grpc+json\t14',
      '1H application/grpc\t12',
      '5000m application/grpc\t2',
    ]);
  });

  test('shares as many connections as the script asks for', async (t) => {
    const ports = new Set();
    const upstream = await h2Upstream(t, (request, response) => {
      ports.add(request.socket.remotePort);
      response.end(`${ports.size}`);
    });
    await linesOf(
      `${preambleFor(`http://${upstream}`)} setup_parallel_test(1, 3, 12) for _ = 1, 20 do call(to("/")) end`,
    );
    assert.equal(ports.size, 3);
  });
});
