// What a pool does as time passes, on a clock that the test turns.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { test } from 'node:test';
import { GatheredCall } from '../../dist/upstream/gathered-call.js';
import { Pools } from '../../dist/upstream/pools.js';
import { prepareFields } from '../../dist/upstream/request-fields.js';
import { listen } from '../support/sockets.js';
import { h1Server, h2Server } from './peers.js';

function poolsFor(t, { authority }, protocol) {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const pools = new Pools({ tls: {}, session: {}, maxHttp1Connections: 1 });
  t.after(() => pools.close());
  const send = (path) => {
    const fields = prepareFields([':authority', authority, ':path', path], 0);
    let call;
    const outcome = new Promise((resolve) => {
      call = new GatheredCall(fields, '', Infinity, 1e6, { onResponse: resolve, onFailure: resolve });
    });
    pools.submit(call, { protocol });
    return { call, outcome };
  };
  return { send, find: () => pools.find('http', authority, { protocol }) };
}

for (const [protocol, serve] of [
  ['h2', h2Server],
  ['http/1.1', h1Server],
]) {
  test(`${protocol}: an idle connection is closed, and then its pool is freed`, async (t) => {
    const server = await serve(t);
    const { send, find } = poolsFor(t, server, protocol);
    await send('/').outcome;
    const pool = find();
    t.mock.timers.tick(1000);
    assert.equal(find(), pool);
    pool.inspect(performance.now() + 61_000);
    await new Promise((resolve) => pool.whenClosed(resolve));
    t.mock.timers.tick(1000);
    assert.notEqual(find(), pool);
  });
}

test('after a call is given up, a connection that ignores PING is dropped', async (t) => {
  const server = await listen(
    t,
    net.createServer((socket) => socket.write(Buffer.from('000000040000000000', 'hex'))),
  );
  const { send, find } = poolsFor(t, server, 'h2');
  const [first, second] = [send('/first'), send('/second')];
  const [socket] = await once(server.server, 'connection');
  while (second.call.stream === undefined) await once(socket, 'data');
  first.call.cancel();
  find().inspect(0);
  find().inspect(11_000);
  assert.match(await second.outcome, /stopped answering/);
});
