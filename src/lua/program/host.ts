// What a program needs from the process around it.
//
// A script may run in several processes, each of which runs the top level. They name a server by the same id, so the
// host can start it once and have all of them serve it.
import type { ServiceHandler } from '../../server/exchange/exchange.js';
import type { Log } from '../../text/log.js';

export interface ServerRequest {
  readonly id: string;
  /** The script that asks, by its place on the command line. */
  readonly script: number;
  readonly configFile: string;
  readonly printStatistics: boolean;
  /** A new worker that ran the script would come to this call too, so the config's `threads` can apply. */
  readonly scalable: boolean;
}

export interface ServerFacts {
  readonly port: number;
  readonly serviceNames: readonly string[];
  /** How long a handler may run without waiting. */
  readonly budgetMs: number;
}

export interface HostedServer {
  readonly facts: ServerFacts;
  readonly log: Log;
  /** Resolves when this process has no more to do for it, whoever stopped it. */
  readonly stopped: Promise<void>;
  /** Has a function answer a service's requests, in place of its responses. */
  setHandler(service: string, handler: ServiceHandler): void;
  stop(): void;
}

export interface ProgramHost {
  /** Which of its script's workers this process is, from 0. */
  readonly workerIndex: number;
  /** If random values are to be repeatable. No two processes have the same. */
  readonly seed: string | undefined;
  /** Resolves once it listens. Rejects with a `UserError`. */
  startServer(request: ServerRequest): Promise<HostedServer>;
  /** Sees that a script runs in so many workers. False if this process is not one of them. */
  spread(script: number, workers: number): boolean;
  /** Ends the whole program at once. */
  exit(status: number): void;
}
