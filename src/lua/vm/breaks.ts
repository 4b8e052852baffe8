// A task that may run for any time takes breaks, so that its process still hears signals and serves its store.
// No other Lua runs during a break, which keeps the code between two waits as atomic as it is without one.
import { type LuaValue, NO_VALUES } from './values.js';

interface Runner {
  run(values: readonly LuaValue[]): void;
  cancel(): void;
}

class Breaks {
  /** The task that is on a break. */
  taker: Runner | undefined = undefined;
  /** The tasks that were to run meanwhile, in order, and with what. */
  readonly held = new Map<Runner, readonly LuaValue[]>();

  /** For one turn of the event loop. */
  take(taker: Runner): void {
    this.taker = taker;
    setImmediate(() => {
      this.taker = undefined;
      taker.run(NO_VALUES);
      this.#release();
    });
  }

  #release(): void {
    for (const [task, values] of this.held) {
      if (this.taker !== undefined) return;
      this.held.delete(task);
      task.run(values);
    }
  }
}

export const breaks = new Breaks();

/** Drops the task that is on a break, if there is one, since it might keep the others from ever ending. */
export function cancelLongRun(): void {
  breaks.taker?.cancel();
}
