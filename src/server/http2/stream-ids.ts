import type { MockStream } from '../../config/mock-config.js';
import { MAX_STREAM_ID } from '../../h2/protocol.js';

/** The id that a step names. Each of the other ids is 0 while there is no such stream. */
export function streamIdOf(stream: MockStream, own: number, highest: number, promised: number): number {
  switch (stream) {
    case 'this':
      return own;
    case 'highest':
      return highest;
    case 'below-this':
      return Math.max(0, own - 2);
    case 'below-highest':
      return Math.max(0, highest - 2);
    case 'idle':
      return highest === 0 ? 1 : Math.min(highest + 2, MAX_STREAM_ID);
    case 'promised':
      return promised;
    case 'max':
      return MAX_STREAM_ID;
    default:
      return stream;
  }
}
