// Fetches URLs on the upstream client's pools, and streams their bodies.
import type { Writable } from 'node:stream';
import type { Body, Fields } from '../../http/message.js';
import type { Route } from '../../upstream/api.js';
import { Call } from '../../upstream/call.js';
import type { ClientConnection } from '../../upstream/connection.js';
import type { PoolSettings } from '../../upstream/pool.js';
import { Pools } from '../../upstream/pools.js';
import { OrderedOutput } from './ordered-output.js';

export interface Target {
  readonly url: string;
  /** As `prepareFields` gives them. */
  readonly fields: Fields;
  readonly route: Route;
}

export interface Downloads {
  readonly targets: readonly Target[];
  readonly body: Body;
  readonly timeoutMs: number;
  readonly discard: boolean;
  readonly settings: PoolSettings;
}

/** Resolves once every connection has closed: to true if every response arrived whole, and was written. */
export async function get(plan: Downloads, stdout: Writable, complain: (problem: string) => void): Promise<boolean> {
  const pools = new Pools(plan.settings);
  const output = new OrderedOutput(stdout, plan.targets.length);
  let whole = true;
  let report = (problem: string): void => {
    whole = false;
    complain(problem);
  };
  const calls = plan.targets.map(
    ({ url, fields }, index) => new PrintedCall(fields, plan, output, index, (reason) => report(`${url}: ${reason}`)),
  );
  for (const [index, call] of calls.entries()) pools.submit(call, plan.targets[index].route);
  // The server need not wait for a slow reader of the output.
  void Promise.all(calls.map((call) => call.over)).then(() => pools.close());

  const error: NodeJS.ErrnoException | undefined = await output.finished;
  if (error !== undefined) {
    // A reader that has seen enough, as in `h2mock get URL | head`, needs no message.
    if (error.code !== 'EPIPE') report(`Cannot write the output: ${error.message}`);
    report = () => {};
  }
  pools.close();
  await pools.allClosed();
  return whole && error === undefined;
}

class PrintedCall extends Call {
  readonly over: Promise<void>;
  readonly #output: OrderedOutput;
  readonly #index: number;
  readonly #discard: boolean;
  readonly #report: (reason: string) => void;
  #resolve: () => void = () => {};
  #paused = false;

  constructor(fields: Fields, plan: Downloads, output: OrderedOutput, index: number, report: (reason: string) => void) {
    super(fields, plan.body, plan.timeoutMs);
    this.#output = output;
    this.#index = index;
    this.#discard = plan.discard;
    this.#report = report;
    this.over = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  override onBody(input: Buffer, start: number, end: number): void {
    if (this.#discard) return;
    const hasRoom = this.#output.write(this.#index, Buffer.copyBytesFrom(input, start, end - start));
    if (hasRoom || this.#paused) return;
    // With -w, a window may be far more than memory should hold.
    const socket = (this.holder as ClientConnection).socket.pause();
    this.#paused = true;
    this.#output.whenDrained(() => {
      this.#paused = false;
      socket.resume();
    });
  }

  protected override onFailure(reason: string): void {
    this.#report(reason);
  }

  protected override onRelease(): void {
    this.#output.end(this.#index);
    this.#resolve();
  }
}
