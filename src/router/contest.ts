import { compareRank } from './index/route.js';
import type { Service } from './service.js';

/** Each form has its own order, so the best of each is found first, and then the better of those two. */
export class Contest<S extends Service> {
  #maock: S | undefined = undefined;
  #short: S | undefined = undefined;

  enter(service: S): void {
    if (service.isShortForm) this.#short = better(this.#short, service);
    else this.#maock = better(this.#maock, service);
  }

  get winner(): S | undefined {
    return this.#short === undefined ? this.#maock : better(this.#maock, this.#short);
  }
}

function better<S extends Service>(leader: S | undefined, rival: S): S {
  return leader === undefined || compareRank(rival, leader) < 0 ? rival : leader;
}
