import type { Violation } from './violation.js';

/** What a connection speaks. The numbers are for stall timers: each changes with progress, and is undefined unless awaited. */
export interface Protocol {
  readonly established: boolean;
  /** While a request's headers are incomplete. */
  readonly headersProgress: number | undefined;
  /** While output waits for the client. */
  readonly writeProgress: number | undefined;
  /** Roughly the memory of the input that it holds, apart from what exchanges are charged for. */
  readonly heldInputBytes: number;
  /** The bytes are gone after the call. */
  receive(bytes: Buffer): void;
  /** The client has sent its FIN. */
  receiveEnd(): void;
  /** The socket is gone. */
  closed(): void;
  /** Starts a graceful shutdown. */
  drain(): void;
  /** Polled from when requests that were on their way have had time to arrive: closes as soon as nothing is owed. */
  finishDraining(): void;
  /** Tells the client why, if that is still possible, and closes soon. */
  terminate(violation: Violation): void;
}
