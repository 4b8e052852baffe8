import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import type { WireTap } from '../../net/session-pump.js';
import type { Log } from '../../text/log.js';
import type { Observer } from '../observer.js';
import type { ServiceTable } from '../services/service-table.js';
import type { MemoryBudget } from './memory-budget.js';

/** What connections need of their server. */
export interface Host {
  /** A reload replaces this and `services`, so read them afresh for each request. */
  readonly config: Config;
  readonly services: ServiceTable;
  readonly observer: Observer | undefined;
  /** Sees each HTTP/2 connection's bytes, in place of the verbose trace. */
  readonly tap: ((socket: Socket) => WireTap) | undefined;
  readonly budget: MemoryBudget;
  readonly log: Log;
  readonly draining: boolean;
}
