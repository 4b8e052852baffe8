import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { test } from 'node:test';
import { RemoteStore } from '../../dist/store/call.js';
import { openStore } from '../../dist/store/open.js';
import { serveStore } from '../../dist/store/serve.js';
import { ThreadChannel } from '../../dist/store/thread-channel.js';
import { inProcess, inThread, outcome, startHolder } from './actors.js';

const UNIX = { skip: process.platform === 'win32' && 'Windows uses a named pipe' };
const GONE = { name: 'UserError', message: /cannot be reached/ };
const bothClients = (address) => [openStore(address), new RemoteStore(new ThreadChannel(address))];

test('processes and threads that count at once never get the same number', async () => {
  const store = openStore({ kind: 'embedded' });
  const { address, close } = await serveStore(store);
  const task = { role: 'counter', address, times: 500 };
  const counts = await Promise.all([inProcess, inProcess, inThread, inThread].map((start) => outcome(start(task))));
  assert.equal(new Set(counts.flat()).size, 2000);
  assert.equal(store.get('count'), '2000');
  await close();
});

test('an embedded store with an expiry pending does not keep its process alive', async () => {
  assert.deepEqual(await outcome(inProcess({ role: 'counter', address: { kind: 'embedded' }, times: 2 })), [1, 2]);
});

test('stores are independent and private, and closing leaves nothing behind', UNIX, async () => {
  const listeners = process.listenerCount('exit');
  const servers = await Promise.all([0, 1].map(() => serveStore(openStore({ kind: 'embedded' }))));
  for (const { address, close } of servers) {
    const client = openStore(address);
    assert.equal(client.increment('n', 1), 1);
    assert.equal(statSync(dirname(address.path)).mode & 0o777, 0o700);
    await close();
    assert.equal(existsSync(dirname(address.path)), false);
    assert.throws(() => client.get('n'), GONE);
  }
  assert.equal(process.listenerCount('exit'), listeners);
});

test('calls fail once the holder is killed, for old and new clients', async () => {
  const { child, address } = await startHolder();
  const clients = bothClients(address);
  for (const client of clients) client.set('a', 'b');
  child.kill('SIGKILL');
  await once(child, 'exit');
  for (const client of [...clients, ...bothClients(address)]) {
    assert.throws(() => client.get('a'), GONE);
    assert.throws(() => client.get('a'), GONE);
    await client.close();
  }
  if (!UNIX.skip) rmSync(dirname(address.path), { recursive: true, force: true });
});

test("the next holder removes a killed one's folder, and leaves a live one's", UNIX, async () => {
  const [killed, live] = await Promise.all([startHolder(), startHolder()]);
  killed.child.kill('SIGKILL');
  await once(killed.child, 'exit');
  await (await serveStore(openStore({ kind: 'embedded' }))).close();
  assert.deepEqual([existsSync(dirname(killed.address.path)), existsSync(live.address.path)], [false, true]);
  await live.stop();
});

test('a call in progress fails when the server closes', async () => {
  const { address, close } = await serveStore(openStore({ kind: 'embedded' }));
  const caller = inThread({ role: 'caller', address });
  await once(caller, 'message');
  const [[error]] = await Promise.all([once(caller, 'error'), close()]);
  assert.match(error.message, GONE.message);
});

test('a holder can exit while one of its own threads is in a call', async () => {
  const { child, stop } = await startHolder('holder-with-thread');
  await stop();
  assert.equal(child.exitCode, 0);
});

test('a malformed call costs only its own connection', async () => {
  const { address, stop } = await startHolder();
  await once(
    connect(address.path, function () {
      this.write(Buffer.of(4, 0, 0, 0));
    }).resume(),
    'close',
  );
  const client = openStore(address);
  assert.equal(client.increment('n', 1), 1);
  await client.close();
  await stop();
});
