// The latest exchanges of one worker. Each is recorded before its answer is written, so whoever has seen an answer
// finds it in the next query.
import type { NearMiss } from '../../router/near-miss/describe.js';
import { Random } from '../../router/random.js';
import { RequestValues } from '../../router/request-values.js';
import type { Router } from '../../router/router.js';
import type { ExchangeRecord, Observer } from '../../server/observer.js';
import { Allowance } from '../../text/allowance.js';
import type { RequestFilter } from './entry.js';
import { type Excerpt, latest } from './excerpt.js';
import { compileFilter } from './filter.js';
import type { Explanation } from './head.js';
import { StoredExchange, writeRecord } from './record.js';
import { Ring } from './ring.js';

/** A near miss costs what many requests do. In a flood, the rest are worked out only if someone asks for them. */
const NEAR_MISSES_PER_SECOND = 50;

export class Journal implements Observer {
  readonly keepBodyBytes: number;
  readonly streaming = new Set<{ now(): ExchangeRecord }>();
  readonly #maxBytes: number;
  readonly #nearMisses = new Allowance(NEAR_MISSES_PER_SECOND);
  readonly #random = new Random();
  #ring: Ring;
  #router: Pick<Router, 'nearMiss'> | undefined;
  #routerVersion = 0;

  constructor(maxBytes: number, keepBodyBytes: number) {
    this.keepBodyBytes = keepBodyBytes;
    this.#maxBytes = maxBytes;
    this.#ring = new Ring(maxBytes);
  }

  useRouter(router: Pick<Router, 'nearMiss'>): void {
    this.#router = router;
    this.#routerVersion++;
  }

  observe(exchange: ExchangeRecord): void {
    writeRecord(this.#ring, exchange, this.#explain(exchange), this.keepBodyBytes);
  }

  query(filter: RequestFilter): Excerpt {
    const wanted = compileFilter(filter);
    const found: StoredExchange[] = [];
    const unfinished = new Ring(this.#maxBytes);
    for (const stream of this.streaming) writeRecord(unfinished, stream.now(), undefined, this.keepBodyBytes);
    for (const record of [...this.#ring.records(), ...unfinished.records()]) {
      // A fresh reader is kept, since the filter's has parsed a head that few will need.
      if (wanted(new StoredExchange(record))) found.push(new StoredExchange(record));
    }
    return {
      count: found.length,
      dropped: this.#ring.dropped,
      entries: latest(found, filter.limit).map((each) => ({
        order: each.order,
        request: each.present(this.#nearMissOf(each)),
      })),
    };
  }

  clear(): void {
    this.#ring = new Ring(this.#maxBytes);
    this.streaming.clear();
  }

  #explain({ routed, service, request }: ExchangeRecord): Explanation {
    if (!routed || service !== undefined) return undefined;
    return this.#nearMisses.take()
      ? this.#router?.nearMiss(new RequestValues(request, this.#random))
      : this.#routerVersion;
  }

  #nearMissOf(exchange: StoredExchange): NearMiss | undefined {
    const { explanation } = exchange.head;
    if (typeof explanation !== 'number') return explanation;
    const request = explanation === this.#routerVersion ? exchange.wholeRequest : undefined;
    return request && this.#router?.nearMiss(new RequestValues(request, this.#random));
  }
}
