// What has been recorded: a service for each distinct request, with its answers in order.
import type { AnyConfig, ShortReply } from '../../config/mock-config.js';
import type { Match } from './describe.js';

interface Turn {
  readonly reply: ShortReply;
  readonly key: string;
  times: number;
}

export class RecordedServices {
  readonly #services = new Map<string, { readonly match: Match; readonly turns: Turn[] }>();

  get size(): number {
    return this.#services.size;
  }

  add(match: Match, reply: ShortReply): void {
    const [matchKey, key] = [match, reply].map((part) => JSON.stringify(part));
    const service = this.#services.get(matchKey) ?? { match, turns: [] };
    this.#services.set(matchKey, service);
    const last = service.turns.at(-1);
    if (last?.key === key) last.times++;
    else service.turns.push({ reply, key, times: 1 });
  }

  /** The last answer to a request stands from then on. */
  get services(): AnyConfig['services'] {
    return [...this.#services.values()].map(({ match, turns }) => {
      const replies = turns.map(({ reply, times }, at) => (at === turns.length - 1 ? reply : { times, ...reply }));
      return { ...match, reply: replies.length === 1 ? replies[0] : replies };
    });
  }
}
