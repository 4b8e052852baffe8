import assert from 'node:assert/strict';
import net from 'node:net';
import { test } from 'node:test';
import { listen } from '../support/sockets.js';
import { ask, askMany, client, closed, h1Server } from './peers.js';

const H1 = { cleartextProtocol: 'http/1.1' };
const OK = 'HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nok';

/** `reply` gets each request's socket, and its number from 1. */
async function rawServer(t, reply) {
  const seen = { requests: 0 };
  const server = net.createServer((socket) => socket.on('data', () => reply(socket, ++seen.requests)));
  return { ...(await listen(t, server)), seen };
}

test('requests in turn share a connection, and each has its own ids', async (t) => {
  const server = await h1Server(t);
  const upstream = client(t, H1);
  for (let n = 1; n <= 5; n++) assert.equal((await ask(upstream, server)).sent[1], n);
  assert.equal(server.sockets.length, 1);
});

test('concurrent requests get a connection each, up to the limit', async (t) => {
  const held = [];
  const server = await h1Server(t, (request, response) => {
    if (held.push(() => response.end(request.url)) === 5) for (const answer of held.splice(0)) answer();
  });
  const responses = await askMany(20, client(t, { ...H1, maxHttp1Connections: 5 }), server);
  for (const [n, { body }] of responses.entries()) assert.equal(body, `/${n}`);
  assert.equal(server.sockets.length, 5);
});

test('interim answers and hop-by-hop fields are dropped, and trailers kept', async (t) => {
  const head = 'HTTP/1.1 200 OK\r\nConnection: x-hop\r\nX-Hop: 1\r\nX-End: 2\r\nTransfer-Encoding: chunked\r\n\r\n';
  const server = await rawServer(t, (socket) =>
    socket.write(`HTTP/1.1 103 Early Hints\r\n\r\n${head}2\r\nhi\r\n0\r\nSum: 3\r\n\r\n`),
  );
  const { fields, body, trailers } = await ask(client(t), server, { protocol: 'http/1.1' });
  assert.deepEqual([fields, body, trailers], [[':status', '200', 'x-end', '2'], 'hi', ['sum', '3']]);
});

test('a body may end with the connection, and HEAD has none', async (t) => {
  const server = await rawServer(t, (socket, n) =>
    n === 1 ? socket.end('HTTP/1.0 200 OK\r\n\r\nto the end') : socket.write(OK.slice(0, -2)),
  );
  const upstream = client(t, H1);
  assert.equal((await ask(upstream, server)).body, 'to the end');
  assert.equal((await ask(upstream, server, { fields: [':method', 'HEAD'] })).body, '');
});

for (const [name, reply, reason] of [
  ['no answer', '', /the server closed the connection/],
  ['a short body', OK.slice(0, -1), /cut short/],
  ['a missing last chunk', 'HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n2\r\nhi\r\n', /cut short/],
  ['another protocol', 'SSH-2.0\r\n\r\n', /not a status line/],
  ['an upgrade that was not offered', 'HTTP/1.1 101 \r\nupgrade: h2c\r\n\r\n', /not offered/],
]) {
  test(`${name} on a reused connection is a failure, and nothing is sent again`, async (t) => {
    const server = await rawServer(t, (socket, n) => (n === 2 ? socket.end(reply) : socket.write(OK)));
    const upstream = client(t, H1);
    await ask(upstream, server);
    assert.match((await ask(upstream, server)).failure, reason);
    assert.equal((await ask(upstream, server)).body, 'ok');
    assert.equal(server.seen.requests, 3);
  });
}

test('a close that arrives before the request is written costs nothing', async (t) => {
  const server = await rawServer(t, (socket) => socket.write(OK));
  const upstream = client(t, H1);
  await ask(upstream, server);
  const response = await new Promise((resolve) =>
    setTimeout(() => {
      server.sockets[0].destroy();
      resolve(ask(upstream, server));
    }),
  );
  assert.equal(response.body, 'ok');
  assert.deepEqual([server.sockets.length, server.seen.requests], [2, 2]);
});

for (const [name, first] of [
  ['whose keep-alive time has run out', OK.replace('\r\n', '\r\nkeep-alive: timeout=0\r\n')],
  ['that says close', OK.replace('\r\n', '\r\nconnection: close\r\n')],
  ['that answers twice', `${OK}HTTP/1.1 200 OK\r\ncontent-length: 5\r\n\r\nwrong`],
]) {
  test(`a connection ${name} is not used again`, async (t) => {
    const server = await rawServer(t, (socket, n) => socket.write(n === 1 ? first : OK));
    const upstream = client(t, H1);
    assert.equal((await ask(upstream, server)).body, 'ok');
    assert.equal((await ask(upstream, server)).body, 'ok');
    assert.equal(server.sockets.length, 2);
  });
}

test('a timeout closes the connection, so a late answer reaches no other request', async (t) => {
  const server = await rawServer(t, (socket, n) => n !== 2 && socket.write(OK));
  const upstream = client(t, H1);
  await ask(upstream, server);
  assert.match((await ask(upstream, server, { timeoutMs: 30 })).failure, /timed out/);
  await closed(server.sockets[0]);
  assert.equal((await ask(upstream, server)).body, 'ok');
});
