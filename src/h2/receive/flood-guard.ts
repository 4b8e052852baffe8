// Enforces the limits that concern how many frames a peer sends, rather than what is in them.
import { ConnectionError } from '../errors.js';
import type { Limits, Rate } from '../limits.js';
import { ErrorCode } from '../protocol.js';

export function limitExceeded(limit: keyof Limits, what: string): ConnectionError {
  return new ConnectionError(ErrorCode.EnhanceYourCalm, `limit ${limit}: too many ${what}`);
}

class Allowance {
  readonly #rate: Rate;
  #spent = 0;
  #lastUsedMs = 0;

  constructor(rate: Rate) {
    this.#rate = rate;
  }

  /** False once it is used up. */
  spend(nowMs: number): boolean {
    const regained = (Math.max(0, nowMs - this.#lastUsedMs) / 1000) * this.#rate.perSecond;
    this.#lastUsedMs = nowMs;
    this.#spent = Math.max(0, this.#spent - regained) + 1;
    return this.#spent <= this.#rate.burst;
  }
}

export class FloodGuard {
  nowMs = 0;
  readonly #limits: Limits;
  readonly #resets: Allowance;
  readonly #uselessFrames: Allowance;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#resets = new Allowance(limits.resets);
    this.#uselessFrames = new Allowance(limits.uselessFrames);
  }

  countReset(): void {
    if (!this.#resets.spend(this.nowMs)) throw limitExceeded('resets', 'stream resets');
  }

  countUselessFrame(): void {
    if (!this.#uselessFrames.spend(this.nowMs)) throw limitExceeded('uselessFrames', 'useless frames');
  }

  /** A peer that sends without reading makes our answers pile up. */
  checkBacklog(unsentAcks: number, queuedFrames: number): void {
    if (unsentAcks > this.#limits.unsentAcks) throw limitExceeded('unsentAcks', 'unread acknowledgements');
    if (queuedFrames > this.#limits.queuedFrames) throw limitExceeded('queuedFrames', 'unread frames');
  }
}
