// A crew on a worker thread, seen from the main one.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Outcome, Runner } from './crew.js';
import type { Plan } from './plan.js';
import type { LogSink } from './request-log.js';
import type { Progress } from './tally.js';

export interface Assignment {
  readonly plan: Plan;
  readonly thread: number;
  readonly logging: boolean;
}

export type Order = 'run' | 'stop' | 'log-written';

export type News =
  | { readonly kind: 'ready' }
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'log'; readonly lines: string }
  | { readonly kind: 'outcome'; readonly outcome: Outcome };

export class RemoteCrew implements Runner {
  progress: Progress = { succeeded: 0, failed: 0 };
  readonly #worker: Worker;
  readonly #sink: LogSink | undefined;

  private constructor(worker: Worker, sink: LogSink | undefined) {
    this.#worker = worker;
    this.#sink = sink;
  }

  /** Resolves once the thread has loaded its code, so that all can begin together. */
  static async start(plan: Plan, thread: number, sink: LogSink | undefined): Promise<RemoteCrew> {
    const workerData: Assignment = { plan, thread, logging: sink !== undefined };
    const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData });
    await once(worker, 'message');
    return new RemoteCrew(worker, sink);
  }

  run(): Promise<Outcome> {
    return new Promise<Outcome>((resolve, reject) => {
      this.#worker.on('error', reject).on('message', (news: News) => {
        if (news.kind === 'progress') this.progress = news.progress;
        else if (news.kind === 'log') this.#sink?.(news.lines, () => this.#order('log-written'));
        else if (news.kind === 'outcome') resolve(news.outcome);
      });
      this.#order('run');
    }).finally(() => this.#worker.terminate());
  }

  stop(): void {
    this.#order('stop');
  }

  #order(order: Order): void {
    this.#worker.postMessage(order);
  }
}
