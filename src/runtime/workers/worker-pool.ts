// Keeps a mock's workers running, and all on the same services. Joining and changing take turns, so a worker either
// starts with a change or is told of it.
import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import { violation } from '../../server/connection/violation.js';
import type { PlacedService } from '../../server/services/served-service.js';
import type { Answer, Backend, Change, FirstChange, ServingOptions, Usage } from '../serving/backend.js';
import type { Questions } from '../serving/observers.js';
import { ConnectionBalancer } from './connection-balancer.js';
import { BytesLender } from './shared-bytes.js';
import { TaskQueue } from './task-queue.js';
import { type WorkerEnvironment, WorkerHandle } from './worker-handle.js';

/** How long a worker may keep the main process waiting, beyond what the config's limits allow it. */
const PATIENCE_MS = 20_000;
const DRAIN_PATIENCE_MS = 2000;
/** A worker that ends sooner is replaced after a pause, which doubles each time. */
const HEALTHY_MS = 10_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;

export class WorkerPool implements Backend {
  restarts = 0;
  readonly #options: ServingOptions;
  readonly #environment: WorkerEnvironment;
  readonly #balancer = new ConnectionBalancer();
  readonly #turns = new TaskQueue();
  readonly #lender = new BytesLender();
  /** Those that are still starting too. */
  readonly #workers = new Set<WorkerHandle>();
  readonly #pauses = new Set<NodeJS.Timeout>();
  /** These three are what a new worker starts with. */
  readonly #services = new Map<string, PlacedService>();
  #settings: Config;
  #capturing = false;
  #state: 'starting' | 'serving' | 'closing' = 'starting';

  /** Resolves once every worker serves. */
  static async start(first: FirstChange, options: ServingOptions, environment: WorkerEnvironment): Promise<WorkerPool> {
    const pool = new WorkerPool(first, options, environment);
    try {
      await Promise.all(Array.from({ length: options.processes }, (_, index) => pool.#launch(index, 0)));
    } catch (error) {
      await pool.drain();
      throw error;
    }
    pool.#state = 'serving';
    return pool;
  }

  private constructor(first: FirstChange, options: ServingOptions, environment: WorkerEnvironment) {
    this.#settings = first.settings;
    this.#options = options;
    this.#environment = environment;
    applyTo(this.#services, first);
  }

  accept(socket: Socket): void {
    const { limits } = this.#settings;
    if (this.#balancer.connections < limits.connections) {
      this.#balancer.accept(socket);
      return;
    }
    this.#environment.log.warn(`refusing a connection: ${violation('connections', limits).reason}`);
    socket.destroy();
  }

  change(change: Change): Promise<void> {
    return this.#turns.run(async () => {
      const outcomes = await this.#lender.lend(change, (packed) =>
        Promise.allSettled(this.#askAll(({ link }) => link.call('prepare', packed).then(() => true))),
      );
      const refusal = outcomes.find((outcome) => outcome.status === 'rejected');
      await Promise.all(this.#askAll(({ link }) => link.call('conclude', refusal === undefined)));
      if (refusal !== undefined) throw refusal.reason;
      if (!outcomes.some((outcome) => outcome.status === 'fulfilled' && outcome.value)) await this.#tryOut(change);
      this.#settings = change.settings ?? this.#settings;
      this.#capturing = change.capturing ?? this.#capturing;
      applyTo(this.#services, change);
    });
  }

  async collect(): Promise<Usage[]> {
    await Promise.all(this.#balancer.workers.map((worker) => worker.collect()));
    return this.#balancer.workers.flatMap(({ usage }) => usage ?? []);
  }

  async ask<Name extends keyof Questions>(name: Name, ...args: Parameters<Questions[Name]>): Promise<Answer<Name>[]> {
    const answers = await Promise.all(this.#askAll(({ link }) => link.call('ask', name, args)));
    return answers.flatMap((answer) => answer ?? []) as Answer<Name>[];
  }

  async drain(): Promise<void> {
    this.#state = 'closing';
    this.#balancer.close();
    for (const pause of this.#pauses) clearTimeout(pause);
    const patienceMs = (this.#settings.limits.drainTimeoutMs || Infinity) + DRAIN_PATIENCE_MS;
    await Promise.all(Array.from(this.#workers, (worker) => worker.stop(patienceMs)));
  }

  destroy(): void {
    for (const worker of this.#workers) worker.destroy();
  }

  get #patienceMs(): number {
    return PATIENCE_MS + this.#settings.limits.scriptBudgetMs;
  }

  #askAll<Result>(ask: (worker: WorkerHandle) => Promise<Result>): Promise<Result | undefined>[] {
    return this.#balancer.workers.map((worker) => worker.await(ask(worker), this.#patienceMs));
  }

  /** With no worker up to check a change, one is started for that alone: a bad change would kill every later one. */
  async #tryOut(change: Change): Promise<void> {
    const worker = new WorkerHandle(0, { ...this.#environment, entry: undefined }, this.#lender);
    try {
      await worker.joined;
      await this.#start(worker, change.settings ?? this.#settings, applyTo(new Map(this.#services), change));
    } finally {
      await worker.stop(0);
    }
  }

  async #start(worker: WorkerHandle, settings: Config, services: Map<string, PlacedService>): Promise<void> {
    const started = await this.#lender.lend(
      { settings, capturing: this.#capturing, removed: [], added: [...services.values()] },
      (first) =>
        worker.await(
          worker.link.call('start', first, this.#options).then(() => true),
          this.#patienceMs,
        ),
    );
    if (!started) throw await worker.failedStart();
  }

  /** Resolves once the worker serves. `pauseMs` is how long its start was put off. */
  async #launch(index: number, pauseMs: number): Promise<void> {
    const worker = new WorkerHandle(index, this.#environment, this.#lender);
    this.#workers.add(worker);
    worker.ended.then((how) => this.#replace(worker, how, pauseMs));
    await worker.joined;
    await this.#turns.run(async () => {
      try {
        await this.#start(worker, this.#settings, this.#services);
      } catch (error) {
        if (this.#state === 'serving') this.#environment.log.error((error as Error).message);
        worker.destroy();
        throw error;
      }
      worker.beginServing();
      this.#balancer.add(worker);
    });
  }

  #replace(worker: WorkerHandle, how: string, lastPauseMs: number): void {
    const { index, servingSinceMs = Infinity } = worker;
    this.#workers.delete(worker);
    this.#balancer.remove(worker);
    if (this.#state === 'closing' || (this.#state === 'starting' && servingSinceMs === Infinity)) return;
    const healthy = performance.now() - servingSinceMs >= HEALTHY_MS;
    const pauseMs = healthy ? 0 : Math.min(LONGEST_PAUSE_MS, 2 * lastPauseMs || FIRST_PAUSE_MS);
    this.#environment.log.error(`worker ${index} ${how}. Another starts ${healthy ? 'now' : `in ${pauseMs} ms`}.`);
    const pause = setTimeout(() => {
      this.#pauses.delete(pause);
      this.restarts++;
      // If it fails, it is replaced in its turn.
      this.#launch(index, pauseMs).catch(() => {});
    }, pauseMs);
    this.#pauses.add(pause);
  }
}

function applyTo(services: Map<string, PlacedService>, { removed, added }: Change): Map<string, PlacedService> {
  for (const key of removed) services.delete(key);
  for (const service of added) services.set(service.key, service);
  return services;
}
