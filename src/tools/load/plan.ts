import type { ScenarioConfig } from '../../config/load-test/model.js';
import type { SessionOptions } from '../../h2/index.js';
import type { Fields } from '../../http/message.js';
import type { Destination } from '../../net/connect.js';
import type { Octets } from '../../text/octets.js';
import type { Protocol } from '../../upstream/api.js';

export interface Host {
  readonly destination: Destination;
  /** For a scenario's requests that name none. */
  readonly authority: Octets;
}

/** All that a run needs, checked, as plain data that can be sent to a thread. */
export interface LoadPlan {
  /** The clients are dealt among them. */
  readonly hosts: readonly Host[];
  readonly secure: boolean;
  /** What a client does when its connection fails. */
  readonly retry: 'never' | 'any-host' | 'and-switch-back';
  /** A request goes to the origin that it names, and not to its client's host. */
  readonly followsAuthority: boolean;
  readonly tlsOffer: Required<Pick<Destination, 'tls' | 'alpn'>>;
  readonly cleartextProtocol: Protocol;
  /** A connection that has been quiet for this long sends a PING. */
  readonly pingMs: number;
  readonly session: SessionOptions;
  /** On HTTP/1.1, each request is the last of its connection. */
  readonly singleUse: boolean;

  /** If there are any, they make the requests, and `fields` is only what is added to each. */
  readonly scenarios: readonly ScenarioConfig[];
  /** Each client goes through them in turn. */
  readonly paths: readonly Octets[];
  /** All but `:path`, with the pseudo-headers first. */
  readonly fields: Fields;
  readonly body: Uint8Array;
  /** Answers are judged by their `grpc-status`. */
  readonly grpc: boolean;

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

  /** From a client's last request to its end. Infinity for none, as for the `timeouts`. */
  readonly lastAnswersMs: number;
  readonly timeouts: {
    readonly requestMs: number;
    /** The life of a connection. */
    readonly activeMs: number;
    /** Silence on a connection that owes an answer. */
    readonly inactiveMs: number;
  };
}

/** A step of a scenario, or its flows as wholes. Each is counted apart. */
export interface Part {
  readonly name: string;
  readonly kind: 'step' | 'flow';
}

export function partsOf({ scenarios }: Pick<LoadPlan, 'scenarios'>): Part[] {
  return scenarios.flatMap(({ name, steps }): Part[] => [
    ...steps.map((step) => ({ name: step.name, kind: 'step' as const })),
    { name, kind: 'flow' },
  ]);
}
