// Two short cuts past Node's streams, which cost more than a small request does. Both reach the handle behind a socket,
// which is not public: so each checks what it finds, and otherwise leaves the work to the stream.
import { writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { allocate, startOf } from '../h2/bytes.js';

interface Handle {
  /** Negative on Windows. */
  readonly fd?: number;
  readonly useUserBuffer?: unknown;
}

type WithHandle = Socket & { _handle?: Handle | null; encrypted?: boolean };

const readBuffer = allocate(64 * 1024);

/** The `onread` option that reads into the one buffer that all sockets share. The bytes are gone after the call. */
export function sharedRead(onData: (bytes: Buffer) => void): { buffer: Buffer; callback(length: number): boolean } {
  return {
    buffer: readBuffer,
    callback(length) {
      onData(startOf(readBuffer, length));
      return true;
    },
  };
}

/**
 * Gives the connection of an accepted socket, not yet read, to a socket that reads without allocating, since a server
 * has no `onread` option. The bytes of its `data` events are gone after the event. `accepted` closes when it does.
 */
export function withSharedReads(accepted: WithHandle): Socket {
  const handle = accepted._handle;
  if (typeof handle?.useUserBuffer !== 'function' || accepted.readableLength > 0) return accepted;
  accepted._handle = null;
  const onread = sharedRead((bytes) => socket.emit('data', bytes));
  const socket: Socket = new Socket({ handle, onread, readable: true, writable: true } as SocketConstructorOpts);
  socket.once('close', () => accepted.destroy());
  return socket;
}

/** Writes what the kernel takes at once, and returns how much that was. The caller gives the rest to `socket.write`. */
export function writeAtOnce(socket: WithHandle, bytes: Buffer | string): number {
  const fd = socket._handle?.fd ?? -1;
  if (fd < 0 || socket.encrypted || socket.writableLength > 0) return 0;
  try {
    return typeof bytes === 'string'
      ? writeSync(fd, bytes, null, 'latin1')
      : writeSync(fd, bytes, 0, bytes.length, null);
  } catch {
    // It is full, or broken. The stream will wait, or report that.
    return 0;
  }
}
