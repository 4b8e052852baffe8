// Moves bytes between a socket and an HTTP/2 session, in either role.
//
// One write is in flight at a time. While it is, nothing is taken from the session, which is what stops its DATA.
import type { Socket } from 'node:net';
import type { Session } from '../h2/index.js';
import { type Flushable, flushSoon } from './flush-queue.js';
import { destroySoon, endGracefully } from './linger.js';

/** Sees a connection's bytes. They are valid only during the call. */
export interface WireTap {
  received(bytes: Buffer): void;
  sent(bytes: Buffer): void;
}

/** The owner passes the socket's data to `receive`, `onOutput` to `wake`, and the socket's close to the session. */
export class SessionPump implements Flushable {
  /** The size of the write in flight, or 0. */
  bytesInFlight = 0;
  bytesWritten = 0;
  readonly #socket: Socket;
  readonly #session: Session;
  readonly #tap: WireTap | undefined;
  #flushComing = false;
  #whenFlushed: (() => void)[] | undefined;

  constructor(socket: Socket, session: Session, tap?: WireTap) {
    this.#socket = socket;
    this.#session = session;
    this.#tap = tap;
    this.wake();
  }

  /** Handles one read, and writes all that it gives rise to at once. */
  receive(bytes: Buffer): void {
    this.#tap?.received(bytes);
    this.#flushComing = true;
    try {
      this.#session.receive(bytes, performance.now());
    } finally {
      this.flush();
    }
  }

  wake(): void {
    if (this.#flushComing) return;
    this.#flushComing = true;
    flushSoon(this);
  }

  /** Calls back once all that the session can send now is with the kernel. Never, if the socket closes first. */
  whenFlushed(callback: () => void): void {
    this.#whenFlushed ??= [];
    this.#whenFlushed.push(callback);
    this.wake();
  }

  /** After a session has been terminated: closes soon, even if the peer never reads the GOAWAY. */
  hangUp(): void {
    this.wake();
    destroySoon(this.#socket);
  }

  flush(): void {
    this.#flushComing = false;
    if (this.bytesInFlight > 0 || !this.#socket.writable) return;
    const output = this.#session.takeOutput();
    if (output === undefined) {
      this.#idle();
      return;
    }
    this.#tap?.sent(output);
    this.bytesInFlight = output.length;
    this.#socket.write(output, this.#written);
  }

  readonly #written = (error?: Error | null): void => {
    if (error) return;
    this.bytesWritten += this.bytesInFlight;
    this.bytesInFlight = 0;
    this.#session.recycleOutput();
    this.flush();
  };

  #idle(): void {
    const callbacks = this.#whenFlushed;
    if (callbacks !== undefined) {
      this.#whenFlushed = undefined;
      for (const callback of callbacks) callback();
      this.wake();
    } else if (this.#session.finished) {
      endGracefully(this.#socket);
    }
  }
}
