import type { Step } from '../../config/faults.js';
import type { RequestValues } from '../../router/request-values.js';
import type { Octets } from '../../text/octets.js';
import type { Exchange } from '../exchange/exchange.js';

/** What a call needs of the exchange that carries it, beyond what any reply may use. */
export interface Carrier extends Exchange {
  /** Those of the call's latest message, once it has one. */
  values: RequestValues;
  readonly connection: { guard(work: () => void): void };
  /** Changes what the memory budget is charged. That may end the connection. */
  hold(bytes: number): void;
  /** Puts bytes that were read back, for the next reader. */
  unread(bytes: Octets): void;
  /** Sends the rest of a streamed answer through these steps. */
  rewire(steps: readonly Step[]): void;
  /** Runs what waits for the answer, now that one message has had its own. */
  followUp(): void;
}
