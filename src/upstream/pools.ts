// Finds each call its pool and its deadline, and frees the pools that have fallen out of use.
import type { Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import type { Protocol, Route } from './api.js';
import type { Call } from './call.js';
import { Deadlines } from './deadlines.js';
import { originOf } from './origin.js';
import { Pool, type PoolSettings } from './pool.js';
import { AUTHORITY, SCHEME } from './request-fields.js';

interface Entry {
  readonly scheme: Octets;
  readonly authority: Octets;
  readonly protocol: Protocol | undefined;
  readonly connectTo: Octets | undefined;
  readonly pool: Pool;
}

const INSPECTION_MS = 1000;
const MAX_POOL_SIZE = 1024;
const CLOSED = 'the client is closed';

export class Pools {
  readonly #settings: PoolSettings;
  readonly #deadlines = new Deadlines();
  readonly #pools = new Map<string, Pool>();
  /** Most requests go where the last one went, and then no key need be made. */
  #last: Entry | undefined;
  #inspector: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(settings: PoolSettings) {
    this.#settings = settings;
  }

  /** Throws a `UserError`, before the call has started, if it names no place to go. */
  submit(call: Call, route: Route): void {
    const pool = this.find(call.fields[SCHEME], call.fields[AUTHORITY], route);
    this.#deadlines.add(call);
    pool.submit(call);
  }

  /** Throws a `UserError` whose message is a clause. */
  find(scheme: Octets, authority: Octets, { protocol, connectTo, connections = 1, maxConnections = 1 }: Route): Pool {
    let last = this.#last;
    if (
      last?.authority !== authority ||
      last.scheme !== scheme ||
      last.protocol !== protocol ||
      last.connectTo !== connectTo
    ) {
      last = { scheme, authority, protocol, connectTo, pool: this.#lookUp(scheme, authority, protocol, connectTo) };
      this.#last = last;
    }
    const { pool } = last;
    if (connections > pool.size) pool.size = Math.min(Math.floor(connections), MAX_POOL_SIZE);
    if (maxConnections > pool.maxSize) pool.maxSize = maxConnections;
    return pool;
  }

  /** Fails every call, and closes every connection in good order. */
  close(): void {
    this.#closed = true;
    this.#last = undefined;
    clearInterval(this.#inspector);
    for (const pool of this.#pools.values()) pool.close(CLOSED);
    this.#deadlines.abortAll(CLOSED);
  }

  /** After `close`: resolves when the last socket has gone, which takes two seconds at most. */
  async allClosed(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => new Promise<void>((done) => pool.whenClosed(done))));
  }

  #lookUp(scheme: Octets, authority: Octets, protocol: Protocol | undefined, connectTo: Octets | undefined): Pool {
    if (this.#closed) throw new UserError(CLOSED);
    const origin = originOf(scheme, authority, connectTo);
    // In cleartext, the names that share an address can share its connections.
    const key = `${protocol} ${origin.host} ${origin.port} ${origin.secure ? origin.serverName : ''}`;
    let pool = this.#pools.get(key);
    if (pool === undefined) {
      pool = new Pool(origin, protocol, this.#settings);
      this.#pools.set(key, pool);
      this.#inspector ??= setInterval(() => this.#inspect(), INSPECTION_MS).unref();
    }
    return pool;
  }

  #inspect(): void {
    const nowMs = performance.now();
    this.#last = undefined;
    for (const [key, pool] of this.#pools) {
      pool.inspect(nowMs);
      if (pool.unused) this.#pools.delete(key);
    }
    if (this.#pools.size > 0) return;
    clearInterval(this.#inspector);
    this.#inspector = undefined;
  }
}
