// One answer that is given a step at a time. Work is queued, and done in order as far as it goes without waiting.
import type { Step } from '../../config/faults.js';
import type { Fields, Response } from '../../http/message.js';
import { type Flushable, flushSoon } from '../../net/flush-queue.js';
import type { Random } from '../../router/random.js';
import { Performer, type Work } from './performer.js';
import { Timer } from './timers.js';
import type { Wire, WireListener } from './wire.js';

/** Hears true once steps have been sent, or false if they never will be. */
export type Outcome = (sent: boolean) => void;

interface Task {
  readonly work: Work;
  readonly outcome?: Outcome;
}

export class Run implements WireListener, Flushable {
  /** Called if it is cut short. */
  onCancel: (() => void) | undefined = undefined;
  /** Steps of the answer proper have been asked for. */
  begun = false;
  readonly #wire: Wire;
  readonly #response: Response;
  readonly #performer: Performer;
  readonly #timer = new Timer(() => this.flush());
  readonly #tasks: Task[] = [];
  #resetWaits = 0;
  #advancing = false;
  #woken = false;
  #over = false;

  constructor(wire: Wire, response: Response, random: Random, bytesPerSecond?: number) {
    this.#wire = wire;
    this.#response = response;
    this.#performer = new Performer(wire, response, random, bytesPerSecond);
    wire.attach(this, response);
  }

  /** The response has been ended or reset, or the client has left. */
  get ended(): boolean {
    return this.#over || this.#wire.answered;
  }

  set trailers(fields: Fields | undefined) {
    this.#performer.remainder.trailers = fields;
  }

  /** Steps that come before the answer, during which the request still counts as unanswered. */
  prepare(steps: readonly Step[]): void {
    if (steps.length > 0) this.#enqueue({ work: this.#performer.perform(steps) });
  }

  perform(steps: readonly Step[], outcome?: Outcome): void {
    if (!this.begun) {
      this.begun = true;
      this.#then(() => this.#wire.begin(this.#response));
    }
    this.#resetWaits += countResetWaits(steps);
    this.#enqueue({ work: this.#performer.perform(steps), outcome });
  }

  /** In place of `perform` and `close`: goes on to answer in the normal way. */
  deliver(): void {
    this.#then(() => {
      this.#over = true;
      this.#wire.deliver(this.#response);
    });
  }

  /** No more steps are to come. */
  close(): void {
    this.#then(() => this.stop());
  }

  /** Drops the steps that are left. */
  stop(): void {
    if (this.#over) return;
    this.#over = true;
    this.#timer.stop();
    this.#wire.release();
    if (!this.#advancing) this.wake();
  }

  wake(): void {
    if (this.#woken || this.#tasks.length === 0) return;
    this.#woken = true;
    flushSoon(this);
  }

  reset(): void {
    if (this.#resetWaits > this.#performer.resetWaitsDone) this.wake();
    else this.cancel();
  }

  cancel(): void {
    if (this.#over) return;
    this.stop();
    this.onCancel?.();
  }

  flush(): void {
    this.#woken = false;
    this.#wire.guard(() => this.#advance());
  }

  #then(action: () => void): void {
    this.#enqueue({ work: calling(action) });
  }

  #enqueue(task: Task): void {
    if (this.#tasks.push(task) === 1) this.#advance();
  }

  #advance(): void {
    if (this.#advancing) return;
    this.#advancing = true;
    try {
      while (this.#tasks.length > 0 && this.#finishesFirstTask()) this.#tasks.shift()?.outcome?.(!this.#over);
    } finally {
      this.#advancing = false;
    }
  }

  #finishesFirstTask(): boolean {
    if (this.#over) return true;
    const { done, value: untilMs } = this.#tasks[0].work.next();
    if (done || untilMs === undefined || this.#over) this.#timer.stop();
    else this.#timer.start(untilMs);
    return done === true || this.#over;
  }
}

// biome-ignore lint/correctness/useYield: work that never waits
function* calling(action: () => void): Work {
  action();
}

function countResetWaits(steps: readonly Step[]): number {
  let count = 0;
  for (const step of steps) {
    if (step.do === 'repeat') count += step.times * countResetWaits(step.steps);
    else if (step.do === 'expect' && step.event === 'reset') count++;
  }
  return count;
}
