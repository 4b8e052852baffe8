import { compareServices } from '../../config/best-fit.js';
import type { RequestValues } from '../request-values.js';
import type { Rule } from '../rule.js';
import type { Service } from '../service.js';
import { valueId } from '../sources.js';
import { RuleIndex } from './rule-index.js';

/** The services that ask the same of a request's head, which is therefore tested once for them all. */
export class Route<S extends Service> {
  readonly rules: readonly Rule[];
  readonly firstRule: Rule | undefined;
  /** The first of `services`. */
  best: S;
  /** The best first. */
  readonly services: S[];
  /** Undefined while there is just the one. */
  #byBody: RuleIndex<S> | undefined = undefined;

  constructor(first: S) {
    this.rules = first.headRules;
    this.firstRule = first.firstHeadRule;
    this.best = first;
    this.services = [first];
  }

  /** The same for the services of one route. */
  static idOf({ config, headRules }: Service): string {
    return JSON.stringify([config.form, ...headRules.map(({ config }) => [valueId(config.value), config.test])]);
  }

  add(service: S): void {
    if (this.#byBody === undefined) {
      this.#byBody = new RuleIndex((each) => each.bodyRules);
      this.#byBody.add(this.best);
    }
    this.#byBody.add(service);
    this.services.splice(
      firstWhere(this.services, (each) => compareRank(service, each) < 0),
      0,
      service,
    );
    this.best = this.services[0];
  }

  remove(service: S): void {
    this.#byBody?.remove(service);
    this.services.splice(this.services.indexOf(service), 1);
    this.best = this.services[0];
  }

  /** Those whose body rules might hold. */
  lookUp(values: RequestValues): readonly S[] {
    return this.#byBody?.lookUp(values) ?? this.services;
  }

  lookNear(values: RequestValues, limit: number): readonly S[] {
    return this.services.length <= limit ? this.services : (this.#byBody?.lookNear(values, limit) ?? []);
  }
}

/** Sorts the winner first. */
export function compareRank(a: Service, b: Service): number {
  return compareServices(a.config, b.config) || a.place - b.place;
}

/** Where a condition starts to hold, in a list where it then holds to the end. */
export function firstWhere<Item>(items: readonly Item[], holds: (item: Item) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (holds(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
