// gRPC, gRPC-Web and Connect carry the same calls. A dialect is how one content type does it.
import type { Fields, RawFields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';

export interface Dialect {
  readonly contentType: Octets;
  /** Messages are JSON on the wire too. */
  readonly json: boolean;
  /** Each message has a prefix. Without them, the body is the call's only message. */
  readonly framed: boolean;
  /** The whole body is in base64. */
  readonly base64: boolean;
  /** The fields that name the messages' compression, and those that the peer can read. */
  readonly encodingField: Octets;
  readonly acceptField: Octets;
  /** Undefined if there is none, and NaN if it is malformed. */
  timeoutMs(fields: RawFields): number | undefined;
  /** Says what gRPC would in these trailers, which have a `grpc-status`. */
  ending(trailers: Fields): Ending;
}

export interface Ending {
  /** The last of the body. */
  readonly piece: Octets;
  readonly trailers?: Fields;
  /** For a dialect that is not framed, and so has sent nothing yet. An error takes the message's place. */
  readonly head?: { readonly status: number; readonly fields: Fields };
}
