// What an offloaded script and the thread that runs it ask of each other. An id stands for an exchange.
import type { ScriptConfig } from '../../config/config.js';
import type { Step } from '../../config/faults.js';
import type { PathTemplate } from '../../config/matching.js';
import type { Body, Fields, Request, Response } from '../../http/message.js';
import type { Intake } from '../../server/exchange/exchange.js';
import type { ProtocolName } from '../../server/observer.js';
import type { StoreAddress } from '../../store/store.js';
import type { Octets } from '../../text/octets.js';
import type { UpstreamOptions } from '../../upstream/index.js';

export interface ThreadSetup {
  readonly script: ScriptConfig;
  readonly store: StoreAddress;
  readonly upstream: UpstreamOptions | undefined;
  readonly budgetMs: number;
  readonly seed: string | undefined;
}

export interface Order {
  readonly id: number;
  readonly request: Request;
  readonly protocol: ProtocolName;
  readonly path: PathTemplate | undefined;
  readonly maxBodyBytes: number;
  readonly draft: Response;
  readonly budgetMs: number;
}

export interface ThreadMethods {
  load(setup: ThreadSetup): Promise<Intake>;
  /** Resolves when the thread has let go of the request. */
  customize(order: Order): Promise<void>;
  abort(id: number): void;
}

/** The outcome of a call of a writer, and whether it has ended by then. */
export type Written = readonly [sent: boolean, ended: boolean];

export interface ServerMethods {
  log(level: 'warn' | 'error', message: string): void;
  read(id: number): Promise<Octets | Fields | undefined>;
  respond(id: number, response: Response): void;
  fail(id: number, response: Response): void;
  ignore(id: number): void;
  stream(id: number, head: Response): void;
  write(id: number, piece: Body): Promise<Written>;
  end(id: number, trailers: Fields | undefined): Promise<Written>;
  perform(id: number, steps: readonly Step[]): Promise<Written>;
}
