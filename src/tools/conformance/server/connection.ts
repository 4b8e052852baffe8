// One connection to the server under test. It records all that passes, and acknowledges SETTINGS and PING unasked.
//
// What a script sends is held until it waits, and then goes in one write. A server that closes at the first frame has
// then read the rest too, so that TCP has no cause to reset the connection and lose the GOAWAY.
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ErrorCode, type Role } from '../../../h2/index.js';
import { type Connecting, connect, type Destination } from '../../../net/connect.js';
import type { WireTap } from '../../../net/session-pump.js';
import { type Entry, type FrameOf, Recording } from '../recording.js';
import { type TraceEvent, traceOf } from '../trace.js';
import { inconclusive } from './conclusion.js';
import { ping, settingsAck } from './frames.js';

/** No case gives the server credit for as much. */
const MAX_RECEIVED_BYTES = 4 * 1024 * 1024;

export class TestConnection {
  readonly entries: readonly Entry[];
  readonly timeoutMs: number;
  socket: Socket | undefined;
  alpn: string | undefined;
  /** After a reset, the server's last frames may be missing. */
  ending: 'closed' | 'reset' | undefined;
  /** The server's first GOAWAY that names an error. */
  error: FrameOf<'GOAWAY'> | undefined;
  /** Has a wait look at its condition again. */
  wake = (): void => {};
  readonly #recording = new Recording(() => this.#overflow());
  readonly #tap: WireTap;
  readonly #notes: TraceEvent[] = [];
  readonly #received: Buffer[] = [];
  #receivedBytes = 0;
  #overflowed = false;
  #connecting: Connecting | undefined;
  #unsent: Buffer[] = [];

  constructor(timeoutMs: number) {
    this.timeoutMs = timeoutMs;
    this.#tap = this.#recording.tap('client');
    [this.entries] = this.#recording.connections;
  }

  /** All that the server sent, for what frames do not show. */
  get received(): Buffer {
    return Buffer.concat(this.#received);
  }

  get trace(): TraceEvent[] {
    return traceOf([this.entries], this.#notes);
  }

  /** Gives the reason, if it fails. */
  open(destination: Destination): Promise<string | undefined> {
    return new Promise((resolve) => {
      this.#connecting = connect(
        { ...destination, timeoutMs: this.timeoutMs },
        {
          onConnect: (socket, alpn) => {
            this.socket = socket;
            this.alpn = alpn;
            resolve(undefined);
          },
          onData: (bytes) => this.#receive(bytes),
          onClose: (failure) => {
            this.ending = failure === undefined ? 'closed' : 'reset';
            this.note('server', failure ?? 'closes the connection');
            resolve(failure);
            this.wake();
          },
        },
      );
    });
  }

  send(...frames: Buffer[]): void {
    for (const bytes of frames) this.#tap.sent(bytes);
    this.#unsent.push(...frames);
  }

  /** Writes what is held a few bytes at a time. */
  async trickle(bytesEach: number): Promise<void> {
    const bytes = Buffer.concat(this.#unsent.splice(0));
    for (let start = 0; start < bytes.length && this.socket?.writable; start += bytesEach) {
      this.socket.write(bytes.subarray(start, start + bytesEach));
      await nextTurn();
    }
  }

  /** Whether it came true before the connection failed or closed, and before the timeout. */
  async until(done: () => unknown): Promise<boolean> {
    await this.#wait(() => done() || this.error);
    return Boolean(done());
  }

  async untilClosed(): Promise<boolean> {
    await this.#wait(() => false);
    return this.ending !== undefined;
  }

  /** Adds to the trace. The text must be escaped already. */
  note(sender: Role, summary: string): void {
    this.#notes.push({ atMs: this.#recording.nowMs, connection: 1, sender, summary, details: [] });
  }

  close(): void {
    this.#connecting?.cancel();
  }

  async #wait(done: () => unknown): Promise<void> {
    let late = false;
    // If this process was kept waiting too, what has arrived in the meantime is read first.
    const timer = setTimeout(async () => {
      await nextTurn();
      late = true;
      this.wake();
    }, this.timeoutMs);
    while (!done() && this.ending === undefined && !late && !this.#overflowed) {
      if (this.#unsent.length > 0 && this.socket?.writable) this.socket.write(Buffer.concat(this.#unsent.splice(0)));
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    clearTimeout(timer);
    if (this.#overflowed && !done()) inconclusive('it sent more than h2mock can record');
  }

  #receive(bytes: Buffer): void {
    const seen = this.entries.length;
    this.#received.push(Buffer.from(bytes));
    this.#receivedBytes += bytes.length;
    this.#tap.received(bytes);
    const frames = this.entries.slice(seen).map(({ frame }) => frame);
    this.error ??= frames.find(
      (frame): frame is FrameOf<'GOAWAY'> => frame.type === 'GOAWAY' && frame.code !== ErrorCode.NoError,
    );
    for (const frame of this.error === undefined ? frames : []) {
      if (frame.type === 'SETTINGS' && !frame.ack) this.send(settingsAck());
      if (frame.type === 'PING' && !frame.ack) this.send(ping(frame.data, { ack: true }));
    }
    if (this.#receivedBytes > MAX_RECEIVED_BYTES) this.#overflow();
    this.wake();
  }

  #overflow(): void {
    this.#overflowed = true;
    this.close();
  }
}
