// Builds each version of a shard's site, carrying over the counts, the random sequence and the scripts' globals.
import { Random } from '../../router/random.js';
import { type ServiceHandler, Site } from '../../server/site.js';
import type { Scripts, ScriptsOptions } from '../scripts.js';
import type { Change } from './backend.js';

/** A seed is below this, so no two workers of any two seeds share a sequence. */
const SEEDS = 2 ** 32;

export interface BuilderEnvironment extends ScriptsOptions {
  /** Which of the mock's shards this is, from 0. */
  readonly index: number;
  readonly handlers: ReadonlyMap<string, ServiceHandler>;
}

export interface Build {
  readonly site: Site;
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
  async build({ config, reset }: Change, current: Site | undefined): Promise<Build> {
    const { log, handlers } = this.#environment;
    const { random, counts } =
      current === undefined || reset
        ? { random: new Random(this.#seed), counts: { replies: [], unmatched: 0 } }
        : current;
    const site = new Site(config, { log, random, counts, handlers });
    if (config.services.some(({ replies }) => replies.some(({ script }) => script !== undefined))) {
      this.#scripts ??= new (await import('../scripts.js')).Scripts(this.#environment, this.#seed);
    }
    const scripts = await this.#scripts?.prepare(config.services, config.limits, reset);
    Object.assign(site.customizers, scripts?.customizers);
    return { site, conclude: (commit) => scripts?.conclude(commit) };
  }

  async close(): Promise<void> {
    await this.#scripts?.close();
  }
}
