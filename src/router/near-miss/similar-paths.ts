// Finds, among any number of routes, the few whose paths start or end most like a given one.
import type { Octets } from '../../text/octets.js';
import { firstWhere } from '../index/route.js';
import type { Rule } from '../rule.js';

const NEIGHBOURS_EACH_SIDE = 4;

interface Routed {
  readonly rules: readonly Rule[];
}

export class SimilarPaths<Route extends Routed> {
  readonly #orders = [new SortedRoutes<Route>((path) => path), new SortedRoutes<Route>(reversed)];
  /** Sorting waits for a near miss. */
  readonly #unsorted = new Set<Route>();

  add(route: Route): void {
    this.#unsorted.add(route);
  }

  remove(route: Route): void {
    if (!this.#unsorted.delete(route)) for (const order of this.#orders) order.remove(route);
  }

  near(path: Octets): Route[] {
    if (this.#unsorted.size > 0) for (const order of this.#orders) order.add(this.#unsorted);
    this.#unsorted.clear();
    return this.#orders.flatMap((order) => order.near(path));
  }
}

class SortedRoutes<Route extends Routed> {
  readonly #spell: (path: Octets) => Octets;
  readonly #entries: { readonly key: Octets; readonly route: Route }[] = [];

  constructor(spell: (path: Octets) => Octets) {
    this.#spell = spell;
  }

  add(routes: Iterable<Route>): void {
    for (const route of routes) this.#entries.push({ key: this.#spell(literalPath(route)), route });
    this.#entries.sort((a, b) => (a.key === b.key ? 0 : a.key < b.key ? -1 : 1));
  }

  remove(route: Route): void {
    let at = this.#placeOf(literalPath(route));
    while (this.#entries[at].route !== route) at++;
    this.#entries.splice(at, 1);
  }

  near(path: Octets): Route[] {
    const at = this.#placeOf(path);
    return this.#entries
      .slice(Math.max(0, at - NEIGHBOURS_EACH_SIDE), at + NEIGHBOURS_EACH_SIDE)
      .map(({ route }) => route);
  }

  #placeOf(path: Octets): number {
    const wanted = this.#spell(path);
    return firstWhere(this.#entries, ({ key }) => key >= wanted);
  }
}

function literalPath({ rules }: Routed): Octets {
  const clues = rules.find((rule) => rule.about === 'path')?.test.clues ?? [];
  return clues.map(({ texts }) => texts[0]).join('');
}

function reversed(path: Octets): Octets {
  return Buffer.from(path, 'latin1').reverse().toString('latin1');
}
