import type { ServiceConfig } from '../config/config.js';
import type { Request } from '../http/message.js';
import type { RouterContext } from './context.js';
import type { Random } from './random.js';
import { Reply } from './reply.js';
import { Rule } from './rule.js';

/** Rules, and the replies to a request that meets them all. */
export class Service {
  readonly name: string;
  readonly config: ServiceConfig;
  readonly headerRules: readonly Rule[];
  readonly payloadRules: readonly Rule[];
  readonly replies: readonly Reply[];
  /**
   * Whether a request with this candidate must keep its body. That covers the services ranked below it too: only a
   * payload rule can pass the request on to them.
   */
  readonly readsBody: boolean;
  /** For each reply, the sum of the weights up to and including its own. */
  readonly #weightSums: readonly number[];

  constructor(config: ServiceConfig, firstReplyIndex: number, context: RouterContext) {
    const rules = config.rules.map((rule) => new Rule(rule, context));
    this.name = config.name;
    this.config = config;
    this.headerRules = rules.filter((rule) => rule.config.on === 'header');
    this.payloadRules = rules.filter((rule) => rule.config.on === 'payload');
    this.replies = config.replies.map((reply, offset) => new Reply(reply, firstReplyIndex + offset, context));
    this.readsBody = this.payloadRules.length > 0 || this.replies.some((reply) => reply.readsBody);
    let sum = 0;
    this.#weightSums = config.replies.map(({ weight }) => {
      sum += weight;
      return sum;
    });
  }

  acceptsHeaders(request: Request): boolean {
    return allHold(this.headerRules, request);
  }

  acceptsPayload(request: Request): boolean {
    return allHold(this.payloadRules, request);
  }

  /** Picks a reply by weight; the first, if all weigh 0. */
  pick(random: Random): Reply {
    const sums = this.#weightSums;
    const total = sums[sums.length - 1];
    if (sums[0] === total) return this.replies[0];
    const ticket = random.below(total);
    let index = 0;
    while (sums[index] <= ticket) index++;
    return this.replies[index];
  }
}

function allHold(rules: readonly Rule[], request: Request): boolean {
  for (let index = 0; index < rules.length; index++) if (!rules[index].holds(request)) return false;
  return true;
}
