import { RemoteStore } from './call.js';
import { EmbeddedStore } from './embedded.js';
import { redisName } from './redis-url.js';
import { channelWithinThread } from './serve.js';
import { openSocketChannel } from './socket-channel.js';
import type { OpenStore, StoreAddress } from './store.js';
import { ThreadChannel } from './thread-channel.js';

/**
 * Opens a store from any process or thread, without keeping it alive. Only a malformed address fails here:
 * a store that is out of reach fails its calls.
 */
export function openStore(address: StoreAddress): OpenStore {
  switch (address.kind) {
    case 'embedded':
      return new EmbeddedStore(address.maxBytes);
    case 'served':
      return new RemoteStore(
        channelWithinThread(address.path) ?? openSocketChannel(address.path) ?? new ThreadChannel(address),
      );
    case 'redis':
      redisName(address.url);
      return new RemoteStore(new ThreadChannel(address));
  }
}
