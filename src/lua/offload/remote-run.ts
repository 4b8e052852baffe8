// An offloaded script's hold on a run of steps, which the server's thread performs.
import type { Step } from '../../config/faults.js';
import type { Fields } from '../../http/message.js';
import type { Outcome } from '../../server/steps/run.js';
import type { ScriptRun } from '../runtime/script-run.js';
import type { RunOrder } from './messages.js';

export class RemoteRun implements ScriptRun {
  onCancel: (() => void) | undefined = undefined;
  begun = false;
  ended = false;
  trailers: Fields | undefined = undefined;
  readonly #post: (order: RunOrder) => void;
  readonly #settle: () => void;
  /** One for each list of steps that is under way, in order. */
  readonly #outcomes: (Outcome | undefined)[] = [];
  #closed = false;
  #cancelled = false;

  /** `settle` lets go of the request, which closes the real run. */
  constructor(post: (order: RunOrder) => void, settle: () => void) {
    this.#post = post;
    this.#settle = settle;
  }

  perform(steps: readonly Step[], outcome?: Outcome): void {
    this.begun = true;
    if (this.#cancelled) {
      outcome?.(false);
      return;
    }
    this.#outcomes.push(outcome);
    this.#post({ type: 'perform', steps, trailers: this.trailers });
  }

  performed(sent: boolean, ended: boolean): void {
    this.ended = ended;
    this.#outcomes.shift()?.(sent);
    if (this.#closed) this.close();
  }

  /** Not before the coroutines that still wait have heard how their steps went. */
  close(): void {
    this.#closed = true;
    if (this.#outcomes.length === 0) this.#settle();
  }

  stop(): void {
    this.#post({ type: 'stop' });
  }

  /** The client has left. */
  cancel(): void {
    this.#cancelled = true;
    this.ended = true;
    this.onCancel?.();
    for (const outcome of this.#outcomes.splice(0)) outcome?.(false);
  }
}
