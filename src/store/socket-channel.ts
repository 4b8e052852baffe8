// The cheapest way to a served store: one blocking write and one blocking read, with no thread between.
// If the holder ends, the system closes its end of the socket, and the read returns.
import { readSync, writeSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import type { StoreCall, StoreChannel, StoreReply } from './call.js';
import { holderGone } from './rules.js';
import { decodeReply, encodeCall, FrameAssembler } from './wire.js';

/** What Node keeps behind a socket. It is not public, so all of it is checked before use. */
interface Handle {
  readonly fd?: number;
  setBlocking?(blocking: boolean): number;
}

const READ_BYTES = 64 * 1024;

/** Returns nothing where a socket has no descriptor that can block, as on Windows. */
export function openSocketChannel(path: string): StoreChannel | undefined {
  // A local socket connects within this call, and a failure shows at the first write. Paused, Node never reads it.
  const socket = connect(path).pause().unref();
  socket.on('error', () => socket.destroy());
  const handle = (socket as { _handle?: Handle })._handle;
  if (handle?.fd !== undefined && handle.fd >= 0 && handle.setBlocking?.(true) === 0) {
    return new SocketChannel(socket, handle.fd);
  }
  socket.destroy();
  return undefined;
}

class SocketChannel implements StoreChannel {
  readonly #socket: Socket;
  readonly #fd: number;
  readonly #input = Buffer.allocUnsafe(READ_BYTES);
  readonly #assembler = new FrameAssembler();

  constructor(socket: Socket, fd: number) {
    this.#socket = socket;
    this.#fd = fd;
  }

  exchange(call: StoreCall): StoreReply {
    // The descriptor's number may belong to another file by now.
    if (this.#socket.destroyed) throw holderGone();
    const frame = encodeCall(call);
    try {
      for (let sent = 0; sent < frame.length; ) sent += writeSync(this.#fd, frame, sent);
      return decodeReply(this.#readFrame());
    } catch {
      this.#socket.destroy();
      throw holderGone();
    }
  }

  async close(): Promise<void> {
    if (!this.#socket.closed) await new Promise((resolve) => this.#socket.once('close', resolve).destroy());
  }

  #readFrame(): Buffer {
    for (;;) {
      const length = this.#read();
      if (length === 0) throw holderGone();
      const frame = this.#assembler.add(this.#input.subarray(0, length));
      if (frame !== undefined) return frame;
    }
  }

  #read(): number {
    for (;;) {
      try {
        return readSync(this.#fd, this.#input, 0, READ_BYTES, null);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
      }
    }
  }
}
