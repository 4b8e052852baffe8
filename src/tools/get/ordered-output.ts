// Writes bodies one after another, in the order in which they were asked for, however they arrive.
//
// A body whose turn has not come is spooled rather than held back by flow control: it might be using the very stream
// or worker that an earlier one is waiting for. Reading stops only while the output itself is full, and the reader of
// the output alone can end that.
import type { Writable } from 'node:stream';
import { type Parcel, Spool } from './spool.js';

interface Part {
  /** Newest last. */
  readonly arrived: Parcel[];
  /** Older than those, and newest first, so that `pop` gives the next. */
  due: Parcel[];
  ended: boolean;
}

export class OrderedOutput {
  /** Resolves when all has been handed to the output, or to the reason why it cannot be. */
  readonly finished: Promise<Error | undefined>;
  readonly #output: Writable;
  readonly #parts: Part[];
  readonly #spool = new Spool();
  readonly #whenDrained: (() => void)[] = [];
  #current = 0;
  #finish: (error?: Error) => void = () => {};

  constructor(output: Writable, count: number) {
    this.#output = output;
    this.#parts = Array.from({ length: count }, () => ({ arrived: [], due: [], ended: false }));
    this.finished = new Promise((resolve) => {
      this.#finish = resolve;
    });
    output.on('error', (error) => this.#stop(error)).on('drain', () => this.#advance());
  }

  /** Takes the buffer for its own. False means that the output is full, until `whenDrained`. */
  write(index: number, bytes: Buffer): boolean {
    if (this.#current === this.#parts.length) return true;
    if (index === this.#current && !this.#output.writableNeedDrain) return this.#output.write(bytes);
    try {
      this.#parts[index].arrived.push(this.#spool.put(bytes));
    } catch (error) {
      this.#stop(error as Error);
    }
    return !this.#output.writableNeedDrain;
  }

  end(index: number): void {
    this.#parts[index].ended = true;
    this.#advance();
  }

  whenDrained(callback: () => void): void {
    this.#whenDrained.push(callback);
  }

  /** Afterwards, the current part has nothing spooled unless the output is full. */
  #advance(): void {
    while (this.#current < this.#parts.length) {
      if (this.#output.writableNeedDrain) return;
      const part = this.#parts[this.#current];
      if (part.due.length === 0) part.due = part.arrived.splice(0).reverse();
      const parcel = part.due.pop();
      if (parcel !== undefined) this.#output.write(this.#spool.take(parcel));
      else if (!part.ended) break;
      else if (++this.#current === this.#parts.length)
        this.#output.write('', (error) => this.#stop(error ?? undefined));
    }
    for (const callback of this.#whenDrained.splice(0)) callback();
  }

  #stop(error: Error | undefined): void {
    this.#current = this.#parts.length;
    this.#spool.close();
    this.#advance();
    this.#finish(error);
  }
}
