// All that one process holds to serve its share of a mock's connections.
import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import type { RequestFilter } from '../../observe/journal/entry.js';
import type { Excerpt } from '../../observe/journal/excerpt.js';
import { noTraffic } from '../../observe/statistics/traffic.js';
import { Server } from '../../server/server.js';
import type { ServiceTable } from '../../server/services/service-table.js';
import type { Backend, Change, Plan, Report } from './backend.js';
import { loadObservers, type Observers } from './observers.js';
import { type Build, type BuilderEnvironment, SiteBuilder } from './site-builder.js';

interface ShardEnvironment extends Omit<BuilderEnvironment, 'upstream'> {
  writeAccess(lines: string): void;
}

export class Shard implements Backend {
  readonly #index: number;
  readonly #server: Server;
  readonly #builder: SiteBuilder;
  readonly #observers: Observers;
  #prepared: (Change & Build) | undefined;
  #connections = 0;

  static async start(config: Config, plan: Plan, environment: ShardEnvironment): Promise<Shard> {
    const observers = await loadObservers(config, plan, environment.writeAccess);
    const builder = new SiteBuilder({ ...environment, upstream: plan.upstream }, plan.seed);
    try {
      const { site, conclude } = await builder.build({ config, reset: false }, undefined);
      conclude(true);
      return new Shard(environment.index, new Server(config, site, environment.log), builder, observers);
    } catch (error) {
      await builder.close();
      throw error;
    }
  }

  private constructor(index: number, server: Server, builder: SiteBuilder, observers: Observers) {
    this.#index = index;
    this.#server = server;
    this.#builder = builder;
    this.#observers = observers;
    server.observer = observers.all;
    this.#beginWith(server.services);
  }

  accept(socket: Socket): void {
    this.#connections++;
    this.#server.accept(socket.on('close', () => this.#connections--));
  }

  async change(change: Change): Promise<void> {
    await this.prepare(change);
    this.conclude(true);
  }

  /** Does all of a change that can fail, and none that a client can see. */
  async prepare(change: Change): Promise<void> {
    this.#prepared = { ...change, ...(await this.#builder.build(change, this.#server.services)) };
  }

  /** Applies or drops the change that was prepared. */
  conclude(commit: boolean): void {
    const prepared = this.#prepared;
    this.#prepared = undefined;
    prepared?.conclude(commit);
    if (!commit || prepared === undefined) return;
    this.#server.reconfigure(prepared.config, prepared.site);
    this.#beginWith(prepared.site);
    if (prepared.reset) {
      this.#observers.journal?.clear();
      this.#observers.meter?.clear();
    }
  }

  async report(): Promise<Report> {
    const { user, system } = process.cpuUsage();
    const usage = {
      index: this.#index,
      pid: process.pid,
      connections: this.#connections,
      cpuSeconds: (user + system) / 1e6,
      residentBytes: residentBytes(),
    };
    const traffic = this.#observers.meter?.traffic ?? noTraffic();
    return structuredClone({ counts: this.#server.services.counts, traffic, usage: [usage], restarts: 0 });
  }

  async query(filter: RequestFilter): Promise<Excerpt[]> {
    const { journal } = this.#observers;
    return journal === undefined ? [] : [journal.query(filter)];
  }

  async clearJournal(): Promise<void> {
    this.#observers.journal?.clear();
  }

  async drain(): Promise<void> {
    await this.#server.drain();
    await this.#builder.close();
    this.#observers.accessLog?.close();
  }

  destroy(): void {
    this.#server.destroy();
  }

  #beginWith(site: ServiceTable): void {
    site.showCounts();
    this.#observers.journal?.useRouter(site.router);
  }
}

/** Linux reads it from a file, which takes a descriptor. With none free, the peak stands in. */
function residentBytes(): number {
  try {
    return process.memoryUsage.rss();
  } catch {
    return process.resourceUsage().maxRSS * 1024;
  }
}
