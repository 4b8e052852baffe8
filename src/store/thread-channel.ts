// Makes an asynchronous backend block: a helper thread does the call while the caller sleeps in Atomics.wait.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { UserError } from '../text/user-error.js';
import type { StoreCall, StoreChannel, StoreReply } from './call.js';
import type { StoreAddress } from './store.js';

type RemoteAddress = Exclude<StoreAddress, { kind: 'embedded' }>;

export interface HelperData {
  readonly address: RemoteAddress;
  /** Calls go in, and one reply comes out for each, in order. */
  readonly port: MessagePort;
  /** One cell, which counts the replies that have been posted. */
  readonly replyCount: Int32Array;
}

/** A last resort, for a helper or a holder that is stuck. Redis has a shorter limit of its own. */
const MAX_WAIT_MS = 10_000;

export class ThreadChannel implements StoreChannel {
  readonly #replyCount = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  readonly #port: MessagePort;
  readonly #helper: Worker;
  /** True while the reply to a call that timed out has not come. */
  #overdue = false;

  constructor(address: RemoteAddress) {
    const { port1, port2 } = new MessageChannel();
    const workerData: HelperData = { address, port: port2, replyCount: this.#replyCount };
    const entry = new URL('./helper-thread.js', import.meta.url);
    this.#port = port1;
    this.#helper = new Worker(entry, { workerData, transferList: [port2], execArgv: [] });
    // A helper that has died answers no call, which is how its caller hears of it.
    this.#helper.on('error', () => port1.close()).unref();
  }

  exchange(call: StoreCall): StoreReply {
    if (this.#overdue && receiveMessageOnPort(this.#port) === undefined) throw noAnswer();
    this.#overdue = true;
    this.#port.postMessage(call);
    for (;;) {
      const count = Atomics.load(this.#replyCount, 0);
      const received = receiveMessageOnPort(this.#port);
      if (received !== undefined) {
        this.#overdue = false;
        return received.message;
      }
      if (Atomics.wait(this.#replyCount, 0, count, MAX_WAIT_MS) === 'timed-out') throw noAnswer();
    }
  }

  async close(): Promise<void> {
    this.#port.close();
    this.#helper.ref();
    await this.#helper.terminate();
  }
}

function noAnswer(): UserError {
  return new UserError(`the store has not answered for ${MAX_WAIT_MS / 1000} seconds`);
}
