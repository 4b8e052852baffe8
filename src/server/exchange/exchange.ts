// A request and its answer, the same on both protocols and for every kind of reply.
import type { Step } from '../../config/faults.js';
import type { PathTemplate } from '../../config/matching.js';
import type { Body, Fields, Request, Response } from '../../http/message.js';
import type { RequestValues } from '../../router/request-values.js';
import type { Octets } from '../../text/octets.js';
import type { Delivery } from '../answer/delivery.js';
import type { CallbackObserver, ProtocolName } from '../observer.js';

export interface Exchange {
  readonly request: Request;
  readonly values: RequestValues;
  readonly protocol: ProtocolName;
  /** The same object for all the requests of one connection. */
  readonly connection: object;
  /** No answer has been given or begun, and the client is still there. */
  readonly open: boolean;
  /** Set before anything is asked to answer. */
  route: Route | undefined;
  /** Called once if the answer, or the rest of it, is no longer wanted. Whoever makes the request wait sets it. */
  onAbort: (() => void) | undefined;

  /**
   * Starts or resumes reading the request's body. What is held already, or was gathered whole, is given before this
   * returns. While nobody reads, the client is held back.
   */
  read(reader: BodyReader): void;
  pause(): void;

  /** Answers whole, now or from a later turn of the event loop. Does nothing unless `open`. */
  respond(response: Response): void;
  /**
   * Begins an answer in pieces, and sends nothing yet. Undefined unless `open`. With `ownSteps` the caller is to
   * perform steps of its own, which draw on the body of `head`, and the route's `wire` and encodings do not apply.
   */
  stream(head: Response, ownSteps?: boolean): ResponseWriter | undefined;
  /** Answers with this, or if some of another answer has been written, resets the stream after that. */
  fail(response: Response, resetCode?: number): void;
  /** Leaves the request unanswered on purpose, until the client gives up. */
  ignore(): void;
  /** Before the answer: has this called once it is over, unless the client leaves first or it is left hanging. */
  afterAnswer(action: (observe: CallbackObserver | undefined) => void): void;
  /** On a decoded gRPC call, the exchange with its bytes as they are sent. Undefined if the call has failed instead. */
  asSent?(): Exchange | undefined;
}

/** Whose answer an exchange gets, and how that is to be sent. */
export interface Route {
  /** Undefined if none matched. */
  readonly service: string | undefined;
  /** Undefined if it is none of the service's own replies. */
  readonly reply: string | undefined;
  readonly delivery: Delivery | undefined;
  /** The path in the service's `when`, whose parameters a script may ask for. */
  readonly path?: PathTemplate | undefined;
}

export interface BodyReader {
  onData(piece: Octets): void;
  onEnd(trailers: Fields | undefined): void;
  /** The rest will never come: the client has left, or the answer ended first. */
  onAbort(): void;
}

/** Hears true when the client has room for more, or false if this was not sent and never will be. It may hear at once. */
export type Outcome = (sent: boolean) => void;

/** Calls take effect in order. The first sends the head. */
export interface ResponseWriter {
  /** Nothing more can be sent. */
  readonly ended: boolean;
  /** A buffer must not change afterwards. False asks for no more until `outcome` has been called. */
  write(piece: Body, outcome?: Outcome): boolean;
  /** An upload that is still going on is then cancelled. */
  end(trailers?: Fields, outcome?: Outcome): void;
  perform(steps: readonly Step[], outcome?: Outcome): void;
}

/**
 * What becomes of a body that is still to come. With `drop` and `gather` the request is answered at its end; with
 * `early` (which drops it) and `stream`, at its head.
 */
export type Intake = 'drop' | 'gather' | 'early' | 'stream';

/** A kind of reply. It gets what the reply's own status, headers and templates came to. */
export interface Responder {
  /** With `stream` it must still take a gathered body, since a rule or a template may need that. */
  readonly intake: Intake;
  /** It takes a gRPC call's bytes, not its messages. */
  readonly undecoded?: boolean;
  answer(exchange: Exchange, draft: Response): void;
}

/** Answers a service's requests in place of its replies. */
export interface ServiceHandler {
  readonly intake: Intake;
  answer(exchange: Exchange): void;
}
