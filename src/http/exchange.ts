import type { Request, Response } from './message.js';

/** One request that a server has received, and the way to answer it, on either protocol. */
export interface Exchange {
  readonly request: Request;
  /** False once it has been answered or the client has left. */
  readonly open: boolean;
  /** Called if the client leaves before the answer. Whoever makes the request wait sets it. */
  onAbort: (() => void) | undefined;
  /** Answers, now or from a later turn of the event loop. Does nothing unless `open`. */
  respond(response: Response): void;
  /** Leaves the request unanswered on purpose, until the client gives up. */
  ignore(): void;
}
