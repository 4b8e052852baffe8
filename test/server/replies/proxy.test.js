// `proxy`, between clients and servers that we did not write.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { startMock } from '../../../dist/index.js';
import { ca, client, server as identity } from '../../support/certificates.js';
import { freePort, listen } from '../../support/sockets.js';
import { echo, h1Server, h2Server } from '../../upstream/peers.js';

async function mockOf(t, config) {
  const mock = await startMock(config, { log() {} });
  const session = http2.connect(mock.url).on('error', () => {});
  t.after(() => {
    session.destroy();
    return mock.close();
  });
  const open = (path, headers, options) =>
    session.request({ ':path': path, ...headers }, options).on('error', () => {});
  async function ask(path, headers, body) {
    const stream = open(path, headers, { endStream: false }).end(body);
    const answer = { body: '' };
    stream.on('response', (fields, _, raw) => Object.assign(answer, { status: fields[':status'], fields, raw }));
    stream.on('trailers', (trailers) => Object.assign(answer, { trailers }));
    stream.setEncoding('latin1').on('data', (piece) => Object.assign(answer, { body: answer.body + piece }));
    await new Promise((resolve) => stream.on('close', resolve));
    return { ...answer, reset: stream.rstCode };
  }
  return { ...mock, session, open, ask };
}

const proxying = (t, proxy, more) => mockOf(t, { services: [{ when: '*', reply: { proxy, ...more } }] });
const POST = { ':method': 'POST' };

test("the path and query follow the URL's own, less the prefix, and templates choose both", async (t) => {
  const { url, port, authority } = await h2Server(t);
  const mock = await mockOf(t, {
    services: [
      { when: '/a/*', reply: { proxy: { url: `${url}/v1/?k=1`, 'strip-prefix': '/a' } } },
      {
        when: '/t/{port}/*',
        reply: { proxy: { url: 'http://127.0.0.1:{{ path.port }}', 'strip-prefix': '/t/{{ path.port }}' } },
      },
      { when: '/body', reply: { proxy: '{{ body.to }}' } },
      { when: '/cd', reply: { proxy: { url, 'strip-prefix': '/c' } } },
    ],
    fallback: { proxy: url },
  });
  const paths = {
    '/a/x%2Fy?q=%20': '/v1/x%2Fy?k=1&q=%20',
    '/%61/': '/v1/?k=1',
    [`/t/${port}/z?`]: '/z?',
    '/cd': '/cd',
    '//else': '//else',
  };
  for (const [path, forwarded] of Object.entries(paths))
    assert.equal(JSON.parse((await mock.ask(path)).body).url, forwarded);
  const { body, rawHeaders } = JSON.parse((await mock.ask('/body', POST, `{"to":"${url}"}`)).body);
  assert.deepEqual([JSON.parse(body).to, rawHeaders.includes(authority)], [url, true]);
  assert.equal((await mock.ask('/body', POST, '{"to":"file:///etc"}')).status, 502);
  assert.equal((await mock.requests({ path: '//else' }))[0].service, null);
});

test('an http:// upstream gets the protocol of the request unless told otherwise, and https:// gets TLS', async (t) => {
  const [h1, h2] = [await h1Server(t), await h2Server(t)];
  const tls = await listen(t, http2.createSecureServer({ ...identity, ca: ca.cert, requestCert: true }, echo));
  const to = (when, proxy) => ({ when, reply: { proxy } });
  const mock = await mockOf(t, {
    services: [
      to('/same', h1.url),
      to('/down', { url: h1.url, protocol: 'http/1.1' }),
      to('/up', { url: h2.url, protocol: 'h2' }),
      to('/tls', { url: tls.url, cacert: ca.certFile, cert: client.certFile, key: client.keyFile }),
      to('/untrusted', tls.url),
    ],
  });
  const viaHttp1 = async (path) =>
    (await (await fetch(mock.url + path, { method: 'PUT', body: 'b' })).json()).httpVersion;
  assert.deepEqual([await viaHttp1('/same'), await viaHttp1('/up'), await viaHttp1('/tls')], ['1.1', '2.0', '2.0']);
  assert.match((await mock.ask('/down', POST, 'b')).body, /"httpVersion":"1.1".*"body":"b"/);
  assert.match((await mock.ask('/untrusted')).body, /not signed by a trusted authority/);
});

test("trailers, repeated fields and never-indexed fields pass both ways, under the reply's own headers", async (t) => {
  const { sensitiveHeaders } = http2;
  const server = await listen(t, http2.createServer());
  const seen = {};
  server.server.on('stream', (stream, headers, _, raw) => {
    Object.assign(seen, { raw, secret: headers[sensitiveHeaders] });
    const fields = { 'set-cookie': ['a=1', 'b=2'], 'x-key': 'k', server: 'real', [sensitiveHeaders]: ['x-key'] };
    stream.resume().on('trailers', ({ sum }) => {
      stream.respond(fields, { waitForTrailers: true });
      stream.on('wantTrailers', () => stream.sendTrailers({ got: sum })).end('body');
    });
  });
  const mock = await mockOf(t, {
    headers: { 'x-all': '1' },
    fallback: { proxy: server.url, headers: { server: 'mock' } },
  });
  const headers = { ...POST, 'x-n': ['1', '2'], 'x-pin': '1234', [sensitiveHeaders]: ['x-pin'] };
  const stream = mock.open('/', headers, { waitForTrailers: true });
  stream.on('wantTrailers', () => stream.sendTrailers({ sum: '7' })).end('up');
  const [[fields], [trailers]] = await Promise.all([once(stream, 'response'), once(stream.resume(), 'trailers')]);
  assert.match(seen.raw.join(), /x-n,1,x-n,2/);
  assert.deepEqual([seen.secret, fields[sensitiveHeaders]], [['x-pin'], ['x-key']]);
  assert.deepEqual([fields['set-cookie'], fields.server, trailers.got], [['a=1', 'b=2'], 'mock', '7']);
});

test('HEAD keeps its length, and hop-by-hop fields go no further', async (t) => {
  const server = await h1Server(t, (request, response) => {
    response
      .writeHead(200, {
        'content-length': 5,
        connection: 'x-hop',
        'x-hop': '1',
        saw: request.headers['x-mine'] ?? 'none',
      })
      .end('hello');
  });
  const mock = await proxying(t, server.url);
  const request = http.request(mock.url, {
    method: 'HEAD',
    agent: false,
    headers: { connection: 'x-mine', 'x-mine': '1' },
  });
  const [{ headers }] = await once(request.end(), 'response');
  assert.deepEqual([headers['content-length'], headers['x-hop'], headers.saw], ['5', undefined, 'none']);
});

test('the 502 for a server without HTTP/2 says the cure', async (t) => {
  const mock = await mockOf(t, { fallback: { proxy: (await h1Server(t)).url }, services: [] });
  assert.match((await mock.ask('/')).body, /not HTTP\/2. Give the proxy "protocol": "http\/1.1"/);
});

test('a dead upstream is 502, a silent one 504, a loop 508, and a broken answer a reset', async (t) => {
  const server = await h2Server(t, (request, response) => {
    if (request.url === '/broken') response.write('part', () => request.stream.destroy(new Error('broken')));
  });
  const port = await freePort();
  const mock = await mockOf(t, {
    port,
    services: [
      { when: '/dead', reply: { proxy: `http://127.0.0.1:${await freePort()}` } },
      { when: '/silent', reply: { proxy: { url: server.url, 'timeout-ms': 50 } } },
      { when: '/broken', reply: { proxy: server.url } },
    ],
    fallback: { proxy: `http://127.0.0.1:${port}/deeper` },
  });
  const [dead, silent, loop, broken] = await Promise.all(
    ['/dead', '/silent', '/loop', '/broken'].map((path) => mock.ask(path)),
  );
  assert.deepEqual([dead.status, silent.status, loop.status], [502, 504, 508]);
  assert.deepEqual([broken.status, broken.body, broken.reset], [200, 'part', http2.constants.NGHTTP2_INTERNAL_ERROR]);
});

test("delay, bytes-per-second and wire act on the upstream's answer", async (t) => {
  const { url } = await h2Server(t, (_, response) => response.end('0123456789'));
  const wire = [{ do: 'headers' }, { do: 'data', bytes: 4 }, { do: 'rst-stream', code: 'ENHANCE_YOUR_CALM' }];
  const cut = await (await proxying(t, url, { wire })).ask('/');
  assert.deepEqual([cut.body, cut.reset], ['0123', http2.constants.NGHTTP2_ENHANCE_YOUR_CALM]);
  const slow = await proxying(t, url, { delay: { ms: 60 }, 'bytes-per-second': 100 });
  const started = performance.now();
  assert.equal((await slow.ask('/')).body, '0123456789');
  assert.ok(performance.now() - started >= 150);
});

for (const [protocol, serve] of [
  ['h2', h2Server],
  ['http/1.1', h1Server],
]) {
  test(`${protocol}: a client that does not read holds back its own upload, and loses nothing`, async (t) => {
    const server = await serve(t, (request, response) => request.pipe(response));
    const stream = (await proxying(t, { url: server.url, protocol })).open('/', POST);
    const [piece, total] = [randomBytes(65_536), 600];
    let written = 0;
    const writing = (async () => {
      for (; written < total; written++) if (!stream.write(piece)) await once(stream, 'drain');
      stream.end();
    })();
    for (let last = 0; last === 0 || last !== written; await sleep(150)) last = written;
    assert.ok(written < total);
    const [body] = await Promise.all([buffer(stream), writing]);
    assert.ok(body.equals(Buffer.concat(Array(total).fill(piece))));
  });

  test(`${protocol}: a client that leaves cancels its request upstream`, async (t) => {
    const server = await serve(t, (request, response) => request.url === '/begun' && response.write('.'));
    const mock = await proxying(t, { url: server.url, protocol });
    for (const path of ['/waiting', '/begun']) {
      const stream = mock.open(path);
      const [[, response]] = await Promise.all([
        once(server.server, 'request'),
        path === '/begun' && once(stream, 'data'),
      ]);
      stream.close(http2.constants.NGHTTP2_CANCEL);
      await once(response, 'close');
    }
  });
}

test("requests beyond the upstream's limit of streams get another connection", async (t) => {
  const held = [];
  const hold = (_, response) => held.push(response) === 5 && held.map((each) => each.end('done'));
  const server = await h2Server(t, hold, { settings: { maxConcurrentStreams: 2 } });
  const mock = await proxying(t, server.url);
  await Promise.all(Array.from({ length: 5 }, () => mock.ask('/')));
  assert.equal(server.sockets.length, 3);
});

test("grpc-js's bidirectional calls pass message by message, with their statuses", async (t) => {
  const same = (bytes) => bytes;
  const server = new grpc.Server();
  const chat = (call) =>
    call.on('data', (message) => call.write(message)).on('end', () => call.emit('error', { code: 9, details: 'é' }));
  server.register('/t.T/Chat', chat, same, same, 'bidi');
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', grpc.ServerCredentials.createInsecure());
  const mock = await proxying(t, `http://127.0.0.1:${port}`);
  const stub = new grpc.Client(`127.0.0.1:${mock.port}`, grpc.credentials.createInsecure());
  t.after(() => [stub.close(), server.forceShutdown()]);
  const call = stub.makeBidiStreamRequest('/t.T/Chat', same, same);
  for (const word of ['one', 'two']) {
    call.write(Buffer.from(word));
    assert.equal(`${(await once(call, 'data'))[0]}`, word);
  }
  const [{ code, details }] = await once(call.end(), 'error');
  const [unknown] = await once(stub.makeBidiStreamRequest('/t.T/None', same, same), 'error');
  assert.deepEqual([code, details, unknown.code], [9, 'é', grpc.status.UNIMPLEMENTED]);
});

test('a CONNECT is a tunnel on both protocols, and may be half-closed', async (t) => {
  const shout = async (socket) =>
    socket.end(`${await text(socket.iterator({ destroyOnReturn: false }))}`.toUpperCase());
  const server = await listen(t, net.createServer({ allowHalfOpen: true }, shout));
  const mock = await proxying(t, '{{ origin }}');
  const connect = (authority) => mock.session.request({ ':method': 'CONNECT', ':authority': authority });
  const stream = connect(server.authority);
  await once(stream, 'response');
  assert.equal(await text(stream.end('two')), 'TWO');
  const [{ statusCode }, socket] = await once(
    http.request(mock.url, { method: 'CONNECT', path: server.authority }).end(),
    'connect',
  );
  assert.deepEqual([statusCode, await text(socket.end('one'))], [200, 'ONE']);
  assert.equal((await once(connect(`127.0.0.1:${await freePort()}`), 'response'))[0][':status'], 502);
});

test('mistakes are named', async () => {
  for (const [reply, message] of [
    [{ proxy: 'localhost:9000' }, /proxy: this is not a whole URL/],
    [{ proxy: 'http://a:b@c' }, /a user and password/],
    [{ proxy: { url: 'http://a', 'strip-prefix': 'x' } }, /strip-prefix: this is not the start of a path/],
    [{ proxy: { url: 'http://a', timeout: 1 } }, /Did you mean "timeout-ms"/],
    [{ proxy: 'http://a', status: 201 }, /status: the status of a proxied answer/],
    [{ proxy: 'http://a', json: {} }, /proxy/],
  ]) {
    await assert.rejects(startMock({ services: [{ when: '*', reply }] }), { name: 'ConfigError', message });
  }
});
