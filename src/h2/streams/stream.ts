import { ErrorCode } from '../protocol.js';
import type { Outbound } from '../send/outbound.js';
import type { ReceiveWindow } from './receive-window.js';
import { STATE_NAMES, type StreamState } from './state.js';

/** Why a stream is closed. */
export interface Closure {
  /**
   * - `complete`: both sides ended it.
   * - `reset-sent`, `reset-received`: RST_STREAM, or a cancellation before anything was sent.
   * - `goaway`: it lay beyond a GOAWAY's last stream id.
   * - `connection`: the connection ended under it.
   */
  readonly cause: 'complete' | 'reset-sent' | 'reset-received' | 'goaway' | 'connection';
  readonly code: number;
  /** For people. */
  readonly reason: string;
  /** The peer has certainly not processed the request (RFC 9113 §8.7). */
  readonly retryable: boolean;
}

export const COMPLETE: Closure = { cause: 'complete', code: ErrorCode.NoError, reason: 'complete', retryable: false };

export class Stream<Context = unknown> {
  readonly id: number;
  /** The application's own. */
  context: Context | undefined = undefined;
  /** Set once the stream is closed. */
  closure: Closure | undefined = undefined;
  /** Set this on a request left waiting on purpose: the peer's reset then doesn't count towards `limits.resets`. */
  resetExpected = false;

  /** @internal Its own credit goes back only through `consume`, even with `autoConsume` on. */
  holdsCredit = false;
  /** @internal */
  stateCode: number;
  /** @internal */
  sendWindow: number;
  /** @internal Made when first needed: most requests have no body. */
  receiveWindow: ReceiveWindow | undefined = undefined;
  /** @internal What could not be written yet, oldest first. Never empty. */
  queue: Outbound[] | undefined = undefined;
  /** @internal The application has ended its side, though that may still be queued. */
  endSubmitted = false;
  /** @internal The request's method, which decides whether its response has a body. */
  method = '';
  /** @internal The request, or the final response, has arrived: only DATA and trailers may follow. */
  headReceived = false;
  /** @internal The application was never given the request, so it hears nothing of the rest of it. */
  discarding = false;
  /** @internal Body bytes that `content-length` still promises, or -1 if it is unknown. */
  bodyRemaining = -1;

  /** @internal */
  constructor(id: number, stateCode: number, sendWindow: number) {
    this.id = id;
    this.stateCode = stateCode;
    this.sendWindow = sendWindow;
  }

  get state(): StreamState {
    return STATE_NAMES[this.stateCode];
  }
}
