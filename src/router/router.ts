// Finds the service that fits a request best, in two phases: at the end of its head, and at the end of its body.
// Adding or removing a service costs nothing for the others, and a request goes by the services that its head found.
import type { Response } from '../http/message.js';
import { buildResponse } from '../http/response.js';
import { TooLargeError } from '../text/too-large.js';
import { type Change, removedSince } from './changes.js';
import { Contest } from './contest.js';
import { RouterContext, type RouterOptions } from './context.js';
import { Route } from './index/route.js';
import { RuleIndex } from './index/rule-index.js';
import { type FullNearMiss, reportRules } from './near-miss/all-rules.js';
import { closestService } from './near-miss/closest.js';
import { describeNearMiss } from './near-miss/describe.js';
import { SimilarPaths } from './near-miss/similar-paths.js';
import type { RequestValues } from './request-values.js';
import { allHold } from './rule.js';
import type { Service } from './service.js';

const NO_MATCH_FIELDS = ['reason', 'no match found'];
const NO_MATCH_BODY = Buffer.from('no matched entry found\r\n');

/** Up to this many routes, a near miss looks at them all; past it, at a few dozen that the indexes suggest. */
const NEAR_MISS_ALL_ROUTES = 200;
const NEAR_MISS_SAMPLE = 24;

export class Router<S extends Service = Service> {
  /** What its services must be compiled with. */
  readonly context: RouterContext;
  /** With the route of each, in the order of their adding. */
  readonly #services = new Map<S, Route<S>>();
  readonly #routes = new Map<string, Route<S>>();
  readonly #index = new RuleIndex<Route<S>>((route) => route.rules);
  readonly #similarPaths = new SimilarPaths<Route<S>>();
  #lastChange: Change<S> = { version: 0, removed: undefined, next: undefined };
  #lastPlace = -1;

  constructor(options: RouterOptions) {
    this.context = new RouterContext(options);
  }

  get services(): Iterable<S> {
    return this.#services.keys();
  }

  /** Goes up at each change. */
  get version(): number {
    return this.#lastChange.version;
  }

  /** Of services that fit equally well, the one with the lowest `place` wins. Adding one again moves it. */
  add(service: S, place = this.#lastPlace + 1): void {
    this.remove(service);
    this.#lastPlace = Math.max(this.#lastPlace, place);
    this.#noteChange(undefined);
    service.place = place;
    service.addedAt = this.version;
    const id = Route.idOf(service);
    let route = this.#routes.get(id);
    if (route === undefined) {
      route = new Route(service);
      this.#routes.set(id, route);
      this.#index.add(route);
      this.#similarPaths.add(route);
    } else {
      route.add(service);
    }
    this.#services.set(service, route);
  }

  remove(service: S): void {
    const route = this.#services.get(service);
    if (route === undefined) return;
    this.#noteChange({ service, addedAt: service.addedAt });
    this.#services.delete(service);
    route.remove(service);
    if (route.services.length > 0) return;
    this.#routes.delete(Route.idOf(service));
    this.#index.remove(route);
    this.#similarPaths.remove(route);
  }

  /** At the end of the head: the best service whose head rules hold. With none, the body is not needed. */
  candidate(values: RequestValues): S | undefined {
    values.begunAfter = this.#lastChange;
    values.maxBodyBytes = this.context.options.maxBodyBytes ?? values.maxBodyBytes;
    const routes = this.#index.lookUp(values);
    const contest = new Contest<S>();
    for (let index = 0; index < routes.length; index++) {
      if (allHold(routes[index].firstRule, values)) contest.enter(routes[index].best);
    }
    return contest.winner;
  }

  /** At the end of the request: the candidate if its body rules hold, or else the next best whose rules all do. */
  match(values: RequestValues, candidate: S | undefined): S | undefined {
    const stands = candidate === undefined || allHold(candidate.firstBodyRule, values);
    const winner = stands ? candidate : this.#nextBest(values, candidate);
    return values.refusal === undefined ? winner : undefined;
  }

  /** The answer when `match` has found nothing. */
  unmatched(values: RequestValues): Response {
    return values.refusal ?? buildResponse(404, NO_MATCH_FIELDS, NO_MATCH_BODY);
  }

  /** The service that came closest to an unmatched request. Its cost does not grow with the number of services. */
  closest(values: RequestValues): S | undefined {
    const routes =
      this.#routes.size <= NEAR_MISS_ALL_ROUTES
        ? this.#routes.values()
        : new Set([...this.#index.lookNear(values, NEAR_MISS_SAMPLE), ...this.#similarPaths.near(values.path.octets)]);
    return closestService([...routes], values);
  }

  /** That service, and the rule that stopped it; or, with `allRules`, how each of them fared too. */
  nearMiss(values: RequestValues, allRules = false): FullNearMiss | undefined {
    try {
      const service = this.closest(values);
      const nearMiss = service && describeNearMiss(service, values);
      return nearMiss && allRules ? { ...nearMiss, rules: reportRules(service, values) } : nearMiss;
    } catch (error) {
      if (error instanceof TooLargeError) return undefined;
      throw error;
    }
  }

  #nextBest(values: RequestValues, failed: S): S | undefined {
    const begunAfter = (values.begunAfter as Change<S> | undefined) ?? this.#lastChange;
    const contest = new Contest<S>();
    for (const route of this.#index.lookUp(values)) {
      if (route.best !== failed && !allHold(route.firstRule, values)) continue;
      for (const service of route.lookUp(values)) {
        if (service === failed || service.addedAt > begunAfter.version) continue;
        if (allHold(service.firstBodyRule, values)) contest.enter(service);
      }
    }
    if (begunAfter === this.#lastChange) return contest.winner;
    for (const service of removedSince(begunAfter)) {
      if (allHold(service.firstHeadRule, values) && allHold(service.firstBodyRule, values)) contest.enter(service);
    }
    return contest.winner;
  }

  #noteChange(removed: Change<S>['removed']): void {
    const change = { version: this.version + 1, removed, next: undefined };
    this.#lastChange.next = change;
    this.#lastChange = change;
  }
}
