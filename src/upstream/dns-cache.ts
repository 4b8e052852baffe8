import type { Resolver } from '../net/connect.js';

type Done = (addresses: readonly string[]) => void;

interface Answer {
  readonly addresses: readonly string[];
  readonly foundMs: number;
}

const MAX_NAMES = 1024;

/** Each caller says how old an answer it will take. Failures are not kept. */
export class DnsCache {
  readonly #resolver: Resolver;
  /** Oldest first. */
  readonly #answers = new Map<string, Answer>();
  readonly #waiting = new Map<string, Done[]>();

  constructor(resolver: Resolver) {
    this.#resolver = resolver;
  }

  /** Calls back later, never at once. */
  resolve(name: string, ttlMs: number, done: Done): void {
    const key = name.toLowerCase();
    const answer = this.#answers.get(key);
    const waiting = this.#waiting.get(key);
    if (answer !== undefined && performance.now() - answer.foundMs < ttlMs) setImmediate(done, answer.addresses);
    else if (waiting !== undefined) waiting.push(done);
    else if (!/^[\w.:%-]{1,254}$/.test(key)) setImmediate(done, []);
    else {
      this.#waiting.set(key, [done]);
      this.#resolver(key, (addresses) => setImmediate(() => this.#found(key, addresses)));
    }
  }

  #found(key: string, addresses: readonly string[]): void {
    const waiting = this.#waiting.get(key) ?? [];
    this.#waiting.delete(key);
    this.#answers.delete(key);
    if (addresses.length > 0) this.#answers.set(key, { addresses, foundMs: performance.now() });
    if (this.#answers.size > MAX_NAMES) this.#answers.delete(this.#answers.keys().next().value as string);
    for (const done of waiting) done(addresses);
  }
}
