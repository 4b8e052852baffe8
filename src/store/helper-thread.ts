// The other side of a ThreadChannel. Only this thread loads a backend, so Redis costs nothing until it is used.
import { workerData } from 'node:worker_threads';
import { failureOf, type StoreBackend, type StoreCall } from './call.js';
import type { HelperData } from './thread-channel.js';

const { address, port, replyCount }: HelperData = workerData;

async function openBackend(): Promise<StoreBackend> {
  if (address.kind === 'redis') return new (await import('./redis-backend.js')).RedisBackend(address.url);
  return new (await import('./socket-backend.js')).SocketBackend(address.path);
}

const backend = await openBackend().catch((error): StoreBackend => ({ perform: () => Promise.reject(error) }));

port.on('message', async (call: StoreCall) => {
  port.postMessage(await backend.perform(call).catch(failureOf));
  Atomics.add(replyCount, 0, 1);
  Atomics.notify(replyCount, 0);
});
