// What a program needs from the process around it.
//
// A script may run in several processes, its workers, each of which runs the top level. They name a server by the same
// id, so the host can start it once and have all of them serve it.
import type { Exchange } from '../../http/exchange.js';

export interface ServerRequest {
  readonly id: string;
  /** The script that asks, by its place on the command line. */
  readonly script: number;
  readonly configFile: string;
  readonly printStatistics: boolean;
}

export interface HostedServer {
  readonly port: number;
  readonly serviceNames: readonly string[];
  /** By service name: what answers in place of its responses. The program fills it. */
  readonly handlers: Map<string, (exchange: Exchange) => void>;
  /** How long a handler may run without waiting. */
  readonly budgetMs: number;
  /** Resolves when it has stopped and finished its requests, whoever stopped it. */
  readonly stopped: Promise<void>;
  stop(): void;
}

export interface ProgramHost {
  /** Which of its script's workers this process is, from 0. */
  readonly workerIndex: number;
  /** Resolves once it listens. Rejects with a `UserError`. */
  startServer(request: ServerRequest): Promise<HostedServer>;
  /** Asks for a script to run in so many workers. Returns how many it does run in. */
  spread(script: number, workers: number): number;
}
