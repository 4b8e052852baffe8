// The frames of one run, in the order in which h2mock read and wrote them, within a bounded amount of memory.
import { ConnectionError, type DecodedFrame, FrameDecoder, type Role, type Settings } from '../../h2/index.js';
import { initialSettings, SETTING_DEFINITIONS } from '../../h2/settings.js';
import type { WireTap } from '../../net/session-pump.js';

const MAX_BYTES = 64 * 1024 * 1024;
const ENTRY_BYTES = 300;
/** How many streams' frames may interleave, and still be folded. */
const FOLD_REACH = 64;
/** From this many entries on, a connection's exact order of DATA and credit is given up for room. */
const LONG_CONNECTION = 200;
const SLOW_MS_PER_FRAME = 0.25;
const NO_DATA = Buffer.alloc(0);

export interface Entry {
  readonly sender: Role;
  readonly atMs: number;
  /** DATA keeps only its length. */
  readonly frame: DecodedFrame;
  /** How many like frames it stands for. Only the server's DATA, and the client's credit for it, are folded. */
  count: number;
}

export class Recording {
  /** One list for each HTTP/2 connection. */
  readonly connections: Entry[][] = [];
  /** By when even a slow client has read the DATA sent so far, much of which may wait in the sockets' buffers. */
  dataReadByMs = -Infinity;
  readonly #startMs = performance.now();
  readonly #onFull: () => void;
  #bytes = 0;

  /** Once it is full, it records no more. */
  constructor(onFull: () => void) {
    this.#onFull = onFull;
  }

  get nowMs(): number {
    return performance.now() - this.#startMs;
  }

  /** For our end of a new connection. */
  tap(role: Role = 'server'): WireTap {
    const entries: Entry[] = [];
    this.connections.push(entries);
    const peer = role === 'server' ? 'client' : 'server';
    return { received: this.#follow(peer, entries), sent: this.#follow(role, entries) };
  }

  #follow(sender: Role, entries: Entry[]): (bytes: Buffer) => void {
    let decoder: FrameDecoder | undefined = new FrameDecoder(sender);
    return (bytes) => {
      if (decoder === undefined || this.#bytes > MAX_BYTES) return;
      try {
        this.#add(sender, decoder.push(bytes), bytes.length, entries);
      } catch (error) {
        // A bad preface, after which nothing can be taken for a frame.
        if (!(error instanceof ConnectionError)) throw error;
        decoder = undefined;
      }
    };
  }

  #add(sender: Role, frames: readonly DecodedFrame[], readBytes: number, entries: Entry[]): void {
    const atMs = this.nowMs;
    for (const frame of frames) {
      if (sender === 'server' && frame.type === 'DATA')
        this.dataReadByMs = Math.max(this.dataReadByMs, atMs) + SLOW_MS_PER_FRAME;
      const entry = { sender, atMs, frame: frame.type === 'DATA' ? { ...frame, data: NO_DATA } : frame, count: 1 };
      const like = findLike(entry, entries);
      if (like === undefined) {
        entries.push(entry);
        this.#bytes += ENTRY_BYTES;
      } else {
        like.count++;
      }
    }
    // Other frames may keep the whole read alive.
    if (frames.some(({ type }) => type !== 'DATA' && type !== 'WINDOW_UPDATE')) this.#bytes += readBytes;
    if (this.#bytes > MAX_BYTES) this.#onFull();
  }
}

function findLike(entry: Entry, entries: readonly Entry[]): Entry | undefined {
  const folds = ({ sender, frame }: Entry): boolean =>
    sender === 'server' ? frame.type === 'DATA' : frame.type === 'WINDOW_UPDATE' && entries.length >= LONG_CONNECTION;
  if (!folds(entry)) return undefined;
  for (let index = entries.length - 1; index >= Math.max(0, entries.length - FOLD_REACH); index--) {
    const { sender, frame } = entries[index];
    if (!folds(entries[index])) return undefined;
    if (sender !== entry.sender || frame.streamId !== entry.frame.streamId) continue;
    return frame.length === entry.frame.length && frame.flags === entry.frame.flags ? entries[index] : undefined;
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

/** What one side's SETTINGS come to. */
export function settingsFrom(sender: Role, entries: readonly Entry[]): Settings {
  return framesFrom(sender, 'SETTINGS', entries).reduce(applied, initialSettings());
}

export function applied(settings: Settings, { entries }: FrameOf<'SETTINGS'>): Settings {
  const result = { ...settings };
  for (const [id, value] of entries) {
    const key = SETTING_DEFINITIONS.get(id)?.key;
    if (key !== undefined) result[key] = value;
  }
  return result;
}

/** What a frame adds to a body. */
export function contentBytes(frame: DecodedFrame): number {
  if (frame.type !== 'DATA') return 0;
  return frame.padLength === undefined ? frame.length : frame.length - frame.padLength - 1;
}
