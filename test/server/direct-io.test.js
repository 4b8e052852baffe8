import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { test } from 'node:test';
import { withSharedReads, writeAtOnce } from '../../dist/net/direct-io.js';

const unixOnly = { skip: process.platform === 'win32' && 'sockets have no descriptor on Windows' };

async function connectedPair(t) {
  const server = createServer({ pauseOnConnect: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = connect(server.address().port, '127.0.0.1');
  const [accepted] = await once(server, 'connection');
  t.after(() => {
    client.destroy();
    accepted.destroy();
    server.close();
  });
  return { client, accepted };
}

test('reads share one buffer, and the accepted socket closes with its successor', async (t) => {
  const { client, accepted } = await connectedPair(t);
  const socket = withSharedReads(accepted).resume();
  client.write('one');
  const [first] = await once(socket, 'data');
  assert.equal(first.toString(), 'one');
  client.end('two');
  await once(accepted, 'close');
  assert.equal(first.toString(), 'two');
});

test('direct and streamed writes arrive in order when the kernel fills up', unixOnly, async (t) => {
  const { client, accepted } = await connectedPair(t);
  const large = Buffer.alloc(32 * 1024 * 1024, 'abcdefg');
  assert.equal(writeAtOnce(accepted, 'caf\xe9'), 4);
  const written = writeAtOnce(accepted, large);
  assert.ok(written > 0 && written < large.length);
  accepted.write(large.subarray(written));
  assert.equal(writeAtOnce(accepted, 'early'), 0);
  accepted.end();
  assert.ok(Buffer.concat(await client.toArray()).equals(Buffer.concat([Buffer.from('caf\xe9', 'latin1'), large])));
});

test('a closed socket takes no direct write', async (t) => {
  const { accepted } = await connectedPair(t);
  assert.equal(writeAtOnce(accepted.destroy(), 'late'), 0);
});
