// Finds the service that fits a request best. A router never changes: to change the services, build another.
// Both phases of one request must ask the same router.
import { compareServices } from '../config/best-fit.js';
import type { ServiceConfig } from '../config/config.js';
import type { Request, Response } from '../http/message.js';
import { buildResponse } from '../http/response.js';
import type { Log } from '../text/log.js';
import { findNearMiss, type NearMiss } from './near-miss.js';
import { PathIndex } from './path-index.js';
import { Payload } from './payload.js';
import type { Reply } from './reply.js';
import { Service } from './service.js';

interface RouterOptions {
  readonly jsonDepth: number;
  readonly log: Log;
}

const NO_MATCH_FIELDS = ['reason', 'no match found'];
const NO_MATCH_BODY = Buffer.from('no matched entry found\r\n');

export class Router {
  /** In the config's order. */
  readonly services: readonly Service[];
  /** Those of every service, in the config's order. */
  readonly replies: readonly Reply[];
  readonly #ranked: readonly Service[];
  readonly #index: PathIndex;
  readonly #payload: Payload;

  constructor(configs: readonly ServiceConfig[], { jsonDepth, log }: RouterOptions) {
    this.#payload = new Payload(jsonDepth);
    const context = { payload: this.#payload, log };
    const replies: Reply[] = [];
    this.services = configs.map((config) => {
      const service = new Service(config, replies.length, context);
      replies.push(...service.replies);
      return service;
    });
    this.replies = replies;
    // The sort is stable, so of services with the same rules the first wins.
    this.#ranked = this.services.toSorted((a, b) => compareServices(a.config, b.config));
    this.#index = new PathIndex(this.#ranked);
  }

  /** At the end of the headers: the best service whose header rules hold. With none, the body is not needed. */
  candidate(request: Request): Service | undefined {
    const services = this.#index.lookUp(request.path);
    for (let index = 0; index < services.length; index++) {
      if (services[index].acceptsHeaders(request)) return services[index];
    }
    return undefined;
  }

  /** At the end of the request: the candidate if its payload rules hold, or else the next best whose rules all do. */
  match(request: Request, candidate: Service | undefined): Service | undefined {
    if (candidate === undefined || !candidate.hasPayloadRules) return candidate;
    const winner = candidate.acceptsPayload(request) ? candidate : this.#nextBest(request, candidate);
    return this.#payload.isTooDeep(request) ? undefined : winner;
  }

  /** The answer when `match` has just found nothing: 404, or 413 if it met JSON past the depth limit. */
  unmatched(request: Request): Response {
    if (this.#payload.isTooDeep(request)) return this.#payload.refusal();
    return buildResponse(404, NO_MATCH_FIELDS, NO_MATCH_BODY);
  }

  /** The service that came closest to an unmatched request, and its rule that failed. This tries every service. */
  nearMiss(request: Request): NearMiss | undefined {
    return findNearMiss(this.#ranked, request);
  }

  #nextBest(request: Request, candidate: Service): Service | undefined {
    const services = this.#index.lookUp(request.path);
    for (let index = services.indexOf(candidate) + 1; index < services.length; index++) {
      if (services[index].acceptsHeaders(request) && services[index].acceptsPayload(request)) return services[index];
    }
    return undefined;
  }
}
