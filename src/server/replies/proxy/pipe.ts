// Back-pressure from a client to whatever its answer is read from.
import type { Body } from '../../../http/message.js';
import type { ResponseWriter } from '../../exchange/exchange.js';

export interface PipeSource {
  pause(): void;
  resume(): void;
}

/** Gives a function that writes a piece. The source is paused for as long as any piece waits for the client. */
export function pipeTo(writer: ResponseWriter, source: PipeSource): (piece: Body) => void {
  let waiting = 0;
  const settled = (): void => {
    if (--waiting === 0) source.resume();
  };
  return (piece) => {
    waiting++;
    if (!writer.write(piece, settled)) source.pause();
  };
}

/** Reports a failure to the client: with this status, or if its answer has begun, by a reset. */
export type Fail = (status: number, reason: string, resetCode?: number) => void;
