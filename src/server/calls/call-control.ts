// How the parts of a call see each other.
import type { GrpcFrame } from '../../grpc/framing.js';
import type { GrpcError } from '../../grpc/status.js';
import type { Fields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import type { Exchange, Outcome } from '../exchange/exchange.js';
import type { MessageListener } from './call-reader.js';
import type { CallWriter } from './call-writer.js';
import type { Carrier } from './carrier.js';
import type { ServedMethod } from './served-method.js';

/** One asking of the services, and its answer. */
export interface Turn extends Pick<Exchange, 'route' | 'request' | 'values'> {
  readonly message: GrpcFrame | undefined;
  reads: boolean;
}

export interface CallControl {
  readonly exchange: Carrier;
  readonly method: ServedMethod;
  readonly writer: CallWriter;
  /** Nothing more will be read or written. */
  readonly over: boolean;

  /** The JSON list of the request's messages, or undefined if they were too many to keep. */
  messagesSoFar(turn: Turn): Octets | undefined;
  /** Gives the turn's own messages, and then the rest. With no listener, it pauses. */
  readFor(turn: Turn, listener: MessageListener | undefined): void;
  /** Gives up the call, for a reply that deals in its bytes. Undefined if it is too late for that. */
  handOver(turn: Turn): Exchange | undefined;
  ignore(turn: Turn): void;

  /** Before a turn's reply sends anything. */
  adopt(turn: Turn): void;
  /** Takes the reply's last messages, packed, and its own trailers. Throws a GrpcError or a MessageError. */
  conclude(turn: Turn, messages: Octets, trailers: Fields | undefined, outcome?: Outcome): void;
  fail(error: GrpcError): void;
  /** Its exchange has been answered in some other way. */
  close(): void;
}
