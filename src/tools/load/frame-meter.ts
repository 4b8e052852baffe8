// Measures the header blocks and bodies in a server's bytes by hopping from one frame header to the next.
// The session reports fields only once they are decoded.
import { Flag, FRAME_HEADER_SIZE, FrameType } from '../../h2/protocol.js';

interface ByteCounts {
  headerBytes: number;
  bodyBytes: number;
}

const PRIORITY_SIZE = 5;

export class FrameMeter {
  /** Bytes of the current frame's header that have been seen. */
  #seen = 0;
  #length = 0;
  #type = 0;
  #flags = 0;
  #toSkip = 0;

  measure(bytes: Buffer, counts: ByteCounts): void {
    let at = this.#toSkip;
    while (at < bytes.length) {
      const byte = bytes[at++];
      const seen = ++this.#seen;
      if (seen <= 3) this.#length = (this.#length << 8) | byte;
      else if (seen === 4) this.#type = byte;
      else if (seen === 5) this.#flags = byte;
      else if (seen > FRAME_HEADER_SIZE) at += this.#count(counts, 1 + byte) - 1;
      else if (seen === FRAME_HEADER_SIZE && !this.#isPadded()) at += this.#count(counts, 0);
    }
    this.#toSkip = at - bytes.length;
  }

  #isPadded(): boolean {
    return (this.#flags & Flag.Padded) !== 0 && this.#type <= FrameType.Headers && this.#length > 0;
  }

  /** Returns the length of the frame's payload. */
  #count(counts: ByteCounts, paddingBytes: number): number {
    const length = this.#length;
    const content = Math.max(0, length - paddingBytes);
    if (this.#type === FrameType.Data) counts.bodyBytes += content;
    else if (this.#type === FrameType.Continuation) counts.headerBytes += content;
    else if (this.#type === FrameType.Headers) {
      counts.headerBytes += this.#flags & Flag.Priority ? content - PRIORITY_SIZE : content;
    }
    this.#seen = 0;
    this.#length = 0;
    return length;
  }
}
