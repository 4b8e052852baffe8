// All that one process holds to serve its share of a mock's connections.
import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import { noTraffic } from '../../observe/statistics/traffic.js';
import { Random } from '../../router/random.js';
import type { Methods } from '../../server/calls/methods.js';
import type { ServiceHandler } from '../../server/exchange/exchange.js';
import { Server } from '../../server/server.js';
import { ServiceTable } from '../../server/services/service-table.js';
import type { Log } from '../../text/log.js';
import type { Answer, Backend, Change, FirstChange, Measurements, ServingOptions, Usage } from './backend.js';
import { loadObservers, type Observers, type Questions } from './observers.js';
import { Outgoing } from './outgoing.js';
import { loadResponders } from './reply-kinds.js';
import type { Scripts, ScriptsOptions } from './scripts.js';

/** A seed is below this, so no two workers of any two seeds share a sequence. */
const SEEDS = 2 ** 32;

interface Environment extends Omit<ScriptsOptions, 'upstream'> {
  /** Which of the mock's processes this is, from 0. */
  readonly index: number;
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
  writeAccess(lines: string): void;
  handIn(measurements: Measurements): void;
}

export class LocalBackend implements Backend {
  readonly restarts = 0;
  readonly #environment: Environment & ScriptsOptions;
  readonly #seed: number | undefined;
  readonly #observers: Observers;
  readonly #server: Server;
  readonly #outgoing: Outgoing;
  #scripts: Scripts | undefined;
  #connections = 0;

  static async start(first: FirstChange, options: ServingOptions, environment: Environment): Promise<LocalBackend> {
    const observers = await loadObservers(first.settings, options, environment.writeAccess);
    const methods = await loadMethods(first.settings, environment.log);
    const backend = new LocalBackend(first, options, environment, observers, methods);
    try {
      await backend.change({ ...first, settings: undefined });
    } catch (error) {
      await backend.drain();
      throw error;
    }
    return backend;
  }

  private constructor(
    { settings }: FirstChange,
    options: ServingOptions,
    environment: Environment,
    observers: Observers,
    methods: Methods | undefined,
  ) {
    const { index, log } = environment;
    this.#environment = { ...environment, upstream: options.upstream };
    this.#seed = options.seed === undefined ? undefined : options.seed + index * SEEDS;
    this.#observers = observers;
    this.#outgoing = new Outgoing(options.upstream, log);
    const table = new ServiceTable(settings, { ...environment, methods, random: new Random(this.#seed) });
    this.#server = new Server(settings, table, log);
    this.#server.observer = observers.all;
  }

  accept(socket: Socket): void {
    this.#connections++;
    this.#server.accept(socket.on('close', () => this.#connections--));
  }

  async change(change: Change): Promise<void> {
    (await this.prepare(change))(true);
  }

  /** Does all of a change that can fail, and none that a client can see. Returns what commits or drops it. */
  async prepare({ settings, reset, capturing, removed, added }: Change): Promise<(commit: boolean) => void> {
    const { services: current, config } = this.#server;
    const { limits } = settings ?? config;
    const { random, counter } = current;
    const methods = settings ? await loadMethods(settings, this.#environment.log) : current.methods;
    const calls = methods && new (await import('../../observe/journal/calls.js')).RecordedCalls(methods.schema);
    const table = settings ? new ServiceTable(settings, { ...this.#environment, methods, random, counter }) : current;
    const services = added.map((service) => table.compile(service));
    if (added.some(({ config }) => config.replies.some(({ script }) => script !== undefined))) {
      this.#scripts ??= new (await import('./scripts.js')).Scripts(this.#environment, this.#seed);
    }
    const scripts = await this.#scripts?.prepare({ reset, removed, added }, limits);
    try {
      const context = { ...this.#environment, limits, table, scripts: scripts?.responders, outgoing: this.#outgoing };
      for (const service of services) await loadResponders(service, context);
    } catch (error) {
      scripts?.conclude(false);
      throw error;
    }
    return (commit) => {
      scripts?.conclude(commit);
      if (!commit) return;
      for (const key of removed) table.remove(key);
      for (const service of services) table.add(service);
      if (settings !== undefined) this.#server.reconfigure(settings, table);
      this.#observers.journal?.useRouter(table.router, calls);
      if (capturing !== undefined) this.#setCapturing(capturing);
      if (!reset) return;
      table.random = new Random(this.#seed);
      this.#outgoing.cancelCallbacks();
      counter.take();
      this.#observers.meter?.take();
      this.#observers.journal?.clear();
    };
  }

  async collect(): Promise<Usage[]> {
    const { user, system } = process.cpuUsage();
    const usage = {
      index: this.#environment.index,
      pid: process.pid,
      connections: this.#connections,
      cpuSeconds: (user + system) / 1e6,
      residentBytes: residentBytes(),
    };
    const traffic = this.#observers.meter?.take() ?? noTraffic();
    this.#environment.handIn({ counts: this.#server.services.counter.take(), traffic, usage });
    return [usage];
  }

  async ask<Name extends keyof Questions>(name: Name, ...args: Parameters<Questions[Name]>): Promise<Answer<Name>[]> {
    return [await Reflect.apply(this.#observers.questions[name], undefined, args)];
  }

  async drain(): Promise<void> {
    await this.#server.drain();
    this.#outgoing.close();
    await this.#scripts?.close();
    this.#observers.accessLog?.close();
  }

  destroy(): void {
    this.#server.destroy();
  }

  #setCapturing(on: boolean): void {
    const { capture } = this.#observers;
    this.#server.tap = on ? capture?.tap.bind(capture) : undefined;
    if (!on) capture?.stop();
  }
}

async function loadMethods({ descriptors, limits }: Config, log: Log): Promise<Methods | undefined> {
  return (
    descriptors &&
    new (await import('../../server/calls/methods.js')).Methods(descriptors, limits.grpcMessageBytes, log)
  );
}

/** Linux reads it from a file, which takes a descriptor. With none free, the peak stands in. */
function residentBytes(): number {
  try {
    return process.memoryUsage.rss();
  } catch {
    return process.resourceUsage().maxRSS * 1024;
  }
}
