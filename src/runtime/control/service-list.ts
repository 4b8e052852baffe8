// A mock's services, as the main process knows them. A service's identity is its name, and its order among those of
// that name; so is a reply's within it. An edit is planned, made in every process that serves, and then committed here.
import type { ServiceConfig } from '../../config/config.js';
import { quote } from '../../config/problem.js';
import { MOST_IDLE_ROWS, type ReplyCount } from '../../observe/statistics/totals.js';
import type { Tally } from '../../server/counts.js';
import type { PlacedService } from '../../server/services/served-service.js';
import { nearestWord } from '../../text/nearest.js';
import { numberRepeats } from '../serving/identity.js';
import { ControlError } from './control-error.js';

/** A service that is in both lists is replaced. */
export interface Edit {
  readonly removed: readonly PlacedService[];
  readonly added: readonly PlacedService[];
}

export class ServiceList {
  readonly #byKey = new Map<string, PlacedService>();
  readonly #byName = new Map<string, Set<PlacedService>>();
  readonly #byReplyId = new Map<number, { service: PlacedService; index: number }>();
  #nextPlace = 0;
  #nextReplyId = 0;

  /** In their order. */
  get all(): PlacedService[] {
    return [...this.#byKey.values()].sort((a, b) => a.place - b.place);
  }

  /** The written ones. A generated service of that name is another. */
  named(name: string): PlacedService[] {
    return [...(this.#byName.get(name) ?? [])].filter(({ config }) => !config.generated);
  }

  /** As `named`, but there must be one. */
  existing(name: string): PlacedService[] {
    const services = this.named(name);
    if (services.length > 0) return services;
    const nearest = nearestWord(name, [...this.#byName.keys()]);
    const hint = this.#byName.has(name)
      ? ' The config generates one, which cannot be changed. Add a service that wins over it.'
      : nearest && ` Did you mean ${quote(nearest)}?`;
    throw new ControlError('missing', `There is no service named ${quote(name)}.${hint ?? ''}`);
  }

  /** Puts these where the first of the others is, or else last. Their names must be free by then. */
  planReplacing(removed: readonly PlacedService[], configs: readonly ServiceConfig[]): Edit {
    const place = removed.at(0)?.place ?? this.#nextPlace;
    return { removed, added: this.#place(configs, () => place) };
  }

  /** A service that is in place already is left alone, unless it `mustReload`. */
  planList(configs: readonly ServiceConfig[], mustReload = (_: ServiceConfig) => false): Edit {
    const removed = new Map(this.#byKey);
    const added = this.#place(configs, (index) => index).filter(({ key, config }) => {
      const stays = removed.get(key)?.config === config && !mustReload(config);
      return !(stays && removed.delete(key));
    });
    return { removed: [...removed.values()], added };
  }

  /** Returns the ids of the replies that are no more. */
  commit({ removed, added }: Edit): number[] {
    for (const service of removed) {
      const namesakes = this.#byName.get(service.config.name);
      if (namesakes?.delete(service) && namesakes.size === 0) this.#byName.delete(service.config.name);
      this.#byKey.delete(service.key);
      for (const id of service.replyIds) this.#byReplyId.delete(id);
    }
    for (const service of added) {
      this.#byName.set(service.config.name, (this.#byName.get(service.config.name) ?? new Set()).add(service));
      this.#byKey.set(service.key, service);
      for (const [index, id] of service.replyIds.entries()) this.#byReplyId.set(id, { service, index });
      this.#nextPlace = Math.max(this.#nextPlace, service.place + 1);
    }
    return removed.flatMap(({ replyIds }) => replyIds).filter((id) => !this.#byReplyId.has(id));
  }

  /** Names the tallies, in the services' order. A list of ordinary size has a row for each idle written reply too. */
  rows(tallies: ReadonlyMap<number, Tally>): ReplyCount[] {
    const ids = (this.#byReplyId.size <= MOST_IDLE_ROWS ? this.#byReplyId : tallies).keys();
    return [...ids]
      .flatMap((id) => this.#byReplyId.get(id) ?? [])
      .filter(
        ({ service: { config, replyIds }, index }) =>
          !config.isFallback && (!config.generated || tallies.has(replyIds[index])),
      )
      .sort((a, b) => a.service.place - b.service.place || a.index - b.index)
      .map(({ service: { config, replyIds }, index }) => {
        const { answered = 0, throttled = 0 } = tallies.get(replyIds[index]) ?? {};
        return { id: replyIds[index], service: config.name, reply: config.replies[index].name, answered, throttled };
      });
  }

  #place(configs: readonly ServiceConfig[], placeOf: (index: number) => number): PlacedService[] {
    return identities(configs).map((key, index) => {
      const config = configs[index];
      return { key, place: placeOf(index), config, replyIds: this.#replyIds(config, this.#byKey.get(key)) };
    });
  }

  #replyIds({ replies }: ServiceConfig, earlier: PlacedService | undefined): readonly number[] {
    if (earlier?.config.replies === replies) return earlier.replyIds;
    const ids = new Map(identities(earlier?.config.replies ?? []).map((key, index) => [key, earlier?.replyIds[index]]));
    return identities(replies).map((key) => ids.get(key) ?? this.#nextReplyId++);
  }
}

function identities(parts: readonly { readonly name: string; readonly generated?: boolean }[]): string[] {
  return numberRepeats(parts.map(({ name, generated }) => JSON.stringify(generated ? [name] : name)));
}
