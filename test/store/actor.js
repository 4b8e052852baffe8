// One side of a store, as a child process or a worker thread. Its task comes as JSON in its last argument.
import { once } from 'node:events';
import { parentPort, Worker } from 'node:worker_threads';
import { openStore } from '../../dist/store/open.js';
import { serveStore } from '../../dist/store/serve.js';

const { role, address, times } = JSON.parse(process.argv.at(-1));
const report = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));

if (role === 'counter') {
  // The store is left open, which must not keep this side alive.
  const store = openStore(address);
  store.set('lasting', 'x', 3_600_000);
  report(Array.from({ length: times }, () => store.increment('count', 1)));
} else if (role === 'caller') {
  const store = openStore(address);
  store.get('key');
  report('calling');
  for (;;) store.get('key');
} else {
  const server = await serveStore(openStore({ kind: 'embedded' }));
  process.on('message', () => process.exit());
  if (role === 'holder-with-thread') {
    const argv = [JSON.stringify({ role: 'caller', address: server.address })];
    await once(new Worker(new URL(import.meta.url), { argv }), 'message');
  }
  report(server.address);
}
