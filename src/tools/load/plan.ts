import type { SessionOptions } from '../../h2/index.js';
import type { Fields } from '../../http/message.js';
import type { Destination } from '../../net/connect.js';
import type { Octets } from '../../text/octets.js';
import type { Protocol } from '../../upstream/api.js';

/** All that a run needs, checked, as plain data that can be sent to a thread. */
export interface LoadPlan {
  readonly destination: Destination;
  /** Spoken when ALPN has not chosen. Absent if the server must choose. */
  readonly protocol: Protocol | undefined;
  readonly session: SessionOptions;
  /** On HTTP/1.1, each request is the last of its connection. */
  readonly singleUse: boolean;

  /** Each client goes through them in turn. */
  readonly paths: readonly Octets[];
  /** All but `:path`, with the pseudo-headers first. */
  readonly fields: Fields;
  readonly body: Uint8Array;

  /** Of all clients together. A duration takes its place. */
  readonly requests: number;
  readonly durationMs: number | undefined;
  readonly warmUpMs: number;
  readonly clients: number;
  readonly threads: number;
  /** Requests in flight, for each client. */
  readonly concurrency: number;
  /** Requests a second, for each client. */
  readonly rps: number | undefined;
  /** Clients that begin in each period: Infinity for all at once. */
  readonly connectionRate: number;
  readonly ratePeriodMs: number;

  /** Infinity for none. */
  readonly timeouts: {
    readonly requestMs: number;
    /** The life of a connection. */
    readonly activeMs: number;
    /** Silence on a connection that owes an answer. */
    readonly inactiveMs: number;
  };
}
