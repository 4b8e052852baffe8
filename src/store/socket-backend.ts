import { connect, type Socket } from 'node:net';
import { failureOf, type StoreBackend, type StoreCall, type StoreReply } from './call.js';
import { holderGone } from './rules.js';
import { decodeReply, encodeCall, FrameAssembler } from './wire.js';

/** Reaches a served store from a helper thread, where the caller's own socket cannot block. */
export class SocketBackend implements StoreBackend {
  readonly #socket: Socket;
  #settle: ((reply: StoreReply) => void) | undefined;

  constructor(path: string) {
    const assembler = new FrameAssembler();
    this.#socket = connect(path)
      .on('error', () => this.#socket.destroy())
      .on('close', () => this.#settle?.(failureOf(holderGone())))
      .on('data', (piece: Buffer) => {
        const frame = assembler.add(piece);
        if (frame !== undefined) this.#settle?.(decodeReply(frame));
      });
  }

  async perform(call: StoreCall): Promise<StoreReply> {
    if (this.#socket.destroyed) throw holderGone();
    return new Promise((resolve) => {
      this.#settle = resolve;
      this.#socket.write(encodeCall(call));
    });
  }
}
