import type { Store } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import { createUpstream, type Upstream, type UpstreamOptions } from '../../upstream/index.js';
import { type Discardable, EvictionQueue } from './eviction-queue.js';
import { SentRequests } from './sent-requests.js';

const ORPHAN_BYTES = 64 * 1024 * 1024;
const ORPHAN_GRACE_MS = 30_000;

/** What the scripts of one mock or program share within a thread. */
export class Runtime {
  readonly store: Store;
  readonly log: Log;
  readonly upstream: Upstream;
  readonly sent = new SentRequests();
  /** Jobs whose client has left. They may finish their work, but no client can pile them up. */
  readonly orphans = new EvictionQueue(ORPHAN_BYTES, ORPHAN_GRACE_MS);
  /** Called each time that the last waiting job ends. */
  onIdle: (() => void) | undefined = undefined;
  readonly #waiting = new Set<Discardable>();
  #closed = false;

  constructor(store: Store, log: Log, upstream: UpstreamOptions | undefined) {
    this.store = store;
    this.log = log;
    this.upstream = createUpstream(upstream);
  }

  get closed(): boolean {
    return this.#closed;
  }

  get idle(): boolean {
    return this.#waiting.size === 0;
  }

  track(job: Discardable): void {
    this.#waiting.add(job);
    if (this.#closed) job.discard();
  }

  untrack(job: Discardable): void {
    this.#waiting.delete(job);
    if (this.idle) this.onIdle?.();
  }

  /** Drops every job where it waits, and leaves no timer or connection. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.onIdle = undefined;
    for (const job of this.#waiting) job.discard();
    this.orphans.close();
    this.upstream.close();
    this.sent.close();
  }
}
