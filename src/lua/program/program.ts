// Program mode. A program lasts as long as any of its coroutines or servers.
import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../text/user-error.js';
import type { Runtime } from '../runtime/runtime.js';
import { cancelLongRun } from '../vm/index.js';
import type { ProgramHost } from './host.js';
import { Script } from './script.js';
import { Servers } from './servers.js';

/** How long the end is put off for requests that were sent and never awaited, which may not have left yet. */
const LINGER_MS = 1000;
const LINGER_POLL_MS = 5;
const KEEP_ALIVE_MS = 2 ** 30;

export class Program {
  readonly servers: Servers;
  readonly #runtime: Runtime;
  readonly #scripts: Script[];
  #awaited = 0;
  #stopping = false;
  #finish: ((problem: string | undefined) => void) | undefined = undefined;

  /**
   * `files` are by their place on the command line, and `budgetMs` is for their top levels.
   * Throws a `UserError` if one cannot be read or compiled.
   */
  constructor(files: ReadonlyMap<number, string>, runtime: Runtime, host: ProgramHost, budgetMs: number) {
    this.#runtime = runtime;
    this.servers = new Servers(host, () => this.#review());
    runtime.onIdle = () => this.#review();
    const onEnd = (problem: string | undefined): void => (problem === undefined ? this.#review() : this.fail(problem));
    const setting = { runtime, host, servers: this.servers, budgetMs, onEnd };
    this.#scripts = [...files].map(([index, path]) => new Script(path, index, setting));
  }

  /** Runs the scripts, at once. Rejects with a `UserError` if a top level fails, leaving its servers to the host. */
  async run(): Promise<void> {
    const keepAlive = setInterval(() => {}, KEEP_ALIVE_MS);
    const problem = await new Promise<string | undefined>((finish) => {
      this.#finish = finish;
      for (const script of this.#scripts) {
        if (!this.#runtime.closed) script.start();
      }
    });
    clearInterval(keepAlive);
    for (let ms = 0; ms < LINGER_MS && this.#lingers(); ms += LINGER_POLL_MS) await delay(LINGER_POLL_MS);
    this.#runtime.close();
    if (problem !== undefined) throw new UserError(problem);
  }

  /** Ends the program once its servers have answered the requests that they have accepted. */
  stop(): Promise<void> {
    this.#stopping = true;
    cancelLongRun();
    this.#review();
    return this.servers.close();
  }

  /** Ends the program at once, with this report. */
  fail(problem: string): void {
    this.#finish?.(problem);
    this.#runtime.close();
  }

  /** Keeps the program from being over while a part of it runs elsewhere. */
  waitFor(part: Promise<void>): void {
    this.#awaited++;
    void part.then(() => {
      this.#awaited--;
      this.#review();
    });
  }

  #lingers(): boolean {
    return !this.#runtime.closed && this.#runtime.sent.underWay > 0;
  }

  /** Put off, since whatever has just ended may be in the middle of starting something else. */
  #review(): void {
    if (!this.servers.active) queueMicrotask(() => this.#finishIfOver());
  }

  #finishIfOver(): void {
    const ended = this.#awaited === 0 && this.#runtime.idle && this.#scripts.every((script) => script.ended);
    if (!this.servers.active && (ended || this.#stopping)) this.#finish?.(undefined);
  }
}
