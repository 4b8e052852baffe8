// The frames of one run, in the order in which the server read and wrote them, within a bounded amount of memory.
import { ConnectionError, type DecodedFrame, FrameDecoder, type Role } from '../../../h2/index.js';
import type { WireTap } from '../../../net/session-pump.js';

const MAX_BYTES = 64 * 1024 * 1024;
const ENTRY_BYTES = 300;
/** How many streams' DATA may interleave, and still be folded. */
const FOLD_REACH = 16;
const NO_DATA = Buffer.alloc(0);

export interface Entry {
  readonly sender: Role;
  readonly atMs: number;
  /** DATA keeps only its length. */
  readonly frame: DecodedFrame;
  /** How many like frames it stands for. Only the server's DATA is folded. */
  count: number;
}

export class Recording {
  /** One list for each HTTP/2 connection. */
  readonly connections: Entry[][] = [];
  readonly #startMs = performance.now();
  readonly #onFull: () => void;
  #bytes = 0;

  /** Once it is full, it records no more. */
  constructor(onFull: () => void) {
    this.#onFull = onFull;
  }

  /** For the server's end of a new connection. */
  tap(): WireTap {
    const entries: Entry[] = [];
    this.connections.push(entries);
    return { received: this.#follow('client', entries), sent: this.#follow('server', entries) };
  }

  #follow(sender: Role, entries: Entry[]): (bytes: Buffer) => void {
    let decoder: FrameDecoder | undefined = new FrameDecoder(sender);
    return (bytes) => {
      if (decoder === undefined || this.#bytes > MAX_BYTES) return;
      try {
        this.#add(sender, decoder.push(bytes), bytes.length, entries);
      } catch (error) {
        // A bad preface. The server says so in its log.
        if (!(error instanceof ConnectionError)) throw error;
        decoder = undefined;
      }
    };
  }

  #add(sender: Role, frames: readonly DecodedFrame[], readBytes: number, entries: Entry[]): void {
    const atMs = performance.now() - this.#startMs;
    for (const frame of frames) {
      const like = sender === 'server' && frame.type === 'DATA' ? findLike(frame, entries) : undefined;
      if (like === undefined) {
        entries.push({ sender, atMs, frame: frame.type === 'DATA' ? { ...frame, data: NO_DATA } : frame, count: 1 });
        this.#bytes += ENTRY_BYTES;
      } else {
        like.count++;
      }
    }
    // Other frames may keep the whole read alive.
    if (frames.some(({ type }) => type !== 'DATA')) this.#bytes += readBytes;
    if (this.#bytes > MAX_BYTES) this.#onFull();
  }
}

function findLike(data: DecodedFrame, entries: readonly Entry[]): Entry | undefined {
  for (let index = entries.length - 1; index >= Math.max(0, entries.length - FOLD_REACH); index--) {
    const { sender, frame } = entries[index];
    if (sender !== 'server' || frame.type !== 'DATA') return undefined;
    if (frame.streamId !== data.streamId) continue;
    return frame.length === data.length && frame.flags === data.flags ? entries[index] : undefined;
  }
  return undefined;
}

export type FrameOf<Type> = Extract<DecodedFrame, { type: Type }>;

/** One side's frames of one type. */
export function framesFrom<Type extends DecodedFrame['type']>(
  sender: Role,
  type: Type,
  entries: readonly Entry[],
): FrameOf<Type>[] {
  const matches = entries.filter((entry) => entry.sender === sender && entry.frame.type === type);
  return matches.map(({ frame }) => frame as FrameOf<Type>);
}
