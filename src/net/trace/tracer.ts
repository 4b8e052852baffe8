// Prints a connection's frames in both directions. It reads the wire as an onlooker, so it shows what was really sent,
// and the engine pays nothing for it.
import { ConnectionError, type DecodedFrame, FrameDecoder, type Role } from '../../h2/index.js';
import type { WireTap } from '../session-pump.js';
import { describeFrame } from './describe-frame.js';

const INDENT = ' '.repeat(10);

/** Writes entries that begin with the seconds since it was made, and a label that tells connections apart. */
export class Tracer {
  readonly #write: (text: string) => void;
  readonly #label: string;
  readonly #startMs = performance.now();

  constructor(write: (text: string) => void, label = '') {
    this.#write = write;
    this.#label = label && `${label} `;
  }

  /** The text must be escaped already. */
  note(summary: string, ...details: string[]): void {
    const seconds = ((performance.now() - this.#startMs) / 1000).toFixed(3).padStart(7);
    this.#write(`[${seconds}] ${this.#label}${summary}\n${details.map((line) => `${INDENT}${line}\n`).join('')}`);
  }

  /** Traces an HTTP/2 connection, from its first byte, on which we have this role. */
  tap(role: Role): WireTap {
    return {
      sent: this.#follow('send', role),
      received: this.#follow('recv', role === 'client' ? 'server' : 'client'),
    };
  }

  #follow(direction: string, sender: Role): (bytes: Buffer) => void {
    const onFrame = (frame: DecodedFrame): void => {
      const [summary, ...details] = describeFrame(frame);
      this.note(`${direction} ${summary}`, ...details);
    };
    return followFrames(sender, onFrame, (problem) =>
      this.note(`${direction} something that is not HTTP/2: ${problem}`),
    );
  }
}

/** Gives what takes one direction's bytes, from the first. After a problem, it reads no more. */
export function followFrames(
  sender: Role,
  onFrame: (frame: DecodedFrame) => void,
  onProblem: (problem: string) => void,
): (bytes: Buffer) => void {
  let decoder: FrameDecoder | undefined = new FrameDecoder(sender);
  return (bytes) => {
    try {
      for (const frame of decoder?.push(bytes) ?? []) onFrame(frame);
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      decoder = undefined;
      onProblem(error.message);
    }
  };
}
