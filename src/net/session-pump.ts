// Moves bytes between a socket and an HTTP/2 session, in either role.
//
// One write is in flight at a time. While it is, nothing is taken from the session, which is what stops its DATA.
import type { Socket } from 'node:net';
import type { Session } from '../h2/index.js';
import { writeAtOnce } from './direct-io.js';
import { type Flushable, flushSoon } from './flush-queue.js';
import { destroySoon, endGracefully } from './linger.js';

/** Sees a connection's bytes. They are valid only during the call. */
export interface WireTap {
  received(bytes: Buffer): void;
  sent(bytes: Buffer): void;
  /** A step of the config is about to be performed. */
  step?(streamId: number, name: string): void;
}

/** For an owner that keeps track of what the socket holds, and reports its own faults. */
export interface PumpSupervisor {
  /** It has more to send, so the socket stays open though the session has finished. */
  readonly busy: boolean;
  /** A write may have begun or ended. */
  settle(): void;
  /** Making output threw. Without a supervisor, that becomes the socket's error. */
  fail(error: Error): void;
}

/** After a write this large, other sockets have their turn. A quick reader would otherwise keep the loop to itself. */
const TURN_BYTES = 64 * 1024;

/** The owner passes the socket's data to `receive`, `onOutput` to `wake`, and the socket's close to the session. */
export class SessionPump implements Flushable {
  /** The size of the write in flight, or 0. */
  bytesInFlight = 0;
  bytesWritten = 0;
  readonly tap: WireTap | undefined;
  readonly #socket: Socket;
  readonly #session: Session;
  readonly #supervisor: PumpSupervisor | undefined;
  #flushComing = false;
  #whenFlushed: (() => void)[] | undefined;

  constructor(socket: Socket, session: Session, tap?: WireTap, supervisor?: PumpSupervisor) {
    this.#socket = socket;
    this.#session = session;
    this.tap = tap;
    this.#supervisor = supervisor;
    this.wake();
  }

  /** Handles one read, and writes all that it gives rise to at once. */
  receive(bytes: Buffer): void {
    this.tap?.received(bytes);
    this.cork();
    try {
      this.#session.receive(bytes, performance.now());
    } finally {
      this.flush();
    }
  }

  /** The caller is going to `flush`, so output need not be scheduled. */
  cork(): void {
    this.#flushComing = true;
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
    try {
      if (this.bytesInFlight === 0 && this.#socket.writable) this.#write();
      this.#supervisor?.settle();
    } catch (error) {
      if (this.#supervisor === undefined) this.#socket.destroy(error as Error);
      else this.#supervisor.fail(error as Error);
    }
  }

  #write(): void {
    for (let output = this.#session.takeOutput(); output !== undefined; output = this.#session.takeOutput()) {
      this.tap?.sent(output);
      this.bytesInFlight = output.length;
      const written = writeAtOnce(this.#socket, output);
      if (written < output.length) {
        this.#socket.write(written === 0 ? output : output.subarray(written), this.#written);
        return;
      }
      if (!this.#finishWrite()) return;
    }
    this.#idle();
  }

  readonly #written = (error?: Error | null): void => {
    if (!error && this.#finishWrite()) this.flush();
  };

  /** False if the next write waits its turn. */
  #finishWrite(): boolean {
    const length = this.bytesInFlight;
    this.bytesWritten += length;
    this.bytesInFlight = 0;
    this.#session.recycleOutput();
    if (length >= TURN_BYTES) this.wake();
    return length < TURN_BYTES;
  }

  #idle(): void {
    const callbacks = this.#whenFlushed;
    if (callbacks !== undefined) {
      this.#whenFlushed = undefined;
      for (const callback of callbacks) callback();
      this.wake();
    } else if (this.#session.finished && !this.#supervisor?.busy) {
      endGracefully(this.#socket);
    }
  }
}
