// Builds each version of a shard's site, carrying over the counts, the random sequence and the scripts' globals.
import { Random } from '../router/random.js';
import { Router } from '../router/router.js';
import type { Scripts, ScriptsOptions } from '../server/scripts.js';
import { type ServiceHandler, Site } from '../server/site.js';
import type { Change } from './backend.js';

/** A seed is below this, so no two workers of any two seeds share a sequence. */
const SEEDS = 2 ** 32;

export interface BuilderEnvironment extends ScriptsOptions {
  /** Which of the mock's shards this is, from 0. */
  readonly index: number;
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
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
  async build({ config, reset }: Change, current: Site | undefined): Promise<Site> {
    const { log, handlers } = this.#environment;
    const { random, counts } =
      current === undefined || reset
        ? { random: new Random(this.#seed), counts: { replies: [], unmatched: 0 } }
        : current;
    const site = new Site(config, { log, random, counts, handlers });
    if (site.router.replies.some((reply) => reply.config.script !== undefined)) {
      this.#scripts ??= new (await import('../server/scripts.js')).Scripts(this.#environment, this.#seed);
    }
    // A script keeps its globals only from one load to the very next.
    if (reset) await this.#scripts?.load(new Router([], { jsonDepth: config.limits.jsonDepth, log }), config.limits);
    Object.assign(site.customizers, await this.#scripts?.load(site.router, config.limits));
    return site;
  }

  async close(): Promise<void> {
    await this.#scripts?.close();
  }
}
