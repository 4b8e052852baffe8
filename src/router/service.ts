import type { ServiceConfig } from '../config/config.js';
import type { RouterContext } from './context.js';
import type { Random } from './random.js';
import { Reply } from './reply.js';
import { chain, Rule } from './rule.js';

/**
 * Rules, and the replies to a request that meets them all. Among many services each is cold in the processor's cache,
 * so what every request asks is kept in fields, rather than found in the lists.
 */
export class Service {
  readonly name: string;
  readonly config: ServiceConfig;
  readonly isShortForm: boolean;
  readonly headRules: readonly Rule[];
  readonly bodyRules: readonly Rule[];
  /** Those two as chains, for `allHold`. */
  readonly firstHeadRule: Rule | undefined;
  readonly firstBodyRule: Rule | undefined;
  readonly hasBodyRules: boolean;
  readonly replies: readonly Reply[];
  /** Set by the router: the lower place wins a tie, and the version is the one that adding it made. */
  place = 0;
  addedAt = 0;
  /** For each reply, the sum of the weights up to and including its own. */
  readonly #weightSums: readonly number[];
  /** The first reply, if no other can be picked. */
  readonly #certainReply: Reply | undefined;

  constructor(config: ServiceConfig, context: RouterContext) {
    const rules = config.rules.map((rule) => new Rule(rule, context));
    this.name = config.name;
    this.config = config;
    this.isShortForm = config.form === 'short';
    this.headRules = rules.filter((rule) => !rule.readsBody);
    this.bodyRules = rules.filter((rule) => rule.readsBody);
    // The path is the likeliest to fail.
    this.firstHeadRule = chain(
      this.headRules.toSorted((a, b) => Number(b.about === 'path') - Number(a.about === 'path')),
    );
    this.firstBodyRule = chain(this.bodyRules);
    this.hasBodyRules = this.bodyRules.length > 0;
    this.replies = config.replies.map((reply, index) => new Reply(reply, index, context));
    let sum = 0;
    this.#weightSums = config.replies.map(({ weight }) => {
      sum += weight;
      return sum;
    });
    this.#certainReply = this.#weightSums[0] === sum ? this.replies[0] : undefined;
  }

  /** Picks a reply by weight; the first, if all weigh 0. */
  pick(random: Random): Reply {
    if (this.#certainReply !== undefined) return this.#certainReply;
    const sums = this.#weightSums;
    const ticket = random.below(sums[sums.length - 1]);
    let index = 0;
    while (sums[index] <= ticket) index++;
    return this.replies[index];
  }
}
