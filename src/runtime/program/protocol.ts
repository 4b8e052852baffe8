// A program's main process starts every server and worker. This is what its workers are told, and may ask of it.
import type { ServerFacts, ServerRequest } from '../../lua/index.js';
import type { StoreAddress } from '../../store/store.js';
import type { UpstreamOptions } from '../../upstream/index.js';

export interface ProgramOptions {
  readonly files: readonly string[];
  /** In place of each server's own, and for the top levels too. 0 is no limit. */
  readonly budgetMs: number | undefined;
  readonly seed: number | undefined;
  readonly upstream: UpstreamOptions;
}

/** The script that a worker runs. */
export interface Assignment extends ProgramOptions {
  readonly script: number;
}

/** For a worker that a server's `threads` called for. */
export interface ServerAssignment extends Assignment {
  readonly serverId: string;
}

/** For a worker that `setup_parallel_test` called for. */
interface ParallelAssignment extends Assignment {
  readonly workerIndex: number;
  readonly storeAddress: StoreAddress;
}

export interface ProgramMethods {
  /** Starts it, unless it has been started. */
  startServer(request: ServerRequest): Promise<ServerFacts>;
  stopServer(id: string): void;
  /** A worker that does not serve this server has registered a handler, which only the main process's can stand for. */
  expectHandler(id: string, service: string): void;
  /** Ends the program with the report of an error. */
  fail(problem: string): void;
  /** A script has called `os.exit`. */
  exitProgram(status: number): void;
}

export interface ParallelMethods extends ProgramMethods {
  assignment(): Promise<ParallelAssignment>;
  /** Its coroutines have ended. The answer tells it that all its earlier calls have arrived. */
  leave(): void;
}

export interface ParallelWorkerMethods {
  exit(): void;
}
