// The latest exchanges of one worker. Each is recorded before its answer is written, so whoever has seen an answer
// finds it in the next query.

import type { Request } from '../../http/message.js';
import type { NearMiss } from '../../router/near-miss/describe.js';
import { Random } from '../../router/random.js';
import { RequestValues } from '../../router/request-values.js';
import type { Router } from '../../router/router.js';
import type { ExchangeRecord, Observer } from '../../server/observer.js';
import { Allowance } from '../../text/allowance.js';
import { escapeOctets } from '../../text/octets.js';
import { RecordedCallbacks } from './callbacks.js';
import type { RecordedCalls } from './calls.js';
import type { RecordedCallback, RecordedRequest } from './entry.js';
import { type Excerpt, type JournalQuery, withinLimit } from './excerpt.js';
import { type Condition, compileFilter, type LoadedFilter } from './filter.js';
import type { Explanation } from './head.js';
import { StoredExchange, writeRecord } from './record.js';
import { Ring } from './ring.js';

/** A near miss costs what many requests do. In a flood, the rest are worked out only if someone asks for them. */
const NEAR_MISSES_PER_SECOND = 50;
/** How many requests a query looks at when it samples, and how many are tried for the nearest. */
const SAMPLE = 12;
const MOST_COMPARED = 1000;
const MAX_SHOWN_BYTES = 200;

export interface NearestRequest {
  readonly request: RecordedRequest;
  readonly distance: number;
  /** Names it, and the conditions that it fails. */
  readonly message: string;
}

type Routing = Pick<Router, 'nearMiss' | 'context' | 'candidate' | 'match'>;

export class Journal implements Observer {
  readonly keepBodyBytes: number;
  readonly streaming = new Set<{ now(): ExchangeRecord }>();
  readonly #maxBytes: number;
  readonly #nearMisses = new Allowance(NEAR_MISSES_PER_SECOND);
  readonly #random = new Random();
  readonly #callbacks = new RecordedCallbacks();
  readonly #ring: Ring;
  #router: Routing | undefined;
  #calls: RecordedCalls | undefined;
  #routerVersion = 0;

  constructor(maxBytes: number, keepBodyBytes: number) {
    this.keepBodyBytes = keepBodyBytes;
    this.#maxBytes = maxBytes;
    this.#ring = new Ring(maxBytes);
  }

  useRouter(router: Routing, calls?: RecordedCalls): void {
    this.#calls = calls;
    this.#router = router;
    this.#routerVersion++;
  }

  observe(exchange: ExchangeRecord): void {
    writeRecord(this.#ring, exchange, this.#explain(exchange), this.keepBodyBytes);
  }

  observeCallback(order: number, callback: RecordedCallback): void {
    this.#callbacks.add(order, callback);
  }

  query(query: JournalQuery): Excerpt {
    const { after, limit = Infinity, sampleAbove = Infinity } = query;
    const conditions = this.#compile(query);
    const [requestsSeen, callbacksSeen] = after?.[process.pid] ?? [0, 0];
    const unseen = this.#ring.added - requestsSeen;
    const examined = unseen > sampleAbove ? SAMPLE : unseen;
    let found: StoredExchange[] = [];
    let count = 0;
    for (const record of this.#records(examined, sampleAbove < Infinity ? SAMPLE : Infinity)) {
      const exchange = new StoredExchange(record);
      if (!conditions.every(({ holds }) => holds(exchange))) continue;
      count++;
      // Trimmed as it goes, since a reader for every record would take more memory than the journal does.
      if (found.push(exchange) > 2 * limit) found = withinLimit(found, query);
    }
    const calledBack = after === undefined ? [] : this.#callbacks.requestsSince(callbacksSeen);
    return {
      count,
      dropped: this.#ring.dropped,
      entries: withinLimit(found, query).map((each) => ({ order: each.order, request: this.#present(each) })),
      cursor: { [process.pid]: [this.#ring.added, this.#callbacks.added] },
      skipped: unseen - examined,
      callbacks: Object.fromEntries(calledBack.map((order) => [idOf(order), this.#callbacks.of(order)])),
    };
  }

  /** Of the latest requests, the one that comes closest to meeting a filter. */
  nearest(filter: LoadedFilter): NearestRequest | undefined {
    const conditions = this.#compile(filter);
    let best: { exchange: StoredExchange; failed: Condition[]; distance: number } | undefined;
    for (const record of this.#records(MOST_COMPARED, MOST_COMPARED)) {
      const exchange = new StoredExchange(record);
      const failed = conditions.filter(({ holds }) => !holds(exchange));
      const distance = failed.reduce((sum, each) => sum + (each.distance?.(exchange) ?? 1), 0);
      if (distance <= (best?.distance ?? Infinity)) best = { exchange, failed, distance };
    }
    if (best === undefined) return undefined;
    const { exchange, failed, distance } = best;
    const line = escapeOctets(`${exchange.head.method} ${exchange.head.path}`.slice(0, MAX_SHOWN_BYTES));
    const reasons = failed.map(({ explain }) => explain(exchange)).join('; ') || 'it came just too late';
    return { request: this.#present(exchange), distance, message: `${line}: ${reasons}` };
  }

  clear(): void {
    this.#ring.clear();
    this.#callbacks.clear();
    this.streaming.clear();
  }

  #compile(filter: LoadedFilter): Condition[] {
    return compileFilter(filter, () => (this.#router as Routing).context.options, this.#calls);
  }

  /** The latest of the finished exchanges, and of those whose answers are still streaming. */
  *#records(finished: number, streaming: number): Generator<Buffer> {
    yield* this.#ring.records(finished);
    const unfinished = new Ring(this.#maxBytes);
    for (const stream of [...this.streaming].slice(-streaming)) {
      writeRecord(unfinished, stream.now(), undefined, this.keepBodyBytes);
    }
    yield* unfinished.records();
  }

  #present(exchange: StoredExchange): RecordedRequest {
    const { order } = exchange;
    const callbacks = structuredClone(this.#callbacks.of(order));
    const method = this.#calls?.methodOf(exchange.head);
    const nearMiss = this.#nearMissOf(exchange) ?? (method && this.#missedForSample(exchange));
    const entry = { id: idOf(order), ...exchange.present(nearMiss), callbacks };
    return this.#calls?.present(entry, exchange) ?? entry;
  }

  #explain({ routed, service, request, bodyStart }: ExchangeRecord): Explanation {
    if (!routed || service !== undefined) return undefined;
    if (!this.#nearMisses.take()) return this.#routerVersion;
    const { method, path, fields } = request;
    // A stream of messages is not gathered.
    const isStream = this.#calls?.methodOf(request)?.clientStreams;
    return this.#router?.nearMiss(
      this.#valuesOf(isStream ? { method, path, fields, body: `${bodyStart}` } : request),
      true,
    );
  }

  #nearMissOf(exchange: StoredExchange): NearMiss | undefined {
    const { explanation } = exchange.head;
    if (typeof explanation !== 'number') return explanation;
    if (explanation !== this.#routerVersion || exchange.body.length < exchange.head.bodyBytes) return undefined;
    return this.#router?.nearMiss(this.#valuesOf(exchange.keptRequest), true);
  }

  /** A call that got a sample may well have been meant for one of its method's written services. */
  #missedForSample({ keptRequest, head, body }: StoredExchange): NearMiss | undefined {
    const router = this.#router as Routing;
    const values = this.#valuesOf(keptRequest);
    const winner = body.length < head.bodyBytes ? undefined : router.match(values, router.candidate(values));
    if (!winner?.config.generated || winner.name !== head.service) return undefined;
    const nearMiss = router.nearMiss(values, true);
    return nearMiss?.subject === 'path' || nearMiss?.service.endsWith('(built in)') ? undefined : nearMiss;
  }

  #valuesOf(request: Request): RequestValues {
    const values = new RequestValues(request, this.#random);
    return this.#calls?.values(values, true) ?? values;
  }
}

function idOf(order: number): string {
  return `${process.pid}-${Math.round(order * 1e6).toString(36)}`;
}
