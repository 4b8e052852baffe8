import type { ServiceConfig } from '../config/config.js';
import type { Request } from '../http/message.js';
import type { RouterContext } from './context.js';
import type { Random } from './random.js';
import { Reply } from './reply.js';
import { Rule } from './rule.js';

/**
 * Rules, and the replies to a request that meets them all. Among many services each is cold in the processor's cache,
 * so what every request asks is kept in fields, rather than found in the lists.
 */
export class Service {
  readonly name: string;
  readonly config: ServiceConfig;
  readonly headerRules: readonly Rule[];
  readonly payloadRules: readonly Rule[];
  readonly hasPayloadRules: boolean;
  readonly replies: readonly Reply[];
  readonly firstReplyIndex: number;
  /**
   * Whether a request with this candidate must keep its body. That covers the services ranked below it too: only a
   * payload rule can pass the request on to them.
   */
  readonly readsBody: boolean;
  /** For each reply, the sum of the weights up to and including its own. */
  readonly #weightSums: readonly number[];
  readonly #soleHeaderRule: Rule | undefined;
  /** The first reply, if no other can be picked. */
  readonly #certainReply: Reply | undefined;

  constructor(config: ServiceConfig, firstReplyIndex: number, context: RouterContext) {
    const rules = config.rules.map((rule) => new Rule(rule, context));
    this.name = config.name;
    this.config = config;
    this.headerRules = rules.filter((rule) => rule.config.on === 'header');
    this.payloadRules = rules.filter((rule) => rule.config.on === 'payload');
    this.replies = config.replies.map((reply, offset) => new Reply(reply, firstReplyIndex + offset, context));
    this.#soleHeaderRule = this.headerRules.length === 1 ? this.headerRules[0] : undefined;
    this.hasPayloadRules = this.payloadRules.length > 0;
    this.firstReplyIndex = firstReplyIndex;
    this.readsBody = this.hasPayloadRules || this.replies.some((reply) => reply.readsBody);
    let sum = 0;
    this.#weightSums = config.replies.map(({ weight }) => {
      sum += weight;
      return sum;
    });
    this.#certainReply = this.#weightSums[0] === sum ? this.replies[0] : undefined;
  }

  acceptsHeaders(request: Request): boolean {
    return this.#soleHeaderRule?.holds(request) ?? allHold(this.headerRules, request);
  }

  acceptsPayload(request: Request): boolean {
    return allHold(this.payloadRules, request);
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

function allHold(rules: readonly Rule[], request: Request): boolean {
  for (let index = 0; index < rules.length; index++) if (!rules[index].holds(request)) return false;
  return true;
}
