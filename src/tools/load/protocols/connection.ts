import type { Flight } from '../flights.js';

/** Why a connection takes no more requests. After an orderly end the client may open another. */
export interface Ending {
  readonly reason: string;
  readonly orderly: boolean;
}

/** A protocol on a socket. It settles the flights that it is given, and never calls its client. */
export interface Connection {
  /** How many requests it can have in flight now. */
  readonly capacity: number;
  readonly ending: Ending | undefined;
  readonly bytesSent: number;
  /** `uri` is an index into the plan's paths. Nothing need be written before `flush`. */
  send(flight: Flight, uri: number): void;
  flush(): void;
  receive(bytes: Buffer): void;
  /** The server has closed its side. */
  receiveEnd(): void;
  /** Gives up a request whose flight has been ended. `handle` is what the flight held. */
  cancel(handle: unknown): void;
  /** Says goodbye, if the protocol has a way to. No flight is active. */
  close(): void;
}
