import type { Fields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import type { Exchange } from './exchange.js';

/** Gives the next piece of a request's body; after the last, its trailers, if only empty ones; or nothing if it is cut short. */
export function readPiece(exchange: Exchange, receive: (part: Octets | Fields | undefined) => void): void {
  exchange.read({
    onData(piece) {
      exchange.pause();
      receive(piece);
    },
    onEnd: (trailers) => receive(trailers ?? []),
    onAbort: () => receive(undefined),
  });
}
