// Work that is done in order, as far as it goes without waiting.
import { type Flushable, flushSoon } from '../../net/flush-queue.js';
import type { Outcome } from '../exchange/exchange.js';
import { Timer } from '../steps/timers.js';

/**
 * It yields when it has to wait, with the time at which to look again if there is one. It may be resumed early, so
 * every wait is a loop around its condition.
 */
export type Work = Generator<number | undefined, void, void>;

export class WorkQueue implements Flushable {
  /** The work that is left has been dropped, and so will any more be. */
  stopped = false;
  readonly #tasks: { readonly work: Work; readonly outcome: Outcome | undefined }[] = [];
  readonly #timer = new Timer(() => this.flush());
  readonly #guard: (work: () => void) => void;
  #advancing = false;
  #woken = false;

  /** `guard` runs what no read has asked for, and catches what that throws. */
  constructor(guard: (work: () => void) => void) {
    this.#guard = guard;
  }

  get idle(): boolean {
    return this.#tasks.length === 0;
  }

  add(work: Work, outcome?: Outcome): void {
    if (this.#tasks.push({ work, outcome }) === 1) this.advance();
  }

  /** Goes on from a later task. */
  wake(): void {
    if (this.#woken || this.idle) return;
    this.#woken = true;
    flushSoon(this);
  }

  stop(): void {
    this.stopped = true;
    this.#timer.stop();
    if (!this.#advancing) this.wake();
  }

  flush(): void {
    this.#woken = false;
    this.#guard(() => this.advance());
  }

  advance(): void {
    if (this.#advancing) return;
    this.#advancing = true;
    try {
      while (!this.idle && this.#finishesFirstTask()) this.#tasks.shift()?.outcome?.(!this.stopped);
    } finally {
      this.#advancing = false;
    }
  }

  #finishesFirstTask(): boolean {
    if (this.stopped) return true;
    const { done, value: untilMs } = this.#tasks[0].work.next();
    if (done || untilMs === undefined || this.stopped) this.#timer.stop();
    else this.#timer.start(untilMs);
    return done === true || this.stopped;
  }
}

// biome-ignore lint/correctness/useYield: work that never waits
export function* calling(action: () => void): Work {
  action();
}
