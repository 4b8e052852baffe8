import { createRequire } from 'node:module';

const TWO_TO_THE_32 = 2 ** 32;

let uuidLibrary: typeof import('uuid') | undefined;

/** The source of every random choice, so that one seed repeats a run. It is sfc32: quick, and not for secrets. */
export class Random {
  readonly #state = new Int32Array(4);
  readonly #uuidBytes = Buffer.alloc(16);

  /** The same integer seed gives the same sequence. */
  constructor(seed?: number) {
    if (seed === undefined) this.#state.set(this.#state.map(() => Math.random() * TWO_TO_THE_32));
    else this.#state.set([0x9e3779b9, seed, seed / TWO_TO_THE_32, 1]);
    // Neighbouring seeds drift apart within these rounds.
    for (let round = 0; round < 15; round++) this.#next();
  }

  /** At least 0 and less than 1. */
  fraction(): number {
    return (this.#next() >>> 0) / TWO_TO_THE_32;
  }

  /** An integer, at least 0 and less than `bound`. */
  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  /** A version 4 UUID. */
  uuid(): string {
    uuidLibrary ??= createRequire(import.meta.url)('uuid') as typeof import('uuid');
    for (let offset = 0; offset < 16; offset += 4) this.#uuidBytes.writeInt32LE(this.#next(), offset);
    return uuidLibrary.v4({ random: this.#uuidBytes });
  }

  #next(): number {
    const state = this.#state;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result;
  }
}
