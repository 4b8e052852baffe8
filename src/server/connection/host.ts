import type { Config } from '../../config/config.js';
import type { Log } from '../../text/log.js';
import type { Site } from '../site.js';
import type { MemoryBudget } from './memory-budget.js';

/** What connections need of their server. */
export interface Host {
  readonly config: Config;
  /** Read for each request, since a reload replaces it. */
  readonly site: Site;
  readonly budget: MemoryBudget;
  readonly log: Log;
  readonly draining: boolean;
}
