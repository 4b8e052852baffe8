// Offers a store to other processes and threads, on a local socket that only this user can use.
// Calls are answered one at a time from the event loop, which makes each atomic. So the serving thread must never
// block on one of its clients.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { UserError } from '../text/user-error.js';
import { failureOf, pack, type StoreCall, type StoreChannel, type StoreReply, unpack } from './call.js';
import { privatePath, removeAbandoned, removePath } from './private-path.js';
import { holderGone } from './rules.js';
import type { Store, StoreAddress } from './store.js';
import { decodeCall, encodeReply, FrameAssembler } from './wire.js';

export interface StoreServer {
  readonly address: StoreAddress;
  /** Stops serving, and fails the calls of its clients. The store itself stays open. */
  close(): Promise<void>;
}

/** What this thread serves, by path. */
const served = new Map<string, { readonly store: Store; stop(): void }>();

/** The server does not keep the process alive. */
export async function serveStore(store: Store): Promise<StoreServer> {
  try {
    await removeAbandoned();
    return await listen(store, privatePath());
  } catch (error) {
    throw new UserError(`cannot share the store with workers: ${(error as Error).message}`);
  }
}

/** For a client in the serving thread, which would wait for itself on the socket. */
export function channelWithinThread(path: string): StoreChannel | undefined {
  if (!served.has(path)) return undefined;
  return {
    exchange(call: StoreCall): StoreReply {
      const store = served.get(path)?.store;
      if (store === undefined) throw holderGone();
      return perform(store, call);
    },
    async close(): Promise<void> {},
  };
}

async function listen(store: Store, path: string): Promise<StoreServer> {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.unref().on('close', () => sockets.delete(socket)));
    answerCalls(store, socket);
  }).unref();
  const closed = new Promise<void>((resolve) => server.on('close', resolve));

  function stop(): void {
    if (!served.delete(path)) return;
    if (served.size === 0) process.off('exit', stopAll);
    server.close();
    for (const socket of sockets) socket.destroy();
    removePath(path);
  }

  if (served.size === 0) process.on('exit', stopAll);
  served.set(path, { store, stop });
  // Once listening, an error is one failed accept, which its client hears of.
  server.on('error', () => server.listening || stop());
  await once(server.listen({ path, exclusive: true }), 'listening');
  return {
    address: { kind: 'served', path },
    close(): Promise<void> {
      stop();
      return closed;
    },
  };
}

/** An exiting process waits for its threads, so none may be left waiting for a reply. */
function stopAll(): void {
  for (const { stop } of served.values()) stop();
}

function answerCalls(store: Store, socket: Socket): void {
  const assembler = new FrameAssembler();
  socket.on('error', () => socket.destroy());
  socket.on('data', (piece: Buffer) => {
    try {
      const frame = assembler.add(piece);
      if (frame !== undefined) socket.write(encodeReply(perform(store, decodeCall(frame))));
    } catch {
      socket.destroy();
    }
  });
}

function perform(store: Store, { operation, key, operand, expiryMs }: StoreCall): StoreReply {
  try {
    switch (operation) {
      case 'get':
        return store.get(key);
      case 'set':
        store.set(key, operand, expiryMs);
        return undefined;
      case 'delete':
        return store.delete(key);
      case 'increment':
        return String(store.increment(key, Number(operand), expiryMs));
      case 'swap': {
        const [expected, value] = unpack(operand);
        return store.swap(key, expected, value) ? '' : undefined;
      }
      case 'keys':
        return pack(store.keys(key));
      case 'entries':
        return pack([...store.entries(key)].flat());
    }
  } catch (error) {
    return failureOf(error);
  }
}
