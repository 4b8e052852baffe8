// One HTTP/2 connection's frames, described as they pass. The payloads of DATA are not kept.
import type { DecodedFrame } from '../../h2/index.js';
import { SETTING_DEFINITIONS } from '../../h2/settings.js';
import type { WireTap } from '../../net/session-pump.js';
import { frameDetails, frameName, namedFlags } from '../../net/trace/describe-frame.js';
import { followFrames } from '../../net/trace/tracer.js';

/** A timeline of more could not be read, and one busy connection would push all the others out. */
const MOST_FRAMES = 2000;
/** Roughly what the objects of a frame, and of each of its lines, take. */
const OVERHEAD_BYTES = { connection: 16_384, frame: 256, line: 64 };

export interface CapturedFrame {
  /** Since the connection began. */
  readonly ms: number;
  readonly from: 'client' | 'server';
  /** A frame's, or `FAULT` for a step of the config, which comes just before the frames that it makes. */
  readonly type: string;
  readonly stream: number;
  readonly length: number;
  readonly flags: readonly string[];
  /** Its fields, as `h2mock get -v` prints them. */
  readonly details: readonly string[];
  readonly increment?: number;
  /** Of SETTINGS that have INITIAL_WINDOW_SIZE. */
  readonly initialWindow?: number;
}

export interface ConnectionSummary {
  readonly id: string;
  readonly time: string;
  /** Its address and port. */
  readonly client: string;
  open: boolean;
  frameCount: number;
  /** Later frames were not kept. */
  truncated: boolean;
  /** It has a reset, a GOAWAY with an error, a malformed frame or a fault. */
  troubled: boolean;
}

export class ConnectionRecord implements WireTap {
  readonly summary: ConnectionSummary;
  readonly frames: CapturedFrame[] = [];
  bytes = 0;
  readonly #startMs = performance.now();
  readonly #maxBytes: number;
  readonly #onGrowth: (bytes: number) => void;
  #followers: Record<CapturedFrame['from'], (bytes: Buffer) => void> | undefined;

  constructor(id: string, client: string, maxBytes: number, onGrowth: (bytes: number) => void) {
    const time = new Date().toISOString();
    this.summary = { id, time, client, open: true, frameCount: 0, truncated: false, troubled: false };
    this.#maxBytes = maxBytes;
    this.#onGrowth = onGrowth;
    const follow = (from: CapturedFrame['from']) =>
      followFrames(
        from,
        (frame) => this.#addFrame(from, frame),
        (problem) => this.#add({ from, type: 'NOT HTTP/2', stream: 0, length: 0, flags: [], details: [problem] }, true),
      );
    this.#followers = { client: follow('client'), server: follow('server') };
  }

  received(bytes: Buffer): void {
    this.#followers?.client(bytes);
  }

  sent(bytes: Buffer): void {
    this.#followers?.server(bytes);
  }

  step(stream: number, name: string): void {
    this.#add({ from: 'server', type: 'FAULT', stream, length: 0, flags: [], details: [`step: ${name}`] }, true);
  }

  /** It takes no more frames. */
  stop(): void {
    if (this.#followers !== undefined) this.summary.truncated = this.summary.open;
    this.#followers = undefined;
  }

  #addFrame(from: CapturedFrame['from'], frame: DecodedFrame): void {
    if (this.#followers === undefined) return;
    const settings = frame.type === 'SETTINGS' ? frame.entries : [];
    const described = {
      from,
      type: frameName(frame),
      stream: frame.streamId,
      length: frame.length,
      flags: namedFlags(frame),
      details: frameDetails(frame),
      increment: frame.type === 'WINDOW_UPDATE' ? frame.increment : undefined,
      initialWindow: settings.findLast(([id]) => SETTING_DEFINITIONS.get(id)?.name === 'INITIAL_WINDOW_SIZE')?.[1],
    };
    const isError = frame.type === 'RST_STREAM' || (frame.type === 'GOAWAY' && frame.code !== 0);
    this.#add(described, isError || frame.problem !== undefined);
  }

  #add(frame: Omit<CapturedFrame, 'ms'>, isTrouble: boolean): void {
    const own = OVERHEAD_BYTES.frame + (this.bytes === 0 ? OVERHEAD_BYTES.connection : 0);
    const bytes = frame.details.reduce((sum, line) => sum + line.length + OVERHEAD_BYTES.line, own);
    if (this.frames.length === MOST_FRAMES || this.bytes + bytes > this.#maxBytes) this.stop();
    if (this.#followers === undefined) return;
    const ms = Math.round((performance.now() - this.#startMs) * 1000) / 1000;
    this.summary.frameCount = this.frames.push({ ms, ...frame });
    this.summary.troubled ||= isTrouble;
    this.bytes += bytes;
    this.#onGrowth(bytes);
  }
}
