// Builds each version of a shard's site, carrying over the counts, the random sequence and the scripts' globals.
import { Random } from '../../router/random.js';
import type { ServiceHandler } from '../../server/exchange/exchange.js';
import { ServiceTable } from '../../server/services/service-table.js';
import type { Scripts, ScriptsOptions } from '../scripts.js';
import type { Change } from './backend.js';
import { loadResponders } from './reply-kinds.js';

/** A seed is below this, so no two workers of any two seeds share a sequence. */
const SEEDS = 2 ** 32;

export interface BuilderEnvironment extends ScriptsOptions {
  /** Which of the mock's shards this is, from 0. */
  readonly index: number;
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export interface Build {
  readonly site: ServiceTable;
  /** Says whether the site will serve. If not, the next build carries on from the one before. */
  conclude(commit: boolean): void;
}

export class SiteBuilder {
  readonly #environment: BuilderEnvironment;
  readonly #seed: number | undefined;
  #scripts: Scripts | undefined;

  constructor(environment: BuilderEnvironment, seed: number | undefined) {
    this.#environment = environment;
    this.#seed = seed === undefined ? undefined : seed + environment.index * SEEDS;
  }

  /** Rejects with a `UserError` if a script cannot be loaded. */
  async build({ config, reset }: Change, current: ServiceTable | undefined): Promise<Build> {
    const { log, handlers, store } = this.#environment;
    const { random, counts } =
      current === undefined || reset
        ? { random: new Random(this.#seed), counts: { replies: [], unmatched: 0 } }
        : current;
    const site = new ServiceTable(config, { log, random, counts, handlers, store });
    if (config.services.some(({ replies }) => replies.some(({ script }) => script !== undefined))) {
      this.#scripts ??= new (await import('../scripts.js')).Scripts(this.#environment, this.#seed);
    }
    const scripts = await this.#scripts?.prepare(config.services, config.limits, reset);
    try {
      const context = { ...this.#environment, limits: config.limits, scripts: scripts?.responders };
      for (const service of site.router.services) await loadResponders(service, context);
    } catch (error) {
      scripts?.conclude(false);
      throw error;
    }
    return { site, conclude: (commit) => scripts?.conclude(commit) };
  }

  async close(): Promise<void> {
    await this.#scripts?.close();
  }
}
