// Searches the journals of all the processes that serve.
import { loadService } from '../../config/load.js';
import type { PathTemplate } from '../../config/matching.js';
import { objectSource } from '../../config/source.js';
import type { RecordedRequest, RequestFilter } from '../../observe/journal/entry.js';
import { type JournalQuery, mergeExcerpts } from '../../observe/journal/excerpt.js';
import type { LoadedFilter } from '../../observe/journal/filter.js';
import { UserError } from '../../text/user-error.js';
import type { Backend } from '../serving/backend.js';
import type { ServiceList } from './service-list.js';

export const DEFAULT_WAIT_MS = 5000;
/** Each look reads only what is new, and the journal's writers pay nothing for a wait. */
const LOOK_EVERY_MS = 10;

export class WaitTimeout extends UserError {
  override name = 'TimeoutError';
  readonly nearest: RecordedRequest | null;

  constructor(message: string, nearest: RecordedRequest | null) {
    super(message);
    this.nearest = nearest;
  }
}

export class RequestSearch {
  /** Throws if there is no journal to search. */
  readonly #backend: () => Backend;
  readonly #services: ServiceList;
  readonly #folder: string;

  constructor(backend: () => Backend, services: ServiceList, folder: string) {
    this.#backend = backend;
    this.#services = services;
    this.#folder = folder;
  }

  /** Throws a `ConfigError` if its `where` is wrong. */
  load({ where, ...filter }: RequestFilter): LoadedFilter {
    if (where === undefined) return filter;
    // A path that has every parameter which the rules may name, and that no request has.
    const words = new Set(Object.keys(Object(where)).flatMap((name) => name.split(/[.{}"'\s/*?]/)));
    const when = ['/%00', ...[...words].filter(Boolean).map((word) => `{${word}}`), '*'].join('/');
    const [service] = loadService(objectSource({ when, where }, this.#folder)).config;
    const rules = service.rules.filter(({ test }) => test.kind !== 'fits');
    return { ...filter, rules, paths: rules.some(({ value }) => value.path) ? this.#paths() : undefined };
  }

  async query(query: JournalQuery): Promise<ReturnType<typeof mergeExcerpts>> {
    return mergeExcerpts(await this.#backend().ask('requests', query), query);
  }

  /** Gives the first request that meets the filter, which may have come already. Rejects with a `WaitTimeout`. */
  async waitFor(filter: LoadedFilter, timeoutMs: number, cancel?: AbortSignal): Promise<RecordedRequest> {
    const deadlineMs = performance.now() + timeoutMs;
    let query: JournalQuery = { ...filter, limit: 1, earliest: true };
    for (;;) {
      const leftMs = deadlineMs - performance.now();
      const { requests, cursor } = await this.query(query);
      if (requests.length > 0) return requests[0];
      if (leftMs <= 0 || cancel?.aborted) throw await this.#timeout(filter, timeoutMs);
      query = { ...query, after: cursor };
      await new Promise((resume) => setTimeout(resume, Math.min(LOOK_EVERY_MS, leftMs)));
    }
  }

  async #timeout(filter: LoadedFilter, timeoutMs: number): Promise<WaitTimeout> {
    const candidates = (await this.#backend().ask('nearestRequest', filter)).filter((each) => each !== undefined);
    const nearest = candidates.sort((a, b) => a.distance - b.distance).at(0);
    const finding = nearest === undefined ? 'The journal has none at all.' : `The nearest is ${nearest.message}.`;
    return new WaitTimeout(`No request met the filter within ${timeoutMs} ms. ${finding}`, nearest?.request ?? null);
  }

  #paths(): Map<string, PathTemplate> {
    const paths = new Map<string, PathTemplate>();
    for (const { config } of this.#services.all) {
      for (const { test } of config.rules) {
        // Of a resource's paths, the longest has all the parameters.
        const longest = paths.get(config.name)?.segments.length ?? 0;
        if (test.kind === 'fits' && test.argument.segments.length > longest) paths.set(config.name, test.argument);
      }
    }
    return paths;
  }
}
