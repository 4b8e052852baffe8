// Sends what a session refuses to, for testing peers. The session's accounts stay as true as they can: HPACK state
// follows the wire, DATA is paid for, and every SETTINGS awaits its acknowledgement.
import type { Assembly } from './assembly.js';
import type { Frame } from './frames/frame.js';
import { encodeFrame } from './frames/serialize.js';
import type { Framing } from './send/outbound.js';
import type { SettingEntry } from './settings.js';
import { allows, SEND_END } from './streams/state.js';
import type { Stream } from './streams/stream.js';

type BlockOpener = Omit<Frame<'HEADERS'>, 'fragment'> | Omit<Frame<'PUSH_PROMISE'>, 'fragment'>;

/** The most that can come before or after the content of a frame: a pad length, padding and a promised id. */
const MAX_TRIMMINGS_BYTES = 260;

export class RuleBreaker {
  readonly #parts: Assembly;

  constructor(parts: Assembly) {
    this.#parts = parts;
  }

  get highestPeerId(): number {
    return this.#parts.streams.highestRemoteId;
  }

  get settingsAcknowledged(): boolean {
    return this.#parts.local.acknowledged === this.#parts.local.latest;
  }

  /** Undefined if it is idle or closed. */
  stream(id: number): Stream | undefined {
    return this.#parts.streams.get(id);
  }

  /** Whether our side of a stream may still send. */
  isWritable(stream: Stream): boolean {
    return stream.closure === undefined && !stream.endSubmitted;
  }

  /** Uses up an id of ours, by default the next, with no stream behind it. What the peer says about it is ignored. */
  spendId(id: number = this.#parts.streams.nextLocalId): number {
    const { streams } = this.#parts;
    if (streams.isLocal(id) && id >= streams.nextLocalId) {
      streams.highestLocalId = id;
      streams.nextLocalId = id + 2;
    }
    return id;
  }

  /** The session takes no account of it. */
  frame(frame: Frame): void {
    this.#parts.writer.raw(encodeFrame(frame));
  }

  /** The opener's `endHeaders` is for the block's last frame. */
  block(opener: BlockOpener, block: Buffer, { frameSize = this.#roomInFrame, padLength }: Framing): void {
    for (let at = 0; at === 0 || at < block.length; at += frameSize) {
      const fragment = block.subarray(at, at + frameSize);
      const endHeaders = opener.endHeaders && at + frameSize >= block.length;
      if (at === 0) this.frame({ ...opener, fragment, padLength, endHeaders });
      else this.frame({ type: 'CONTINUATION', streamId: opener.streamId, fragment, endHeaders });
    }
  }

  /** Goes at once, whatever the stream's state. With `metered`, it stops at the connection's window. Returns the bytes sent. */
  data(streamId: number, bytes: Buffer, endStream: boolean, framing: Framing, metered: boolean): number {
    const { writer, sender, remote } = this.#parts;
    const { padLength, frameSize = padLength === undefined ? remote.maxFrameSize : this.#roomInFrame } = framing;
    const padding = padLength === undefined ? 0 : padLength + 1;
    const stream = this.stream(streamId);
    let at = 0;
    do {
      const length = Math.min(bytes.length - at, frameSize, metered ? sender.windows.connection - padding : Infinity);
      if (length <= 0 && bytes.length > 0) break;
      const stop = at + Math.max(0, length);
      writer.data(streamId, bytes, at, stop, endStream && stop === bytes.length, padLength);
      sender.overdraw(stream, stop - at + padding);
      at = stop;
    } while (at < bytes.length);
    writer.announce();
    return at;
  }

  /** Notes that `block` or `data` has ended our side of a stream. */
  ended(stream: Stream): void {
    if (!allows(stream.stateCode, SEND_END)) return;
    stream.endSubmitted = true;
    this.#parts.streams.advance(stream, SEND_END);
  }

  /** Those entries that are known and in range take effect. */
  settings(entries: readonly SettingEntry[]): void {
    this.#parts.negotiation.proposeAny(entries);
  }

  /** Acknowledges the oldest SETTINGS that is waiting. False if none is. */
  acknowledgeSettings(): boolean {
    const { negotiation } = this.#parts;
    const owed = negotiation.owedAcks > 0;
    if (owed) negotiation.acknowledge();
    return owed;
  }

  /** Even past what the peer allows. */
  setTableSize(size: number): void {
    const { encoder, remote } = this.#parts;
    if (size > remote.headerTableSize) encoder.setMaxTableSize(size);
    encoder.setTableSize(size);
  }

  /** A last id above an earlier one is sent, and changes nothing. */
  goAway(lastStreamId: number, code: number, debugData: string): void {
    const { shutdown } = this.#parts;
    if (lastStreamId <= shutdown.sentLastId) shutdown.goAway(lastStreamId, code, debugData);
    else this.frame({ type: 'GOAWAY', streamId: 0, lastStreamId, code, debugData: Buffer.from(debugData) });
  }

  get #roomInFrame(): number {
    return this.#parts.remote.maxFrameSize - MAX_TRIMMINGS_BYTES;
  }
}
