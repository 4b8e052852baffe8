import type { Log } from '../text/log.js';
import type { Payload } from './payload.js';

/** What the parts of one router share. */
export interface RouterContext {
  readonly payload: Payload;
  readonly log: Log;
}
